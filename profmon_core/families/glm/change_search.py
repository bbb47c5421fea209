"""Change points of pass/fail profiles. Each split needs a fit, so only recent ones are searched."""

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.curves.polynomial import term_names
from profmon_core.families.change_search import select_moved
from profmon_core.families.glm.model import LogisticModel
from profmon_core.families.parameters import Movement
from profmon_core.kernels.logistic_fit import fit_points, log_likelihood, score_points
from profmon_core.profiles import Profiles

WINDOW = 100


class LogisticSearch:
    """The samples after each of the last `WINDOW` splits, against the in-control model."""

    def __init__(self, model: LogisticModel, data: Profiles) -> None:
        self._model, self._count = model, len(data)
        self.splits = np.arange(max(len(data) - WINDOW, 0), len(data))
        self._points = model.standard_points(data.take(self.splits))
        self._parameters = model.parameters
        self.labels = {own.key: own.label for own in model.parameters} | dict(term_names(model.x_names, 1))
        parts = np.array([self._parts(split) for split in self.splits.tolist()])
        self.parts = {parameter.key: part for parameter, part in zip(self._parameters, parts.T, strict=True)}

    def _after(self, split: int) -> Floats:
        return self._points.last(self._count - split).values[0]

    def _parts(self, split: int) -> Floats:
        points, usual = self._after(split), self._model.standard_coefficients
        fit = fit_points(points)
        ratio = max(2 * (log_likelihood(points, fit.estimate) - log_likelihood(points, usual)), 0)
        # The ratio is shared among the coefficients as their sequential Wald statistics are.
        shares = (np.linalg.cholesky(_steadied(fit.information)).T @ (fit.estimate - usual)) ** 2
        means = points[: len(self._parameters) - len(usual)].mean(axis=1)
        return np.concatenate([ratio * shares / (shares.sum() + 1e-300), points.shape[1] * means**2])

    def model_before(self, split: int) -> LogisticModel:
        return self._model

    def movements(self, split: int) -> list[Movement]:
        model, points, usual = self._model, self._after(split), self._model.standard_coefficients
        q, fit = len(usual), fit_points(points)
        change, information = fit.estimate - usual, fit.information
        if fit.penalised:  # the Wald test collapses here, and the score test does not
            score, information = score_points(points, usual)
            change = np.linalg.inv(_steadied(information)) @ score
        to_effects = np.eye(q)
        to_effects[1:, 1:] = np.linalg.inv(model.predictor_factor).T
        inflation = 1 + (0 if model.baseline is None else (self._count - split) / model.baseline.samples)
        error = inflation * to_effects @ np.linalg.inv(_steadied(information)) @ to_effects.T
        fitted = to_effects @ (fit.estimate - usual)
        if points[-2].sum() in (0, points[-1].sum()):  # one outcome throughout says nothing of the slopes
            moved = select_moved(information[:1] @ change, inflation * information[:1, :1])
        else:
            moved = select_moved(to_effects @ change, error)
        sizes = {i: fitted[i] for i in moved}
        if not model.fixed_predictors:
            drift = model.predictor_factor @ points[: q - 1].mean(axis=1)
            moved = select_moved(drift, inflation * model.predictor_covariance / points.shape[1])
            sizes |= {q + i: size for i, size in moved.items()}
        parameters = self._parameters
        return [
            Movement(parameters[i], parameters[i].value, parameters[i].value + size)
            for i, size in sizes.items()
        ]


def _steadied(information: Floats) -> Floats:
    return information + np.diag(1e-10 * np.diag(information) + 1e-100)
