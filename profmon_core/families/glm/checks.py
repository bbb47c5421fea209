"""Checks of a pass/fail model."""

import numpy as np
from scipy.special import chdtrc

from profmon_core.arrays import Floats, Ints
from profmon_core.families.checks import LEVEL, Check, Evidence, normal_plot
from profmon_core.families.glm.model import LogisticModel
from profmon_core.kernels.logistic_fit import fit_points, log_likelihood
from profmon_core.problems import listing
from profmon_core.profiles import Profiles

_FEWEST_POINTS = 50


def logistic_shape_check(model: LogisticModel, data: Profiles, segments: list[Ints]) -> Check | None:
    """Whether squares of the predictors improve the fit, beside a level for each segment."""
    points = model.standard_points(data).values[0]
    points = np.vstack([*(np.isin(data.owners, segment) for segment in segments[1:]), points])
    curved = [i for i, column in enumerate(data.x.T) if len(np.unique(column)) > 2]
    squares = ((data.x - model.predictor_mean) ** 2 / np.diag(model.predictor_covariance)).T[curved]
    if not curved or (plain := fit_points(points)).penalised:
        return None
    wider = np.vstack([squares, points])
    ratio = 2 * (log_likelihood(wider, fit_points(wider).estimate) - log_likelihood(points, plain.estimate))
    failed = bool(chdtrc(len(curved), max(ratio, 0)) < LEVEL)
    message = (
        f"The log odds are not straight in {listing(data.x_names)}, so a change in the mix of predictors can "
        "look like a change in the relationship. Transform the predictor in the file, for example to its log "
        "or root."
        if failed
        else "The event rate follows a logistic curve."
    )
    evidence = Evidence(*model.view().by_risk(data), "expected rate", "observed rate", 1.0)
    return Check("lack-of-fit", "Shape", failed, message, evidence)


def dispersion_check(scores: Floats, segments: int) -> Check | None:
    """Whether the samples' event rates differ by more than chance, from centred coefficient scores."""
    freedom = len(scores) - segments
    if freedom < 1:
        return None
    statistic = (scores[:, 0] ** 2).sum()
    failed = bool(chdtrc(freedom, statistic) < LEVEL)
    message = (
        f"The event rate differs from sample to sample {np.sqrt(statistic / freedom):.1f} times as much as "
        "chance and the predictors explain, so false alarms will come more often than stated. Look for "
        "a cause that is not among the predictors, and add it as a column."
        if failed
        else "The samples differ no more than chance explains."
    )
    evidence = Evidence(
        np.arange(1.0, len(scores) + 1), scores[:, 0], "baseline sample", "event rate, in σ (±3 expected)"
    )
    return Check("between-sample-variation", "Variation between samples", failed, message, evidence)


def predictor_check(model: LogisticModel, data: Profiles) -> Check | None:
    """Whether random predictors are normal, as the limit's simulation takes them to be (Jarque–Bera)."""
    if model.fixed_predictors or len(data.x) < _FEWEST_POINTS:
        return None
    z = (data.x - data.x.mean(axis=0)) / data.x.std(axis=0)
    statistics = len(z) * ((z**3).mean(axis=0) ** 2 / 6 + ((z**4).mean(axis=0) - 3) ** 2 / 24)
    worst = int(statistics.argmax())
    failed, name = bool(chdtrc(2, statistics[worst]) < LEVEL / 5 / len(statistics)), data.x_names[worst]
    message = (
        f"{name} is not normally distributed, but the limit is simulated as if it were, so the false-alarm "
        "rate is approximate. A transformation in the file, such as a log or root, may help."
        if failed
        else "The predictors look normal."
    )
    return Check("non-normal", "Normal predictors", failed, message, normal_plot(z[:, worst], f"{name} (σ)"))
