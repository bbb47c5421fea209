"""The in-control model of pass/fail profiles."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
from numpy.random import Generator

from profmon_core.arrays import Flags
from profmon_core.curves.least_squares import SampleDesigns
from profmon_core.curves.polynomial import sum_of_terms
from profmon_core.families.glm.parameters import logistic_parameters, logistic_sentence
from profmon_core.families.glm.process import LogisticProcess
from profmon_core.families.glm.regression import LogisticRegression
from profmon_core.families.model import Model, ModelFile
from profmon_core.families.parameters import Extent, Movement, Parameter
from profmon_core.families.standard_forms import OutcomeForm, StandardForm
from profmon_core.families.views import RateView
from profmon_core.problems import counted
from profmon_core.profiles import Profiles


class _LogisticFile(ModelFile):
    coefficients: Any
    predictor_mean: Any
    predictor_covariance: Any
    points: int
    trials: int = 1
    fixed_predictors: bool = False
    x: Any = None
    event: str | None = None


class LogisticModel(LogisticRegression, Model):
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

    def __repr__(self) -> str:
        return f"<LogisticModel: {self.equations()[0]}; {self.points} points of {self.trials} trials>"

    def equations(self) -> list[str]:
        return [f"log odds of {self.y_names[0]} = {sum_of_terms(self.coefficients, list(self.x_names))}"]

    def facts(self) -> list[str]:
        size = f"A sample has {counted(self.points, 'point')} of {counted(self.trials, 'trial')} each."
        if self.fixed_predictors:
            return [size, "The predictors are set, not random, so they are not watched."]
        predictors = zip(self.x_names, self.predictor_mean, self.spreads, strict=True)
        return [
            size,
            *(f"“{name}” has mean {mean:.4g} and σ {sigma:.3g}." for name, mean, sigma in predictors),
        ]

    def sentences(self, movements: Sequence[Movement], extent: Extent) -> list[str]:
        return [logistic_sentence(self, movement, extent) for movement in movements]

    @cached_property
    def parameters(self) -> list[Parameter]:
        return logistic_parameters(self)

    def with_shift(self, parameter: Parameter, size: float) -> Self:
        (i,), change = parameter.index, size * parameter.unit
        mean, coefficients = self.predictor_mean.copy(), self.coefficients.copy()
        if parameter.role == "predictor":
            mean[i] += change
        else:
            coefficients[i] += change
            coefficients[0] -= change * mean[i - 1] if i else 0
        return replace(self, coefficients=coefficients, predictor_mean=mean)

    def draw(self, ids: tuple[str, ...], rng: Generator) -> Profiles:
        if self.x is None:
            noise = rng.standard_normal((len(ids) * self.points, len(self.x_names)))
            x = self.predictor_mean + noise @ self.predictor_factor.T
        else:
            x = np.tile(self.x, (len(ids), 1))
        events = rng.binomial(self.trials, self.mean(x)).astype(np.float64)
        offsets, trials = np.arange(len(ids) + 1) * self.points, np.full(len(x), float(self.trials))
        return Profiles(ids, offsets, x, events, trials, x_names=self.x_names, y_names=self.y_names)

    def usual_sample(self) -> Profiles:
        steps = np.vstack([np.zeros(len(self.x_names)), np.diag(self.spreads)])
        sample = self.with_set_points(self.predictor_mean + steps) if self.x is None else self
        drawn = sample.draw(("1",), np.random.default_rng(0))
        return replace(drawn, y=np.rint(self.trials * self.mean(drawn.x)))

    @cached_property
    def standard_forms(self) -> tuple[StandardForm, ...]:
        sizes = self.points, self.trials, 0 if self.fixed_predictors else len(self.x_names)
        set_points = None if self.x is None else self.standard_x(self.x).round(9).tolist()
        key = [self.standard_coefficients.round(9).tolist(), set_points, *sizes]
        processes = partial(LogisticProcess.seen_by, self), partial(LogisticProcess.misestimated, self)
        return (
            OutcomeForm(
                self.standard_points, *processes, key, [], self.standard_coefficients, self.raw, *sizes
            ),
        )

    def usable(self, data: Profiles) -> Flags:
        columns = np.column_stack([np.ones(len(data.x)), self.standard_x(data.x)])
        return SampleDesigns(columns, data.offsets, columns.shape[1]).usable

    def same_design(self, other: Self) -> bool:
        return len({(len(one.coefficients), one.points, one.trials) for one in (self, other)}) == 1

    def view(self) -> RateView:
        return RateView(self.mean, self.predictor_mean, self.spreads)

    @classmethod
    def from_file(cls, content: dict[str, Any]) -> Self:
        return cls(**dict(_LogisticFile.model_validate(content)))
