"""Change points of outcomes and counts. Each split needs a fit, so only recent ones are searched."""

from functools import partial

import numpy as np

from profmon_core.arrays import Floats, block_diagonal
from profmon_core.curves.polynomial import term_names
from profmon_core.families.base.change_search import RANGE_REACH, Course, rate_of, select_moved, sure_and_fair
from profmon_core.families.base.parameters import Movement
from profmon_core.families.glm.model import GlmModel
from profmon_core.families.glm.regression import steadied
from profmon_core.profiles import Profiles

WINDOW = 100
_NEWTON_STEPS, _RIDGE = 50, 0.01


class GlmSearch:
    """The samples after each of the last `WINDOW` splits, against the in-control model."""

    def __init__(self, model: GlmModel, data: Profiles) -> None:
        self._model, self._count, self._sizes = model, len(data), data.sizes
        self.splits = np.arange(max(len(data) - WINDOW, 0), len(data))
        self._points = model.standard_points(data)
        self._parameters, self._distribution = model.parameters, model.distribution
        self.labels = {own.key: own.label for own in model.parameters} | dict(term_names(model.x_names, 1))
        parts = np.array([self._parts(split) for split in self.splits.tolist()])
        self.parts = {parameter.key: part for parameter, part in zip(self._parameters, parts.T, strict=True)}

    def _after(self, split: int) -> Floats:
        return self._points.last(self._count - split).values[0]

    def _parts(self, split: int) -> Floats:
        points, usual = self._after(split), self._model.standard_coefficients
        fit = self._distribution.fit(points)
        ratio = max(
            2
            * (
                self._distribution.log_likelihood(points, fit.estimate)
                - self._distribution.log_likelihood(points, usual)
            ),
            0,
        )
        # The ratio is shared among the coefficients as their sequential Wald statistics are.
        apart, information = fit.estimate - usual, self._model.widened(fit.information, self._count - split)
        shares = (np.linalg.cholesky(steadied(information)).T @ apart) ** 2
        total = apart @ steadied(fit.information) @ apart + 1e-300  # more than their sum, if samples vary
        means = points[: len(self._parameters) - len(usual)].mean(axis=1)
        return np.concatenate([ratio * shares / total, points.shape[1] * means**2])

    def model_before(self, split: int) -> GlmModel:
        return self._model

    def movements(self, split: int) -> list[Movement]:
        points, usual = self._after(split), self._model.standard_coefficients
        fit = self._distribution.fit(points)
        change, information = fit.estimate - usual, fit.information
        if fit.penalised:  # the Wald test collapses here, and the score test does not
            score, information = self._distribution.score(points, usual)
            change = np.linalg.inv(steadied(information)) @ score
        shares = np.ones(self._count - split)
        moved_at = partial(self._named, split, shares, fit.estimate - usual, change, information)
        return sure_and_fair(self._model, moved_at)

    def drifted(self, split: int, shares: Floats) -> list[Movement]:
        points, usual = self._after(split), self._model.standard_coefficients
        columns = np.vstack([np.ones(points.shape[1]), points[:-2]])
        scaled, change = columns * self._by_point(split, shares), np.zeros(len(usual))
        ridge = _RIDGE * np.eye(len(usual))
        for _ in range(_NEWTON_STEPS):  # the slight ridge keeps the estimate finite under separation
            rates = self._distribution.rate(usual @ columns + change @ scaled)
            information = (scaled * points[-1] * self._distribution.variance(rates)) @ scaled.T + ridge
            step = np.linalg.solve(information, scaled @ (points[-2] - points[-1] * rates) - _RIDGE * change)
            change += step / max(np.abs(step).max(), 1)
            if np.abs(step).max() < 1e-8:
                break
        return sure_and_fair(self._model, partial(self._named, split, shares, change, change, information))

    def _by_point(self, split: int, shares: Floats) -> Floats:
        return np.repeat(shares, self._sizes[split:])

    def _named(
        self,
        split: int,
        shares: Floats,
        fitted: Floats,
        tested: Floats,
        information: Floats,
        level: float | None,
    ) -> list[Movement]:
        """From a change of the standard coefficients: the `fitted` one, and the one that is `tested`."""
        model, points, q = self._model, self._after(split), len(fitted)
        to_effects = np.eye(q)
        to_effects[1:, 1:] = np.linalg.inv(model.predictor_factor).T
        mass = shares.sum() ** 2 / (shares @ shares)
        inflation = 1 + (0 if model.baseline is None else mass / model.baseline.samples)
        information = model.widened(information, float(shares @ shares))
        error = inflation * to_effects @ np.linalg.inv(steadied(information)) @ to_effects.T
        events = points[-2].sum()
        # One outcome throughout says nothing of the slopes.
        if events == 0 or (events == points[-1].sum() and not self._distribution.poisson):
            moved = select_moved(information[:1] @ tested, inflation * information[:1, :1], level=level)
        else:
            moved = select_moved(to_effects @ tested, error, level=level)
        exact = np.array_equal(tested, fitted)
        sizes = {i: ((to_effects @ fitted)[i], error[i, i] ** 0.5 if exact else None) for i in moved}
        if not model.fixed_predictors:
            weights = self._by_point(split, shares)
            mass = weights @ weights
            drift = model.predictor_factor @ (points[: q - 1] @ weights) / mass
            moved = select_moved(drift, inflation * model.predictor_covariance / mass, level=level)
            sizes |= {q + i: size for i, size in moved.items()}
        found = [self._movement(i, *size, shares) for i, size in sizes.items()]
        if events == 0 and self._distribution.poisson and 0 in sizes:
            found[0] = found[0]._replace(after=0.0, range=None, rate=None)
        return found

    def _movement(self, i: int, size: float, error: float | None, shares: Floats) -> Movement:
        """A fit that had to be penalised has no range to trust."""
        model, parameter = self._model, self._parameters[i]
        sizes = size + RANGE_REACH * (error or 0) * np.array([0, -1, 1])
        after, low, high = parameter.value + sizes
        if i < len(effects := model.effects_of(model.standard_coefficients)):
            after, low, high = model.as_parameters(effects + sizes[:, None])[:, i]
        rate = rate_of(after - parameter.value, shares) if shares[0] < 1 else None
        return Movement(
            parameter, parameter.value, after, range=None if error is None else (low, high), rate=rate
        )


def glm_course(model: GlmModel, data: Profiles) -> Course:
    scores = model.scores(data)
    points = model.standard_points(data).values[0]
    information = model.distribution.score(points, model.standard_coefficients)[1]
    factor = np.linalg.cholesky(steadied(model.widened(information, len(data))))
    back = np.linalg.inv(model.predictor_factor)
    directions = block_diagonal(block_diagonal(np.eye(1), model.predictor_factor) @ factor, back.T)
    return Course.along(scores, directions[: scores.shape[1], : scores.shape[1]], model.parameters)
