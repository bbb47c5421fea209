"""Change points of standard curves. What moved is told from fits of the curve itself, not of its tangent."""

from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import special

from profmon_core.arrays import Floats
from profmon_core.curves.least_squares import SampleDesigns
from profmon_core.curves.sigmoid import LEAST_HILL, MOST_HILL, Sigmoid
from profmon_core.deferred import optimize
from profmon_core.families.assay.model import AssayModel
from profmon_core.families.base.change_search import KNOWN, critical_f, rate_of, sure_and_fair
from profmon_core.families.base.parameters import Movement
from profmon_core.families.measured.change_search import KnownSearch
from profmon_core.families.measured.scatter_changes import changed_scatter, spread_movement
from profmon_core.families.measured.standard_units import SampleFits
from profmon_core.profiles import Profiles

_MOST_PLATES = 100
_FARTHEST_EC50 = 1000  # times the usual one, either way
_WILDEST = 1e6  # in σ
_NO_SCATTER = 1e-7  # a variance ratio
_ALL = (0, 1, 2, 3)


class _Fit(NamedTuple):
    moved: tuple[int, ...]
    values: Floats  # all four, at the end of the change
    errors: Floats  # of those that moved, for a scatter of σ
    misfit: float


class _Changed:
    """The plates of a change, each holding its share of it."""

    def __init__(self, model: AssayModel, data: Profiles, shares: Floats) -> None:
        self._model, self._data, self._shares = model, data, shares[data.owners, None]
        self._usual = np.array(model.curve)
        self._units = np.array([100 * one.unit for one in model.parameters[:4]])
        self.weigh_at(self._usual)

    def _curves(self, values: Floats) -> Sigmoid:
        return Sigmoid(*(self._usual + self._shares * (values - self._usual)).T)

    def weigh_at(self, values: Floats) -> None:
        """The points' weights, and the ways in which a plate may vary, are those about this curve."""
        model, data, curves = self._model, self._data, self._curves(values)
        scales = model.root_weights_about(curves.at(data.x[:, 0]), data)
        columns = model.anchors.tangent(model.anchors.bounded(model.anchors.anchored(curves)), data.x[:, 0])[
            1
        ]
        self._designs = SampleDesigns(model.orthonormal(columns) * scales[:, None], data.offsets, 4)
        self._scales, self._fit_of = scales / model.sigma, cache(self.fit)

    def about(self, curves: Sigmoid) -> SampleFits:
        apart = (self._data.y[:, 0] - curves.at(self._data.x[:, 0])) * self._scales
        u, residuals = self._designs.project(apart.clip(-_WILDEST, _WILDEST)[:, None])
        return SampleFits(self._model, self._designs, u, self._designs.scatter(residuals), residuals)

    def fit(self, moved: tuple[int, ...], start: Floats | None = None) -> _Fit:
        usual, own = self._usual, list(moved)

        def values_of(steps: Floats) -> Floats:
            values = usual.copy()
            values[own] += steps * self._units[own]
            return values

        def residuals(steps: Floats) -> Floats:
            fits = self.about(self._curves(values_of(steps)))
            return np.append(fits.whitened(), fits.residuals)

        if not moved:
            return _Fit(moved, usual, np.zeros(0), float((residuals(np.zeros(0)) ** 2).sum()))
        hills = sorted(np.sign(usual[3]) * np.array([LEAST_HILL / 2, MOST_HILL * 2]))
        ends = np.array(
            [[-np.inf, np.inf]] * 2 + [[usual[2] / _FARTHEST_EC50, usual[2] * _FARTHEST_EC50], hills]
        )
        low, high = ((ends.T - usual) / self._units)[:, own]
        first = (((usual if start is None else start) - usual) / self._units)[own].clip(low, high)
        found = optimize.least_squares(residuals, first, bounds=(low, high), ftol=1e-5, max_nfev=40)
        errors = np.sqrt(np.diag(np.linalg.inv(found.jac.T @ found.jac + 1e-6 * np.eye(len(own)))))
        return _Fit(moved, values_of(found.x), errors * self._units[own], 2 * found.cost)

    def simplest(self, whole: _Fit, price: float) -> _Fit:
        """The best fit when each parameter that moves adds `price` to its misfit."""
        best = min(self._fit_of(()), whole, key=lambda fit: fit.misfit + price * len(fit.moved))
        for count in (1, 2, 3):
            if whole.misfit + price * count >= best.misfit + price * len(best.moved):
                break
            tried = [self._fit_of(moved) for moved in combinations(_ALL, count)]
            best = min(best, *tried, key=lambda fit: fit.misfit + price * len(fit.moved))
        return best


class AssaySearch(KnownSearch):
    _model: AssayModel

    def __init__(self, model: AssayModel, data: Profiles) -> None:
        super().__init__(model, data)
        self._data, self.labels = data, {"curve": "the curve", "sigma": "scatter"}
        self.parts = {"curve": np.sum(self._parts[:-1], axis=0), "sigma": self._parts[-1]}

    def drifted(self, split: int, shares: Floats) -> list[Movement]:
        model, size = self._model, self._model.baseline
        kept = np.unique(np.linspace(0, len(shares) - 1, _MOST_PLATES).round().astype(np.int64))
        data, own = self._data.take(split + kept), shares[kept]
        changed = _Changed(model, data, own)
        changed.weigh_at(start := changed.fit(_ALL).values)
        whole = changed.fit(_ALL, start)
        ratio, freedom = self._scatter(data, whole, changed)
        usual_freedom = KNOWN if size is None else size.freedom

        def moved_at(level: float | None) -> list[Movement]:
            now, scatter = changed_scatter(
                np.ones((1, 1)), np.array([[ratio]]), freedom, usual_freedom, level
            )
            inflation = max(now[0, 0], 1) * (
                1 + (0 if size is None else own.sum() ** 2 / (own @ own) / size.samples)
            )
            tested_on = freedom if now[0, 0] > 1 else usual_freedom
            if size is not None and model.between is not None:
                tested_on = min(tested_on, max(size.samples - 1, 1))
            best = changed.simplest(whole, float(inflation * critical_f(len(_ALL), tested_on, level)))
            reaches, found = special.stdtrit(min(tested_on, 1e6), 0.95) * inflation**0.5 * best.errors, []
            for i, reach in zip(best.moved, reaches.tolist(), strict=True):
                one, after = model.parameters[i], float(best.values[i])
                rate = rate_of(after - one.value, shares) if shares[0] < 1 else None
                low = after * np.exp(-min(reach / after, 50)) if one.key == "ec50" else after - reach
                found.append(Movement(one, one.value, after, range=(low, after + reach), rate=rate))
            drift = shares if shares[0] < 1 and not found else None
            spread = spread_movement(model.parameters[-1], now, freedom, drift)
            stuck = spread._replace(after=0.0, range=None, rate=None)
            return found + [stuck if ratio < _NO_SCATTER else spread for _ in scatter]

        found = sure_and_fair(model, moved_at)
        # Where the curve's parameters trade against each other, a further one says nothing.
        return [one for one in found if one.is_sure or model.reaches_halfway or one.parameter.role == "sigma"]

    def _scatter(self, data: Profiles, whole: _Fit, changed: _Changed) -> tuple[float, float]:
        """The variance ratio and its freedom. Plates that vary are judged about their own fits."""
        if self._model.between is None:
            return whole.misfit / (len(data.x) - 4), len(data.x) - 4
        fits = changed.about(self._model.own_curves(data).take(data.owners))
        return float(fits.s.sum() / fits.freedoms.sum()), float(fits.freedoms.sum())
