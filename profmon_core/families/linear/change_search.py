"""Change points of linear profiles, against a known model or against the samples before."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special

from profmon_core.arrays import Floats
from profmon_core.curves.polynomial import term_names
from profmon_core.families.base.change_search import (
    KNOWN,
    rate_of,
    select_moved,
    sure_and_fair,
)
from profmon_core.families.base.model import BaselineSize
from profmon_core.families.base.parameters import Movement
from profmon_core.families.linear.model import LinearModel
from profmon_core.families.measured.change_search import LEAST_RATIO, KnownSearch, Sums
from profmon_core.families.measured.scatter_changes import changed_scatter, spread_movement
from profmon_core.families.measured.standard_units import SampleFits, fit_samples
from profmon_core.profiles import Profiles

_PAPERS_PARTS = ("I_lr", "S_lr", "σ_lr")  # of a straight line


def _labels(model: LinearModel) -> dict[str, str]:
    labels = dict(term_names(model.x_names, model.degree)) | {"sigma": "scatter"}
    if len(labels) == len(_PAPERS_PARTS) and len(model.y_names) == 1:
        return {
            key: f"{label} ({part})" for (key, label), part in zip(labels.items(), _PAPERS_PARTS, strict=True)
        }
    return labels


class LinearSearch(KnownSearch):
    _model: LinearModel

    def __init__(self, model: LinearModel, data: Profiles) -> None:
        super().__init__(model, data)
        self.labels = _labels(model)
        self.parts = dict(zip(self.labels, self._parts, strict=True))

    def drifted(self, split: int, shares: Floats) -> list[Movement]:
        model, fits, mass = self._model, self._fits, shares @ shares
        scatter, triangles = fits.s[split:].sum(axis=0), fits.designs.triangles[split:]
        if model.between is None:
            scaled = triangles * shares[:, None, None]
            inverse_gram = np.linalg.inv((scaled.mT @ scaled).sum(axis=0))
            change = inverse_gram @ (scaled.mT @ fits.u[split:]).sum(axis=0)
            # From the residuals, since running sums cancel under an enormous shift.
            apart = fits.u[split:] - scaled @ change
            scatter = scatter + (apart.mT @ apart).sum(axis=0)
        else:
            inverse_gram = np.linalg.inv(triangles.mT @ triangles).mean(axis=0) / mass
            change = np.tensordot(shares, fits.estimates[split:], 1) / mass
        other_error, size = model.standard_between / mass, model.baseline
        if size is not None:
            spread = model.spread_factor @ model.spread_factor.T
            other_error = other_error + spread / size.samples * (shares.sum() / mass) ** 2
        moved_at = partial(
            linear_movements,
            model,
            change,
            shares=shares,
            inverse_gram=inverse_gram,
            other_error=other_error,
            scatter=scatter,
            freedom=self._freedom[split],
            usual_freedom=KNOWN if size is None else size.freedom,
            other_freedom=KNOWN if size is None or model.between is None else max(size.samples - 1, 1),
        )
        return [_if_stuck(one, fits, split) for one in sure_and_fair(model, moved_at)]


def _if_stuck(movement: Movement, fits: SampleFits, split: int) -> Movement:
    """The allowance for rounding stands in for a scatter of 0, which is told as what it is."""
    if movement.parameter.role != "sigma" or movement.after > movement.before:
        return movement
    residuals = fits.residuals[fits.designs.offsets[split] :] @ fits.model.scatter_factor.T
    stuck = np.abs(residuals[:, movement.parameter.index[0]]).max() < 1e-9 * movement.before
    return movement._replace(after=0.0, range=None, rate=None) if stuck else movement


class UnknownSearch:
    """The samples before each split against those after it, for one response."""

    def __init__(self, model: LinearModel, data: Profiles) -> None:
        self._model, self._data, fits = model, data, fit_samples(model, data)
        each = Sums.of(fits.designs.triangles, fits.u, fits)
        self.splits, self.labels = np.arange(1, len(data)), _labels(model)
        self._sides = sides = (
            Sums(*(part[:-1] for part in each.up_to_each())),
            Sums(*(part[1:] for part in each.from_each_on())),
        )
        (self._early, early_squares), (self._late, late_squares) = (side.fitted() for side in sides)
        early, late = early_squares[:, 0, 0], late_squares[:, 0, 0]
        points = sides[0].points + sides[1].points
        least = LEAST_RATIO * max(float(np.median(fits.s[:, 0, 0] / fits.freedoms)), 1e-12)
        self._squares = early, late = np.maximum(early, least), np.maximum(late, least)
        error = np.linalg.inv(sides[0].gram) + np.linalg.inv(sides[1].gram)
        apart = np.linalg.solve(np.linalg.cholesky(error), self._late - self._early)[:, :, 0] ** 2
        growing = np.cumsum(np.column_stack([early + late, apart]), axis=1)
        scatter_part = points * np.log((early + late) / points) - sum(
            side.points * np.log(squares / side.points)
            for side, squares in zip(sides, self._squares, strict=True)
        )
        parts = [*(points * np.diff(np.log(growing), axis=1).T), scatter_part]
        self.parts = dict(zip(self.labels, parts, strict=True))

    def _variance_before(self, split: int) -> tuple[float, float]:
        freedom = self._sides[0].points[split - 1] - self._model.shape[1]
        return self._squares[0][split - 1] / freedom, freedom

    def model_before(self, split: int) -> LinearModel:
        model = self._model
        moved = model.moved_by(np.linalg.solve(model.standardiser, self._early[split - 1]))
        return replace(moved, covariance=model.covariance * self._variance_before(split)[0], baseline=None)

    def movements(self, split: int) -> list[Movement]:
        (variance, freedom), (early, late), i = self._variance_before(split), self._sides, split - 1
        moved_at = partial(
            linear_movements,
            self.model_before(split),
            (self._late[i] - self._early[i]) / np.sqrt(variance),
            shares=np.ones(len(self._data) - split),
            inverse_gram=np.linalg.inv(late.gram[i]),
            other_error=np.linalg.inv(early.gram[i]),
            scatter=np.array([[self._squares[1][i] / variance]]),
            freedom=late.points[i] - self._model.shape[1],
            usual_freedom=freedom,
        )
        return sure_and_fair(self._model, moved_at)

    def drifted(self, split: int, shares: Floats) -> list[Movement]:
        size = BaselineSize(split, int(self._variance_before(split)[1]))
        return LinearSearch(replace(self.model_before(split), baseline=size), self._data[split:]).drifted(
            0, shares
        )


def linear_movements(
    model: LinearModel,
    change: Floats,
    level: float | None,
    *,
    shares: Floats,
    inverse_gram: Floats,
    other_error: Floats,
    scatter: Floats,
    freedom: float,
    usual_freedom: float,
    other_freedom: float = KNOWN,
) -> list[Movement]:
    """What moved, from an estimated change and residual `scatter` in the model's standard units.

    The change's covariance is `inverse_gram` times the scatter, plus `other_error`. `shares` say how much
    of it is in each sample. `level` is that of each test, in place of the usual one.
    """
    factor, parameters = model.scatter_factor / model.sigmas[:, None], model.parameters
    usual = factor @ factor.T
    now, changed = changed_scatter(
        usual, factor @ scatter @ factor.T / freedom, freedom, usual_freedom, level
    )
    standard = np.linalg.solve(factor, np.linalg.solve(factor, now).T)
    rose = bool(changed) and np.linalg.eigvalsh(standard)[-1] > 1.001
    error = np.kron(inverse_gram, standard if rose else np.eye(len(usual))) + other_error
    to_effects = model.effects_per_chart_unit @ np.linalg.inv(model.spread_factor)
    tested_on = min(freedom if rose else usual_freedom, other_freedom)
    sizes = select_moved(to_effects @ change.ravel(), to_effects @ error @ to_effects.T, tested_on, level)

    departures = model.orthonormal(model.columns(model.x)) @ change @ model.scatter_factor.T
    reach, found = float(special.stdtrit(min(tested_on, 1e6), 0.95)), []
    for i, (size, size_error) in sizes.items():
        one, after = parameters[i], parameters[i].value + size
        bends = len(model.x_names) == 1 < one.index[0]
        found.append(
            Movement(
                one,
                one.value,
                after,
                range=(after - reach * size_error, after + reach * size_error),
                rate=rate_of(size, shares) if shares[0] < 1 else None,
                curve=_extremes(model.x[:, 0], departures[:, one.index[1]]) if bends else (),
            )
        )
    drift = shares if shares[0] < 1 and not found else None
    spread = (one for one in parameters[change.size :] if one.index in changed)
    return found + [spread_movement(one, now, freedom, drift) for one in spread]


def _extremes(x: Floats, departures: Floats) -> tuple[tuple[float, float], ...]:
    """The highest and the lowest point of a departure, the larger first."""
    ends = sorted([departures.argmax(), departures.argmin()], key=lambda i: -abs(departures[i]))
    return tuple((float(x[i]), float(departures[i])) for i in ends)
