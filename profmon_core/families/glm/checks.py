"""Checks of a GLM, and the search for outlying samples in its baseline."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import special
from scipy.special import chdtrc

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.curves.log_x import on_scale
from profmon_core.families.base.between_samples import against_varying_samples, between_remedies
from profmon_core.families.base.checks import LEVEL, Check, Evidence, normal_plot
from profmon_core.families.base.outliers import grow_sound_set, oddness_of
from profmon_core.families.glm.dispersion import point_scatter, sample_estimates
from profmon_core.families.glm.model import GlmModel
from profmon_core.problems import Codes, Remedy, listing
from profmon_core.profiles import Profiles

_FEWEST_POINTS = 50
_UNSAFE_DISPERSION = 1.3
_CLEARLY_BETTER = 6  # in deviance


def shape_check(model: GlmModel, data: Profiles, segments: list[Ints], dispersion: float) -> Check | None:
    """Whether squares of the predictors improve the fit, beside a level for each segment."""
    points = model.standard_points(data).values[0]
    points = np.vstack([*(np.isin(data.owners, segment) for segment in segments[1:]), points])
    curved = [i for i, column in enumerate(data.x.T) if len(np.unique(column)) > 2]
    squares = (((on_scale(data.x, model.log_x) - model.predictor_mean) / model.spreads) ** 2).T[curved]
    if not curved or model.distribution.fit(points).penalised:
        return None
    bend = _misfit(model, points) - _misfit(model, np.vstack([squares, points]))
    evidence = Evidence(*model.view().by_risk(data), "expected rate", "observed rate", 1.0)
    if chdtrc(len(curved), max(bend, 0) / dispersion) >= LEVEL:
        return Check(
            Codes.LACK_OF_FIT, "Shape", False, f"The {model.link_name} follows a straight line.", evidence
        )
    remedies = [Remedy("log_x", True, "Use log x")] * _log_is_straighter(model, data, points, dispersion)
    doubt = f"the {model.link_name} is straight in log x, not in x" * bool(remedies)
    message = (
        f"The {model.link_name} is not straight in {listing(model.predictor_names)}, so a change in the mix "
        "of predictors can look like a change in the relationship. "
    ) + ("Use log x." if remedies else "Transform the predictor in the file, or add its square as another.")
    return Check(Codes.LACK_OF_FIT, "Shape", True, message, evidence, tuple(remedies), doubt)


def _misfit(model: GlmModel, points: Floats) -> float:
    return -2 * model.distribution.log_likelihood(points, model.distribution.fit(points).estimate)


def _log_is_straighter(model: GlmModel, data: Profiles, points: Floats, dispersion: float) -> bool:
    dosed, row = data.x[:, 0] > 0, -2 - len(model.x_names)
    if model.log_x or data.x[:, 0].min() < 0 or len(np.unique(data.x[dosed, 0])) < 3:
        return False
    logged, logs = points[:, dosed], np.log(data.x[dosed, 0])
    logged[row] = (logs - logs.mean()) / logs.std()
    return _misfit(model, points[:, dosed]) - _misfit(model, logged) > _CLEARLY_BETTER * dispersion


def point_dispersion(model: GlmModel, data: Profiles) -> float:
    """Pearson's χ² for each degree of freedom, about the samples' own fits; 1 unless it is significant."""
    scatter = point_scatter(model, data)
    if model.between is not None or (freedom := scatter.freedoms.sum()) < 1:
        return 1.0
    ratio = float((scatter.residuals**2).sum() / freedom)
    effective = freedom**2 / (
        scatter.freedoms @ (1 + 0.5 / scatter.variances)
    )  # small counts have long tails
    return ratio if chdtrc(effective, ratio * effective) < LEVEL / 2 else 1.0


def dispersion_check(model: GlmModel, scores: Floats, segments: int, at_points: float) -> Check | None:
    """Whether the samples differ by more than chance, from centred coefficient scores; or their points do."""
    freedom = len(scores) - segments
    if model.between is not None or (freedom < 1 and at_points == 1):
        return None
    ratios, findings = (scores**2).sum(axis=0) / max(freedom, 1), []
    levels = [LEVEL, *[LEVEL / 4 / (len(ratios) - 1)] * (len(ratios) - 1)]
    if freedom >= 1 and (varying := np.flatnonzero(chdtrc(freedom, ratios * freedom) < levels)).size:
        what = "the slope" if varying[0] else "the rate"
        findings.append(
            f"{what} differs from sample to sample {ratios[varying[0]] ** 0.5:.1f} times as much as chance "
            "explains"
        )
    if at_points > 1:
        findings.append(f"the points scatter {at_points**0.5:.1f} times as much as chance explains")
    evidence = Evidence(
        np.arange(1.0, len(scores) + 1), scores[:, 0], "baseline sample", "rate, in σ (±3 expected)"
    )
    code, title = "between-sample-variation", "Overdispersion"
    if not findings:
        return Check(
            code, title, False, "The samples and their points vary no more than chance explains.", evidence
        )
    unsafe = max(at_points, *ratios[varying] if freedom >= 1 else (), 1) > _UNSAFE_DISPERSION
    doubt = "good samples vary more than chance explains" * bool(unsafe)
    message = (
        f"There is overdispersion: {', and '.join(findings)}. So false alarms will come more often than "
        "stated. If that is normal for this process, allow for variation between samples."
    )
    return Check(code, title, True, message, evidence, between_remedies(len(scores)), doubt)


def predictor_check(model: GlmModel, data: Profiles) -> Check | None:
    """Whether random predictors are normal, as the limit's simulation takes them to be (Jarque–Bera)."""
    if model.fixed_predictors or len(data.x) < _FEWEST_POINTS:
        return None
    x = on_scale(data.x, model.log_x)
    z = (x - x.mean(axis=0)) / x.std(axis=0)
    statistics = len(z) * ((z**3).mean(axis=0) ** 2 / 6 + ((z**4).mean(axis=0) - 3) ** 2 / 24)
    worst = int(statistics.argmax())
    failed, name = (
        bool(chdtrc(2, statistics[worst]) < LEVEL / 5 / len(statistics)),
        model.predictor_names[worst],
    )
    message = (
        f"{name} is not normally distributed, but the limit is simulated as if it were, so the false-alarm "
        "rate is approximate. A transformation in the file, such as a log or root, may help."
        if failed
        else "The predictors look normal."
    )
    return Check("non-normal", "Normal predictors", failed, message, normal_plot(z[:, worst], f"{name} (σ)"))


