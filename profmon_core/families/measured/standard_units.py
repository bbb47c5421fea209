"""Samples in the units of their in-control model, where every chart's limit holds for any design."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.curves.least_squares import SampleDesigns
from profmon_core.families.base.baseline_record import serial_of
from profmon_core.families.base.serial import innovations
from profmon_core.families.base.standard_forms import (
    PointForm,
    Points,
    Summaries,
    SummaryForm,
    maps_exactly,
)
from profmon_core.families.base.validation import FARTHEST
from profmon_core.families.measured.process import LinearPointProcess, LinearProcess
from profmon_core.families.measured.regression import CurveRegression
from profmon_core.kernels.scores import all_with_freedom
from profmon_core.profiles import Profiles

_COARSEST, _FINEST = 1.0, 0.05  # steps, in σ. Coarser ones count as the first, and finer ones as none
_TOLERANCE = 1e-3  # in σ


def sample_designs(model: CurveRegression, data: Profiles, columns: Floats) -> SampleDesigns:
    columns = model.orthonormal(columns) * model.root_weights(data.x, data.weights)[:, None]
    return SampleDesigns(columns, data.offsets, columns.shape[1] + 1)


def standard_residuals(model: CurveRegression, data: Profiles, departures: Floats) -> Floats:
    """Z: each point's departure from the model, as independent N(0, 1) values in control."""
    weighted = departures * model.root_weights(data.x, data.weights)[:, None]
    return np.clip(weighted @ np.linalg.inv(model.scatter_factor).T, -FARTHEST, FARTHEST)


@dataclass(frozen=True, eq=False)
class SampleFits:
    """Usable samples, each fitted on its own, in units of the model's within-sample scatter."""

    model: CurveRegression
    designs: SampleDesigns
    u: Floats  # samples × q × p
    s: Floats  # samples × p × p
    residuals: Floats  # points × p, about each sample's own fit

    @property
    def freedoms(self) -> Ints:
        return np.diff(self.designs.offsets) - self.u.shape[1]

    @property
    def estimates(self) -> Floats:
        """Each sample's departure from the model, in the units of U at the model's own points."""
        return np.linalg.solve(self.designs.triangles, self.u)

    def whitened(self) -> Floats:
        """U, flattened, with any between-sample variation divided out too."""
        count, q, p = self.u.shape
        flat = self.u.reshape(count, q * p)
        if self.model.between is None:
            return flat
        spread = np.kron(self.designs.triangles, np.eye(p))
        covariance = np.eye(q * p) + spread @ self.model.standard_between @ spread.mT
        return np.linalg.solve(np.linalg.cholesky(covariance), flat[:, :, None])[:, :, 0]

    def features(self) -> Floats:
        """For ranking: each response's own coefficients and scatter, which no estimated covariance mixes."""
        factor = self.model.scatter_factor / self.model.sigmas[:, None]
        squares = ((factor @ self.s) * factor).sum(axis=2)
        coefficients = (self.u @ factor.T).reshape(len(self.u), -1)
        return np.hstack([coefficients, _scatter_scores(squares, self.freedoms[:, None])])

    def serial_scores(self) -> Floats:
        """Whitened U, and one score for all the scatter."""
        traces = np.trace(self.s, axis1=1, axis2=2)
        return np.column_stack([self.whitened(), _scatter_scores(traces, self.freedoms * self.s.shape[1])])


def _scatter_scores(squares: Floats, freedoms: Ints) -> Floats:
    """Wilson and Hilferty's cube root, which is nearly N(0, 1) and never infinite."""
    variances = 2 / (9 * freedoms)
    return (np.cbrt(squares / freedoms) - 1 + variances) / np.sqrt(variances)


def _unpredicted(fits: SampleFits, correlations: Floats) -> tuple[Floats, Floats]:
    """Whitened U and S, less what each sample's predecessor predicts."""
    scores, freedoms = fits.serial_scores(), fits.freedoms * fits.s.shape[1]
    fresh, variances = innovations(scores, correlations), 2 / (9 * freedoms)
    before, after = (1 - variances + own[:, -1] * np.sqrt(variances) for own in (scores, fresh))
    factors = (after / np.maximum(before, 1e-50)).clip(0.5, 2) ** 3
    return fresh[:, :-1].copy(), fits.s * factors[:, None, None]


def fit_samples(model: CurveRegression, data: Profiles) -> SampleFits:
    columns, departures = model.linearised(data)
    designs = sample_designs(model, data, columns)
    u, residuals = designs.project(standard_residuals(model, data, departures))
    s, back = designs.scatter(residuals), np.linalg.inv(model.scatter_factor) * model.sigmas
    freedoms = np.diff(designs.offsets) - u.shape[1]
    for k, row in enumerate(model.scatter_factor / model.sigmas[:, None]):
        lacking = _lost_to_rounding(model, data, k, s @ row @ row, freedoms)
        s[lacking > 0] += lacking[lacking > 0, None, None] * np.outer(back[:, k], back[:, k])
    return SampleFits(model, designs, u, s, residuals)


def _lost_to_rounding(
    model: CurveRegression, data: Profiles, response: int, sums: Floats, freedoms: Ints
) -> Floats:
    """How far each sample's sum of squares, in σ², lies below what its gauge could have told apart."""
    close, lacking = np.flatnonzero(sums < least_squares_sum(freedoms)), np.zeros(len(sums))
    steps = gauge_steps(data.y[:, response] / model.sigmas[response], data.offsets, close)
    lacking[close] = np.maximum(least_squares_sum(freedoms[close], steps) - sums[close], 0)
    return lacking


