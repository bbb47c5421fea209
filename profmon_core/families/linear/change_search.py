"""Change points of linear profiles, from running sums, so that the cost is linear in the samples."""

from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.curves.polynomial import term_names
from profmon_core.families.change_search import KNOWN
from profmon_core.families.linear.model import LinearModel
from profmon_core.families.linear.movements import linear_movements
from profmon_core.families.linear.standardising import SampleFits, fit_samples
from profmon_core.families.model import BaselineSize
from profmon_core.families.parameters import Movement
from profmon_core.profiles import Profiles

# Of the variance ratio: an exact fit in the last sample must not make the likelihood ratio infinite.
_LEAST_RATIO = 1e-6


class _Sums(NamedTuple):
    """XᵀX, XᵀZ, ZᵀZ and the number of points, for each sample or each segment."""

    gram: Floats
    cross: Floats
    squares: Floats
    points: Floats

    @classmethod
    def of(cls, triangles: Floats, u: Floats, fits: SampleFits) -> Self:
        return cls(
            triangles.mT @ triangles,
            triangles.mT @ u,
            u.mT @ u + fits.s,
            (fits.freedoms + u.shape[1]).astype(np.float64),
        )

    def from_each_on(self) -> Self:
        return type(self)(*(np.cumsum(part[::-1], axis=0)[::-1] for part in self))

    def up_to_each(self) -> Self:
        return type(self)(*(np.cumsum(part, axis=0) for part in self))

    def fitted(self) -> tuple[Floats, Floats]:
        """The pooled coefficients, and the residual sums of squares and products."""
        estimates = np.asarray(np.linalg.solve(self.gram, self.cross), dtype=np.float64)
        return estimates, self.squares - self.cross.mT @ estimates


def _labels(model: LinearModel) -> dict[str, str]:
    return dict(term_names(model.x_names, model.degree)) | {"sigma": "scatter"}


def _named(model: LinearModel, coefficient_parts: Floats, scatter_part: Floats) -> dict[str, Floats]:
    return dict(zip(_labels(model), [*coefficient_parts.T, scatter_part], strict=True))


class KnownSearch:
    """The samples after each split, against the in-control model."""

    def __init__(self, model: LinearModel, data: Profiles) -> None:
        self._model, (_, q, p) = model, model.shape
        self._fits = fits = fit_samples(model, data)
        self.splits, self.labels = np.arange(len(data)), _labels(model)
        if model.between is None:
            sums = _Sums.of(fits.designs.triangles, fits.u, fits).from_each_on()
            scatter, self._freedom = sums.fitted()[1], sums.points - q
        else:  # the samples' own fits vary anyway, so only the scatter within each tells of σ
            same = np.broadcast_to(np.eye(q), fits.designs.triangles.shape)
            sums = _Sums.of(same, fits.whitened().reshape(-1, q, p), fits).from_each_on()
            scatter = np.cumsum(fits.s[::-1], axis=0)[::-1]
            self._freedom = np.cumsum(fits.freedoms[::-1])[::-1].astype(np.float64)
        coefficient_parts = (np.linalg.solve(np.linalg.cholesky(sums.gram), sums.cross) ** 2).sum(axis=2)
        # With one response, the likelihood's own divisor; with several, one that a short segment survives.
        divisor = sums.points if p == 1 and model.between is None else self._freedom
        ratios = np.maximum(np.linalg.eigvalsh(scatter) / divisor[:, None], _LEAST_RATIO)
        scatter_part = divisor * (ratios - 1 - np.log(ratios)).sum(axis=1)
        self.parts = _named(model, coefficient_parts, scatter_part * ((p == 1) | (self._freedom >= p + 2)))

    def model_before(self, split: int) -> LinearModel:
        return self._model

    def movements(self, split: int) -> list[Movement]:
        return self.drifted(split, np.ones(len(self.splits) - split))

    def drifted(self, split: int, shares: Floats) -> list[Movement]:
        """The scatter is that about the drift, so that a moving level is not taken for it."""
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
        movements = linear_movements(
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
        return [_if_stuck(one, fits, split) for one in movements]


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
        each = _Sums.of(fits.designs.triangles, fits.u, fits)
        self.splits, self.labels = np.arange(1, len(data)), _labels(model)
        self._sides = sides = (
            _Sums(*(part[:-1] for part in each.up_to_each())),
            _Sums(*(part[1:] for part in each.from_each_on())),
        )
        (self._early, early_squares), (self._late, late_squares) = (side.fitted() for side in sides)
        early, late = early_squares[:, 0, 0], late_squares[:, 0, 0]
        points = sides[0].points + sides[1].points
        least = _LEAST_RATIO * max(float(np.median(fits.s[:, 0, 0] / fits.freedoms)), 1e-12)
        self._squares = early, late = np.maximum(early, least), np.maximum(late, least)
        error = np.linalg.inv(sides[0].gram) + np.linalg.inv(sides[1].gram)
        apart = np.linalg.solve(np.linalg.cholesky(error), self._late - self._early)[:, :, 0] ** 2
        growing = np.cumsum(np.column_stack([early + late, apart]), axis=1)
        scatter_part = points * np.log((early + late) / points) - sum(
            side.points * np.log(squares / side.points)
            for side, squares in zip(sides, self._squares, strict=True)
        )
        self.parts = _named(model, points[:, None] * np.diff(np.log(growing), axis=1), scatter_part)

    def _variance_before(self, split: int) -> tuple[float, float]:
        freedom = self._sides[0].points[split - 1] - self._model.shape[1]
        return self._squares[0][split - 1] / freedom, freedom

    def model_before(self, split: int) -> LinearModel:
        model = self._model
        moved = model.moved_by(np.linalg.solve(model.standardiser, self._early[split - 1]))
        return replace(moved, covariance=model.covariance * self._variance_before(split)[0], baseline=None)

    def movements(self, split: int) -> list[Movement]:
        (variance, freedom), (early, late), i = self._variance_before(split), self._sides, split - 1
        return linear_movements(
            self.model_before(split),
            (self._late[i] - self._early[i]) / np.sqrt(variance),
            shares=np.ones(len(self._data) - split),
            inverse_gram=np.linalg.inv(late.gram[i]),
            other_error=np.linalg.inv(early.gram[i]),
            scatter=np.array([[self._squares[1][i] / variance]]),
            freedom=late.points[i] - self._model.shape[1],
            usual_freedom=freedom,
        )

    def drifted(self, split: int, shares: Floats) -> list[Movement]:
        size = BaselineSize(split, int(self._variance_before(split)[1]))
        return KnownSearch(replace(self.model_before(split), baseline=size), self._data[split:]).drifted(
            0, shares
        )