def screen_glm(model: GlmModel, data: Profiles, threshold: float) -> dict[str, Floats]:
    samples, q, scores = model.sample_points(data), len(model.coefficients), model.scores(data)
    distribution = model.distribution
    own = np.array(
        [distribution.log_likelihood(points, distribution.fit(points).estimate) for points in samples]
    )
    sizes = data.sizes.astype(np.float64)

    def allowance(sound: Flags) -> Floats:
        """The variance of a sample's distance from a pooled estimate that does, or does not, include it."""
        return 1 + np.where(sound, -1, 1) * sizes / sizes[sound].sum()

    def relationship(sound: Flags) -> Floats:
        pooled = distribution.fit(np.hstack([samples[i] for i in np.flatnonzero(sound)])).estimate
        ratios = 2 * (own - [distribution.log_likelihood(points, pooled) for points in samples])
        return special.chdtrc(q, np.maximum(ratios, 0) / allowance(sound))

    def predictors(sound: Flags) -> Floats:
        means = scores[:, q:] / np.sqrt(sizes)[:, None]
        apart = means - np.average(means[sound], axis=0, weights=sizes[sound])
        x = np.hstack([samples[i][: q - 1] for i in np.flatnonzero(sound)])
        distances = (apart @ np.linalg.pinv(np.atleast_2d(np.cov(x))) * apart).sum(axis=1)
        return special.chdtrc(q - 1, sizes * distances / allowance(sound))

    test: Callable[[Flags], Floats] = relationship
    if model.between is not None:
        test = partial(against_varying_samples, *sample_estimates(model, data))
    found = {"coefficients": grow_sound_set(test, oddness_of(scores[:, :q]), threshold)}
    if not model.fixed_predictors:
        found["predictors"] = grow_sound_set(predictors, oddness_of(scores[:, q:]), threshold)
    return found