def summaries(model: CurveRegression, data: Profiles) -> Summaries:
    """(U, S) of usable samples, with S mapped to the model's degrees of freedom."""
    fits = fit_samples(model, data)
    n, q, p = model.shape
    u, s, uneven = fits.whitened().copy(), fits.s.copy(), fits.freedoms != n - q
    if (serial := serial_of(model.record)) is not None:
        u, s = _unpredicted(fits, serial)
    if uneven.any():
        s[uneven] = _with_usual_freedom(s[uneven], fits.freedoms[uneven], n - q)
    lower = s[:, *np.tril_indices(p)]
    # The Max charts score the size of U, which rounding can make exactly 0 too.
    lacking = _lost_to_rounding(model, data, 0, (u**2).sum(axis=1), np.full(len(u), q * p))
    first = u[lacking > 0, 0]
    u[lacking > 0, 0] = np.where(first < -1e-6, -1, 1) * np.sqrt(first**2 + lacking[lacking > 0])
    return Summaries(np.ascontiguousarray(u[:, :, None]), np.ascontiguousarray(lower[:, :, None]))


def _with_usual_freedom(s: Floats, freedoms: Ints, usual: int) -> Floats:
    p = s.shape[1]
    traces = np.maximum(np.trace(s, axis1=1, axis2=2), 1e-290)
    wanted = all_with_freedom(traces, freedoms * float(p), float(usual * p))
    mapped = s / traces[:, None, None] * wanted[:, None, None]
    exact = maps_exactly(freedoms, usual, p)
    if p > 1 and exact.any():
        # Bartlett: in S's Cholesky factor, only the diagonal depends on the degrees of freedom.
        factors = np.linalg.cholesky(s[exact] + 1e-13 * traces[exact, None, None] * np.eye(p))
        for i in range(p):
            squares = all_with_freedom(factors[:, i, i] ** 2, freedoms[exact] - float(i), float(usual - i))
            factors[:, i, i] = np.sqrt(squares)
        mapped[exact] = factors @ factors.mT
    return mapped


def linear_points(model: CurveRegression, data: Profiles) -> Points:
    """Rows: the orthonormal basis columns, then Z."""
    columns, departures = model.linearised(data)
    designs, residuals = sample_designs(model, data, columns), standard_residuals(model, data, departures)
    rows = np.vstack([designs.columns.T, residuals.T])
    return Points(np.ascontiguousarray(rows[None]), data.offsets)


def summary_form(model: CurveRegression) -> SummaryForm:
    between = None if model.between is None else (model.standard_between.round(6) + 0.0).tolist()
    return SummaryForm(
        partial(summaries, model),
        partial(LinearProcess.seen_by, model),
        partial(LinearProcess.misestimated, model),
        [*model.shape],
        [between, model.has_mean_curve],
        model.shape,
        effects=model.effects_per_chart_unit,
        correlation_factor=model.scatter_factor / model.sigmas[:, None],
        independent=between is None,
        shift_to=partial(_shift_to, model),
    )


def point_form(model: CurveRegression) -> PointForm:
    processes = partial(LinearPointProcess.seen_by, model), partial(LinearProcess.misestimated, model)
    return PointForm(partial(linear_points, model), *processes, [*model.shape], [None, False], model.shape)


def _shift_to(model: CurveRegression, target: CurveRegression | None) -> Floats:
    if target is not None:
        return model.chart_units @ model.change_to(target).ravel()
    weights = model.root_weights(model.x, model.point_weights)
    rise = np.outer(weights / np.sqrt(np.mean(weights**2)), 0.5 * model.sigmas)
    return model.chart_units @ np.linalg.lstsq(model.design, rise)[0].ravel()


def least_squares_sum(freedom: Ints | int, step: Floats | float = _COARSEST) -> Floats:
    """What an exact fit is taken to be: about the median of the sums of squares that round to it."""
    return np.asarray(np.minimum(np.square(freedom) / 96, np.divide(freedom, 12)) * np.square(step))


def gauge_steps(readings: Floats, offsets: Ints, chosen: Ints) -> Floats:
    """For each chosen sample, the largest step that all its readings are multiples of. Both are in σ."""
    sizes = offsets[chosen + 1] - offsets[chosen]
    places = offsets[chosen, None] + np.minimum(np.arange(sizes.max(initial=1)), sizes[:, None] - 1)
    own = readings[places]
    left = np.abs(np.column_stack([own[:, 1:] - own[:, :1], own[:, 0]]))
    fine = ((left > 1e-12 * np.abs(own[:, :1])) & (left <= _TOLERANCE)).any(axis=1)
    steps, going = np.where(fine, 0, np.inf), np.arange(len(chosen))
    while len(going):  # Euclid's algorithm, on all the samples at once
        smallest = np.where(left > _TOLERANCE, left, np.inf).min(axis=1, initial=np.inf)
        more = (smallest < np.inf) & (steps[going] >= _FINEST)
        going, left, smallest = going[more], left[more], smallest[more, None]
        earlier, steps[going] = np.nan_to_num(steps[going, None], posinf=0.0), smallest[:, 0]
        left = np.hstack([left, earlier])
        left = np.abs(left - np.round(left / smallest) * smallest)
        left = np.where(left < smallest, left, 0)  # beyond a float's digits
    return np.where(steps < _FINEST, 0, np.minimum(steps, _COARSEST))
