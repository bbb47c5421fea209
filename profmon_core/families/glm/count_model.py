"""The in-control model of counts."""

import math
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from pydantic import FiniteFloat

from profmon_core.arrays import Floats
from profmon_core.curves.polynomial import term_names
from profmon_core.families.base.parameters import Extent, Movement, Parameter, in_percent
from profmon_core.families.glm.distributions import Poisson
from profmon_core.families.glm.model import GlmFile, GlmModel
from profmon_core.problems import InputError, counted, listing, name_and_unit, told_apart

_RATE = in_percent("Of the rate", small=10, clear=25)
_RATIO = in_percent("Of the rate ratio", small=10, clear=25)


class _CountFile(GlmFile):
    exposure: FiniteFloat = 1
    exposure_column: str | None = None


class CountModel(GlmModel):
    """Poisson counts whose log rate is linear in the predictors. Users are told rates and rate ratios."""

    kind = "counts"
    data_kind = "counts"
    distribution, link_name = Poisson(), "log rate"

    @property
    def _steps(self) -> Floats:
        """The rise in each predictor that its rate ratio is for: a round number near its σ, or a doubling."""
        steps = [float(f"{spread:.1g}") for spread in self.spreads]
        return np.array([math.log10(2) if self.log_x else steps[0], *steps[1:]])

    def as_parameters(self, effects: Floats) -> Floats:
        return self.distribution.rate(effects * [1, *self._steps])

    def _effect_parameters(self) -> list[Parameter]:
        labels = [f"rate of {self.y_names[0]}"]
        for i, (name, unit) in enumerate(map(name_and_unit, self.x_names)):
            step = (
                f"twice the {name}"
                if self.log_x and not i
                else f"a rise of {self._steps[i]:,g}{unit} in {name}"
            )
            labels.append(f"rate ratio for {step}")
        own = zip(term_names(self.x_names, 1), labels, self.reported(self.standard_coefficients), strict=True)
        return [
            Parameter(key, label, value, value / 100, _RATIO if i else _RATE, index=(i,))
            for i, ((key, _), label, value) in enumerate(own)
        ]

    def _effect_change(self, parameter: Parameter, size: float) -> float:
        if size <= -100:
            raise InputError("A rate cannot fall by 100% or more. Choose a smaller fall.")
        return math.log1p(size / 100) / [1, *self._steps][parameter.index[0]]

    def _sizes(self, count: int) -> dict[str, Any]:
        return {"exposure": np.full(count, float(self.trials)), "exposure_name": self.exposure_column}

    @property
    def _sample_size(self) -> str:
        return f"{counted(self.points, 'point')} with an exposure of {self.trials:g}"

    def sentences(self, movements: Sequence[Movement], extent: Extent) -> list[str]:
        return [
            self._rate_sentence(one, extent) if one.parameter.key == "intercept" else one.sentence(extent)
            for one in movements
        ]

    def _rate_sentence(self, movement: Movement, extent: Extent) -> str:
        (before, after), ratio = told_apart(movement.before, movement.after), movement.after / movement.before
        name, unit = name_and_unit(self.exposure_column or "")
        per = f" per{unit}" if unit else f" per unit of {name}" * bool(name)
        places = listing([name_and_unit(name)[0] for name in self.x_names])
        if not ratio:
            fall = f"fell from {before}{per} to 0: nothing was counted"
            return f"The {movement.parameter.label} {fall}{extent.ending}"
        written = f"{ratio:.2g}" if ratio < 0.1 else told_apart(1, ratio)[1]
        return (
            f"At average {places}, the {movement.parameter.label} {movement.verb} from {before} to about "
            f"{after}{per}{movement.qualified(extent)} That is a rate ratio of {written}."
        )

    @classmethod
    def from_file(cls, content: dict[str, Any]) -> Self:
        entries = dict(_CountFile.model_validate(content))
        return cls(trials=entries.pop("exposure"), **entries)

    def file_form(self) -> dict[str, Any]:
        return super().file_form() | {"trials": None, "exposure": self.trials}
