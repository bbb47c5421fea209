"""The in-control model of pass/fail profiles."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from scipy.special import expit

from profmon_core.arrays import Floats
from profmon_core.curves.log_x import off_scale
from profmon_core.curves.polynomial import term_names
from profmon_core.families.base.parameters import Extent, Movement, Parameter, Scale
from profmon_core.families.glm.distributions import Binomial
from profmon_core.families.glm.model import GlmFile, GlmModel
from profmon_core.problems import counted, listing, name_and_unit, told_apart

# A mystery never lowers the odds: rare failures that grow rarer would take hundreds of samples to show.
_LOG_ODDS = Scale(
    "log odds",
    "{:+g} in log odds",
    "Size, in log odds",
    "Added to the log odds; 0.7 doubles the odds",
    small=0.5,
    clear=1.0,
    hidden=(0.8, 1.5),
)
_SLOPE = _LOG_ODDS._replace(
    written="{:+g} in log odds per σ",
    help="Added to the log odds per σ of the predictor; 0.7 doubles the odds",
)


class _LogisticFile(GlmFile):
    trials: int = 1
    event: str | None = None


class LogisticModel(GlmModel):
    """An event whose log odds are linear in the predictors.

    Args:
        coefficients: Of the log odds: the intercept, then one for each predictor.
        predictor_mean: The predictors' means.
        predictor_covariance: Their variance, or their covariance matrix. They are taken to be normal.
        points: How many points a sample has.
        trials: How many trials each point has.
        fixed_predictors: True if you set the predictors, so that the charts need not watch them.
        x: The set values, as points × predictors.
        x_names: The predictors' names, by which columns are matched.
        y_names: The outcome's name, as a tuple of one.

    Example:
        >>> LogisticModel([-2.2, 1], predictor_mean=[0], predictor_covariance=0.1, points=20, trials=30)
        <LogisticModel: log odds of y = −2.2 + 1·x; 20 points of 30 trials>
    """

    kind = "logistic"
    data_kind = "logistic"
    distribution, link_name = Binomial(), "log odds"

    def _effect_parameters(self) -> list[Parameter]:
        level, slopes = self.standard_coefficients[0], self.coefficients[1:]
        found = [
            Parameter("intercept", "log odds at the usual predictors", level, 1.0, _LOG_ODDS, index=(0,))
        ]
        for i, (key, _) in enumerate(term_names(self.x_names, 1)[1:]):
            label = f"effect of {self.predictor_names[i]}"
            found.append(Parameter(key, label, slopes[i], 1 / self.spreads[i], _SLOPE, index=(i + 1,)))
        return found

    def _effect_change(self, parameter: Parameter, size: float) -> float:
        return size * parameter.unit

    def _sizes(self, count: int) -> dict[str, Any]:
        return {"trials": np.full(count, float(self.trials))}

    @property
    def _sample_size(self) -> str:
        return f"{counted(self.points, 'point')} of {counted(int(self.trials), 'trial')}"

    def _ed50(self, effects: Floats) -> tuple[float, bool]:
        """With one predictor, where half the trials are events; and whether that is among the usual x."""
        with np.errstate(all="ignore"):
            apart = -effects[0] / effects[1]
            dose = off_scale(self.predictor_mean[None] + apart, self.log_x)[0, 0]
        return float(dose), bool(len(effects) == 2 and abs(apart) < 3 * self.spreads[0])

    def named_values(self) -> dict[str, float]:
        dose = self._ed50(self.effects_of(self.standard_coefficients))[0]
        return super().named_values() | (
            {"ed50": dose} if len(self.x_names) == 1 and np.isfinite(dose) else {}
        )

    def facts(self) -> list[str]:
        (dose, usual), unit = (
            self._ed50(self.effects_of(self.standard_coefficients)),
            name_and_unit(self.x_names[0])[1],
        )
        return [f"The ED50, where half the trials are events, is {dose:.4g}{unit}."] * usual + super().facts()

    def sentences(self, movements: Sequence[Movement], extent: Extent) -> list[str]:
        effects = self.effects_of(self.standard_coefficients)
        moved = {one.parameter.index[0]: one for one in movements if one.parameter.role == "coefficient"}
        ends = [
            (moved[i].before, moved[i].after) if i in moved else (own, own) for i, own in enumerate(effects)
        ]
        (before, was_usual), (after, is_usual) = (self._ed50(side) for side in np.transpose(ends))
        sentences = [self._sentence(movement, extent) for movement in movements]
        if 0 in moved and was_usual and is_usual and not extent.follows:
            ed50 = Movement(Parameter("ed50", "ED50", before, 1), before, after)
            sentences.append(ed50.sentence(Extent(extent.samples), name_and_unit(self.x_names[0])[1]))
        return sentences

    def _sentence(self, movement: Movement, extent: Extent) -> str:
        if movement.parameter.key != "intercept":  # a slope has no unit that a reader could guess
            return movement.sentence(extent, " in log odds per unit" * (movement.parameter.scale == _SLOPE))
        before, after = 100 * expit(movement.before), 100 * expit(movement.after)
        first, second = told_apart(before, after)
        now = (
            "nearly 0"
            if after < before / 1000
            else "nearly 100"
            if after > 99.9 > before
            else f"about {second}"
        )
        rate = f"the rate of {self.y_names[0]}"
        ends = movement.range if now.startswith("about") else None
        likely = ends and (100 * expit(ends[0]), 100 * expit(ends[1]))
        pace = movement.rate and (after - before) * movement.rate / (movement.after - movement.before)
        ending = Movement(movement.parameter, before, after, None, likely, pace).qualified(
            extent, "%", " points"
        )
        return f"At average {listing(self.x_names)}, {rate} {movement.verb} from {first}% to {now}%{ending}"

    @classmethod
    def from_file(cls, content: dict[str, Any]) -> Self:
        return cls(**dict(_LogisticFile.model_validate(content)))
