"""Which weights the residuals about each sample's own fit make likeliest."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.special import chdtri

from profmon_core.arrays import Floats
from profmon_core.curves.least_squares import SampleDesigns
from profmon_core.curves.weights import FLOOR_RULE, LEAST_RESPONSE, WEIGHT_RULES, root_weights_by_response
from profmon_core.deferred import optimize
from profmon_core.families.base.checks import LEVEL
from profmon_core.families.measured.model import MeasuredModel
from profmon_core.problems import InputError
from profmon_core.profiles import Profiles

_HIGHEST_FLOOR = 10  # of the largest response; the scatter is then even
_FLOOR_PRICE = chdtri(1, LEVEL) / 2  # a rule with a number to estimate must beat the others by this


class _Likelihood:
    """Of the residuals about each sample's own fit, whose curve stays while weights are tried."""

    def __init__(self, model: MeasuredModel, data: Profiles) -> None:
        self._model, self._data = model, data
        self._columns, self._departures = model.linearised(data)

    def misfit(self, root_weights: Floats) -> float:
        """Minus the restricted log likelihood, but for a constant."""
        (_, q, p), scales = self._model.shape, root_weights[:, None]
        designs = SampleDesigns(self._columns * scales, self._data.offsets, q + 1)
        residuals = designs.project(self._departures * scales)[1]
        volumes = np.log(np.diagonal(designs.triangles, axis1=1, axis2=2) + 1e-300).sum()
        scatter = np.linalg.slogdet(residuals.T @ residuals)[1] * (len(scales) - q * len(self._data)) / 2
        return float(scatter + p * (volumes - np.log(scales).sum()))

    def best_floor(self) -> float:
        fitted, usual = self._model.mean(self._data.x), self._model.mean(self._model.x)
        found = optimize.minimize_scalar(
            lambda floor: self.misfit(root_weights_by_response(FLOOR_RULE, fitted, usual, np.exp(floor))),
            bounds=np.log(np.array([LEAST_RESPONSE, _HIGHEST_FLOOR]) * (np.abs(usual).max() or 1.0)),
            options={"xatol": 0.01},
        )
        return float(np.exp(found.x))


def likeliest_floor(model: MeasuredModel, data: Profiles) -> float | None:
    """None unless its weights have a floor."""
    return _Likelihood(model, data).best_floor() if model.weighting == FLOOR_RULE else None


def better_weights(model: MeasuredModel, data: Profiles) -> list[str | None]:
    """The rules under which the residuals are likelier than with the present weights, the best first."""
    likelihood = _Likelihood(model, data)

    def misfit(weighted: MeasuredModel) -> float:
        price = _FLOOR_PRICE if weighted.weighting == FLOOR_RULE else 0
        return likelihood.misfit(weighted.root_weights(data.x, data.weights)) + price

    misfits, now = {}, misfit(model)
    for rule in (one for one in (*WEIGHT_RULES, None) if one != model.weighting):
        with suppress(InputError):
            floor = likelihood.best_floor() if rule == FLOOR_RULE else None
            misfits[rule] = misfit(replace(model, weighting=rule, weight_floor=floor))
    return sorted((rule for rule, own in misfits.items() if own < now - 1e-6), key=misfits.__getitem__)
