"""Checks of a fitted curve's shape, and of variation between samples."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.special import fdtrc

from profmon_core.arrays import Floats, Ints
from profmon_core.families.base.between_samples import between_remedies
from profmon_core.families.base.checks import LEVEL, Check, Evidence
from profmon_core.families.base.rank_scores import LEAST_RANKED
from profmon_core.families.base.sample_designs import fixed_grid, is_dense
from profmon_core.families.measured.estimation import shared_pattern
from profmon_core.families.measured.model import MeasuredModel
from profmon_core.families.measured.standard_units import fit_samples
from profmon_core.problems import Codes, Remedy, listing
from profmon_core.profiles import Profiles

_SLIGHT_INFLATION, _UNSAFE_INFLATION, _UNSAFE_VARIATION = 1.05, 1.5, 1.25

Remedies = Callable[[list[Remedy]], list[Remedy]]


class Residuals:
    """Residuals about each sample's own fit, in weighted data units, and the pattern that they share."""

    def __init__(self, model: MeasuredModel, data: Profiles) -> None:
        self.model, self.data = model, data
        self.fits = fit_samples(model, data)
        self.values = self.fits.residuals @ model.scatter_factor.T
        self.freedom = int(self.fits.freedoms.sum())
        self.grid = fixed_grid(data)

    def along(self, predictor: int) -> tuple[Floats, str]:
        """Each point's place in a plot against this predictor, and the axis's title."""
        x, name = self.data.x[:, predictor], self.data.x_names[predictor]
        if predictor or not self.model.log_x:
            return x, name
        return np.log10(np.where(x > 0, x, x[x > 0].min() / 10)), f"log₁₀ {name}"

    @cached_property
    def unpatterned(self) -> tuple[Floats, int]:
        """What is left without the shared pattern, and the degrees of freedom that the pattern took."""
        model, data, designs = self.model, self.data, self.fits.designs
        scales = model.root_weights(data.x, data.weights)
        if self.grid is not None:
            grid, places = self.grid
            pattern = shared_pattern(designs, self.values, places, scales)[places] * scales[:, None]
            return designs.project(self.values - pattern)[1], len(grid) - model.shape[1]
        # Where x varies, a more flexible curve stands for the pattern.
        powers = model.richer_columns(data.x) * scales[:, None]
        directions, strengths, _ = np.linalg.svd(designs.project(powers)[1], full_matrices=False)
        directions = directions[:, strengths > 1e-8 * np.linalg.norm(powers[:, 0])]
        return self.values - directions @ (directions.T @ self.values), directions.shape[1]


def _f_test(explained: Floats, spent: int, rest: Floats, freedom: int) -> tuple[Floats, Ints]:
    """Each response's F ratio, and the responses on which it is significant."""
    ratios = np.maximum(explained, 0) / spent / np.maximum(rest / freedom, 1e-300)
    return ratios, np.flatnonzero(fdtrc(spent, freedom, ratios) < LEVEL / len(ratios))


def shape_check(residuals: Residuals, shape: str, others: Remedies) -> Check | None:
    """`shape` names the curve, and `others` adds the family's remedies to those that any curve has."""
    model, data, (left, spent) = residuals.model, residuals.data, residuals.unpatterned
    if model.has_mean_curve or not 0 < spent < residuals.freedom:
        return None
    total, rest = (residuals.values**2).sum(axis=0), (left**2).sum(axis=0)
    ratios, bent = _f_test(total - rest, spent, rest, residuals.freedom - spent)
    worst, (x, name) = int(ratios.argmax()), residuals.along(0)
    evidence = Evidence(x, residuals.values[:, worst], name, f"residual of {data.y_names[worst]}")
    if not len(bent):
        return Check(Codes.LACK_OF_FIT, "Shape", False, f"The data follow {shape}.", evidence)
    dense, enough = is_dense(model.x), len(data) >= LEAST_RANKED
    remedies = others([Remedy("curve", "free", "Use a free curve")] if dense and enough else [])
    share = 1 - rest[worst] / total[worst]
    inflation = np.sqrt((1 - spent / residuals.freedom) / max(1 - share, 1e-12))
    effect = (
        "That is little, and hardly affects the charts."
        if inflation < _SLIGHT_INFLATION
        else f"So σ is overstated{f' {inflation:.1f} times' if inflation < 1000 else ''}: real shifts are "
        "seen late, and charts may signal that the samples vary less than σ predicts."
    )
    message = (
        f"The readings of {listing([data.y_names[k] for k in bent])} do not follow {shape}: the same bend in "
        f"every sample makes up {min(share, 0.99):.0%} of the scatter. {effect}"
    )
    doubt = f"the readings do not follow {shape}" * bool(inflation >= _UNSAFE_INFLATION)
    if remedies:
        message += f" {' or '.join(remedy.label for remedy in remedies).replace('or Use', 'or')}."
    if dense and not enough:
        message += f" A free curve follows any shape, but needs {LEAST_RANKED} good samples in the baseline."
    return Check(
        Codes.LACK_OF_FIT,
        "Shape",
        True,
        message,
        evidence,
        tuple(remedies),
        doubt,
        slight=inflation < _SLIGHT_INFLATION,
    )


def between_check(residuals: Residuals, segments: list[Ints], bent: bool) -> Check | None:
    """Whether the samples' own fits differ by more than their scatter explains, within each segment."""
    model, data, fits = residuals.model, residuals.data, residuals.fits
    spent = (len(data) - len(segments)) * model.shape[1]
    if model.between is not None or spent < 1:
        return None
    u, triangles = fits.u @ model.scatter_factor.T, fits.designs.triangles
    apart = np.zeros_like(u)
    for own in segments:
        r = triangles[own]
        apart[own] = u[own] - r @ np.linalg.solve((r.mT @ r).sum(axis=0), (r.mT @ u[own]).sum(axis=0))
    # A mean curve has spent the pattern's degrees of freedom already.
    left, taken = residuals.unpatterned if model.has_mean_curve and not bent else (residuals.values, 0)
    freedom = max(residuals.freedom - taken, 1)
    ratios, varying = _f_test((apart**2).sum(axis=(0, 1)), spent, (left**2).sum(axis=0), freedom)
    worst = int(ratios.argmax())
    term = int((apart[:, :, worst] ** 2).sum(axis=0).argmax())
    sigma = np.sqrt((left[:, worst] ** 2).sum() / freedom) or 1.0
    title = f"{model.term_words[term] if term < 2 else 'shape'}, in σ (±3 expected)"
    evidence = Evidence(
        np.arange(1.0, len(data) + 1), apart[:, term, worst] / sigma, "baseline sample", title
    )
    code, name = "between-sample-variation", "Variation between samples"
    if not len(varying):
        return Check(code, name, False, "The samples differ no more than their scatter explains.", evidence)
    message = (
        f"The curves of {listing([data.y_names[k] for k in varying])} differ from sample to sample "
        f"{np.sqrt(ratios[worst]):,.1f} times as much as their scatter explains, so a chart of one fixed "
        "curve will give many false alarms. If that is normal for this process, allow for variation between "
        "samples."
    )
    doubt = "good samples differ more than the model allows" * bool(ratios[worst] > _UNSAFE_VARIATION**2)
    return Check(code, name, True, message, evidence, between_remedies(len(data)), doubt)
