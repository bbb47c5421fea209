"""The curves to try where a polynomial does not fit."""

import numpy as np

from profmon_core.arrays import Flags, Floats
from profmon_core.curves.polynomial import Basis
from profmon_core.curves.sigmoid import Anchors
from profmon_core.families.base.sample_designs import is_trace
from profmon_core.families.base.validation import MAX_COEFFICIENTS, MAX_DEGREE
from profmon_core.families.linear.model import LinearModel
from profmon_core.families.measured.shape_checks import Residuals
from profmon_core.problems import Remedy

_BEND_LEFT = 0.05  # of the polynomial's, beyond chance
_LEAST_STANDARDS = 6
_DILUTION_SERIES = 30  # the highest dose over the lowest


def other_curves(model: LinearModel, residuals: Residuals, common: list[Remedy]) -> list[Remedy]:
    """Those that were seen to fit come first."""
    (n, q, _), d = model.shape, len(model.x_names)
    remedies = [*_dose_curves(model, residuals), *common]
    if (
        n > q + d
        and residuals.unpatterned[1] >= d
        and model.degree < MAX_DEGREE
        and q + d <= MAX_COEFFICIENTS
    ):
        remedies.append(Remedy("degree", model.degree + 1, f"Use degree {model.degree + 1}"))
    return remedies + [Remedy("mean_curve", True, "Use the mean curve")] * (residuals.grid is not None)


def _dose_curves(model: LinearModel, residuals: Residuals) -> list[Remedy]:
    x, y = residuals.data.x, residuals.data.y
    if x.shape[1] > 1 or x.min() < 0:
        return []
    (left, spent), everywhere, dosed = residuals.unpatterned, x[:, 0] >= 0, x[:, 0] > 0
    chance = 2 * min(spent, MAX_DEGREE) * (left**2).sum(axis=0) / (residuals.freedom - spent)
    weights = model.root_weights(x, residuals.data.weights)[:, None]

    def misfit(columns: Floats, kept: Flags) -> Floats:
        design, values = columns * weights[kept], y[kept] * weights[kept]
        return ((values - design @ np.linalg.lstsq(design, values)[0]) ** 2).sum(axis=0)

    def fits(columns: Floats, kept: Flags) -> bool:
        """Against a curve so flexible that it leaves only the scatter."""
        ranks = np.unique(x[kept], return_inverse=True)[1].reshape(-1, 1) * 1.0
        least = misfit(Basis.spanning(ranks, min(int(ranks.max()), MAX_DEGREE)).columns(ranks), kept)
        bend, left = misfit(model.columns(x[kept]), kept) - least, misfit(columns, kept) - least
        return bool((left < _BEND_LEFT * bend + chance).all() and (left < bend / 2).any())

    remedies, doses = [], np.unique(x[dosed])
    may_take_log = not model.log_x and len(doses) > model.degree + 1
    if may_take_log and fits(Basis.spanning(x[dosed], model.degree, log_x=True).columns(x[dosed]), dosed):
        remedies.append(Remedy("log_x", True, "Use log x"))
    if y.shape[1] == 1 and len(np.unique(x)) >= _LEAST_STANDARDS and not is_trace(model.x):
        anchors = Anchors.spanning(x[:, 0])
        curve = anchors.fitted(x[:, 0], y[:, 0], weights[:, 0] ** 2)
        turns = doses[0] < np.exp(curve[2]) < doses[-1] or doses[-1] > _DILUTION_SERIES * doses[0]
        if turns and fits(anchors.tangent(curve, x[:, 0])[1][:, :2], everywhere):
            remedies.append(Remedy("curve", "4pl", "Use a 4PL standard curve"))
    return remedies
