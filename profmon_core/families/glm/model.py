"""What the models of pass/fail data and of counts do alike."""

from abc import abstractmethod
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, ClassVar, Self

import numpy as np
from numpy.random import Generator
from pydantic import FiniteFloat

from profmon_core.arrays import Flags, Floats
from profmon_core.curves.least_squares import SampleDesigns
from profmon_core.curves.log_x import off_scale, scale_names
from profmon_core.curves.polynomial import sum_of_terms
from profmon_core.families.base.baseline_record import BaselineRecord
from profmon_core.families.base.fitted_ranks import rank_forms
from profmon_core.families.base.model import ModelFile
from profmon_core.families.base.parameters import IN_SIGMAS, Parameter
from profmon_core.families.base.serial import predictions
from profmon_core.families.base.standard_forms import OutcomeForm, Points, StandardForm
from profmon_core.families.base.views import RateView
from profmon_core.families.glm.process import GlmProcess
from profmon_core.families.glm.single_sample import JudgedEvents
from profmon_core.families.glm.stand_in import GlmStandIn
from profmon_core.profiles import Profiles

_PREDICTOR = IN_SIGMAS._replace(
    help="In units of the predictor's own σ", small=0.2, clear=0.5, hidden=(0.3, 0.6)
)
_LEAST_TRIALS_FOR_A_CURVE = 5
_LARGEST_OFFSET = 3


class GlmFile(ModelFile):
    coefficients: Any
    predictor_mean: Any
    predictor_covariance: Any
    points: int
    fixed_predictors: bool = False
    x: Any = None
    log_x: bool = False
    between: Any = None
    record: BaselineRecord | None = None
    overdispersion: FiniteFloat = 0


class GlmModel(JudgedEvents):
    """Its effects are the link at the usual predictors, and then its slopes."""

    link_name: ClassVar[str]

    @abstractmethod
    def _effect_parameters(self) -> list[Parameter]: ...

    @abstractmethod
    def _effect_change(self, parameter: Parameter, size: float) -> float:
        """What a shift adds to an effect."""

    @abstractmethod
    def _sizes(self, count: int) -> dict[str, Any]:
        """The fields of `Profiles` that hold so many points' trials or exposure."""

    @property
    @abstractmethod
    def _sample_size(self) -> str: ...

    def as_parameters(self, effects: Floats) -> Floats:
        """Rows of effects, as users are told them."""
        return effects

    def effects_of(self, standard: Floats) -> Floats:
        return np.concatenate([standard[..., :1], self.raw(standard)[..., 1:]], axis=-1)

    def reported(self, standard: Floats) -> Floats:
        return self.as_parameters(self.effects_of(standard))

    @property
    def predictor_names(self) -> list[str]:
        return scale_names(self.x_names, self.log_x)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.equations()[0]}; {self._sample_size}>"

    def equations(self) -> list[str]:
        return [
            f"{self.link_name} of {self.y_names[0]} = {sum_of_terms(self.coefficients, self.predictor_names)}"
        ]

    def facts(self) -> list[str]:
        predictors = zip(self.predictor_names, self.predictor_mean, self.spreads, strict=True)
        watched = [f"“{name}” has mean {mean:.4g} and σ {sigma:.3g}." for name, mean, sigma in predictors]
        if self.fixed_predictors:
            watched = ["The predictors are set, not random, so they are not watched."]
        return [f"A sample has {self._sample_size} each.", *watched, *self._extra_variation()]

    def _extra_variation(self) -> list[str]:
        if self.between is None:
            return []
        rate = self.distribution.rate(self.standard_coefficients[:1])
        inflation = self.inflation(rate, np.array([self.trials]))[0]
        return [
            f"From sample to sample, the {self.link_name} varies with a σ of "
            f"{self.between[0, 0] ** 0.5:.2g}, and a typical point scatters {inflation**0.5:.1f} times as "
            "much as chance alone would make it."
        ]

    @cached_property
    def parameters(self) -> list[Parameter]:
        own = zip(self.x_names, self.predictor_names, self.predictor_mean, self.spreads, strict=True)
        predictors = [
            Parameter(f"mean({key})", f"mean of {name}", mean, spread, _PREDICTOR, "predictor", (i,))
            for i, (key, name, mean, spread) in enumerate(own)
        ]
        return self._effect_parameters() + predictors * (not self.fixed_predictors)

    def named_values(self) -> dict[str, float]:
        keys = (one.key for one in self.parameters)
        return super().named_values() | dict(zip(keys, self.coefficients.tolist(), strict=False))

    def with_shift(self, parameter: Parameter, size: float) -> Self:
        (i,), mean, coefficients = parameter.index, self.predictor_mean.copy(), self.coefficients.copy()
        if parameter.role == "predictor":
            mean[i] += size * parameter.unit
        else:
            coefficients[i] += (change := self._effect_change(parameter, size))
            coefficients[0] -= change * mean[i - 1] if i else 0
        return replace(self, coefficients=coefficients, predictor_mean=mean)

    def draw(self, ids: tuple[str, ...], rng: Generator) -> Profiles:
        if self.x is None:
            noise = rng.standard_normal((len(ids) * self.points, len(self.x_names)))
            x = off_scale(self.predictor_mean + noise @ self.predictor_factor.T, self.log_x)
        else:
            x = np.tile(self.x, (len(ids), 1))
        rates = self.mean(x)[:, 0]
        if len(rows := self.between_rows):
            columns = np.column_stack([np.ones(len(x)), self.standard_x(x)])
            effects, own = (
                columns @ rows.T,
                rng.standard_normal((len(ids), len(rows))).repeat(self.points, axis=0),
            )
            link = self.distribution.median_link(
                columns @ self.standard_coefficients, (effects**2).sum(axis=1)
            )
            rates = self.distribution.rate(link + (effects * own).sum(axis=1))
        events = self.distribution.draw(rng, rates, self.trials, self.overdispersion)[:, None]
        offsets = np.arange(len(ids) + 1) * self.points
        return Profiles(
            ids, offsets, x, events, x_names=self.x_names, y_names=self.y_names, **self._sizes(len(x))
        )

    def usual_sample(self) -> Profiles:
        steps = np.vstack([np.zeros(len(self.x_names)), np.diag(self.spreads)])
        sample = (
            self.with_set_points(off_scale(self.predictor_mean + steps, self.log_x))
            if self.x is None
            else self
        )
        drawn = sample.draw(("1",), np.random.default_rng(0))
        return replace(drawn, y=np.rint(self.trials * self.mean(drawn.x)))

    @cached_property
    def standard_forms(self) -> tuple[StandardForm, ...]:
        sizes = self.points, self.trials, 0 if self.fixed_predictors else len(self.x_names)
        set_points = None if self.x is None else self.standard_x(self.x).round(9).tolist()
        key = [self.kind, self.standard_coefficients.round(9).tolist(), set_points, *sizes]
        key += [self.between_rows.round(9).tolist(), round(self.overdispersion, 12)]
        form = OutcomeForm(
            self.standard_points if self.serial is None else self._unpredicted_points,
            partial(GlmProcess.seen_by, self),
            partial(GlmProcess.misestimated, self),
            key,
            [],
            self.standard_coefficients,
            self.reported,
            self.distribution.poisson,
            self.between_rows,
            *sizes,
            partial(GlmStandIn.of, self),
        )
        if self.record is not None:
            self.record.check_widths(len(self.parameters), len(self.coefficients))
        return (form, *rank_forms(self, self.scores))

    def scores(self, data: Profiles) -> Floats:
        """The coefficients' scores, the level first, and then those of any random predictors."""
        sums = np.add.reduceat(self.standard_x(data.x), data.offsets[:-1]) / np.sqrt(data.sizes)[:, None]
        own = [self._whitened_score(points)[0] for points in self.sample_points(data)]
        return np.hstack([own, sums[:, : 0 if self.fixed_predictors else None]])

    def _whitened_score(self, points: Floats) -> tuple[Floats, Floats]:
        """With the Cholesky factor of its information."""
        score, information = self.distribution.score(points, self.standard_coefficients)
        if self.between is not None:  # the score of the widened likelihood
            score = np.linalg.solve(np.eye(len(score)) + information @ self.between, score)
        factor = np.linalg.cholesky(self.widened(information) + 1e-12 * np.eye(len(score)))
        return np.linalg.solve(factor, score), factor

    def _unpredicted_points(self, data: Profiles) -> Points:
        """Reweighted as an offset would have it, by what each sample's predecessor predicts."""
        assert self.serial is not None
        scores, factors = map(
            np.array, zip(*map(self._whitened_score, self.sample_points(data)), strict=True)
        )
        changes = np.linalg.solve(factors.mT, predictions(scores, self.serial)[:, :, None])[data.owners, :, 0]
        points, usual = self.standard_points(data), self.standard_coefficients
        x, counts = points.values[0, :-2], points.values[0, -2:]
        offsets = (changes[:, 0] + (changes[:, 1:] * x.T).sum(axis=1)).clip(-_LARGEST_OFFSET, _LARGEST_OFFSET)
        counts[:] = self.distribution.with_offset(counts[0], counts[1], usual[0] + usual[1:] @ x, offsets)
        return points

    def usable(self, data: Profiles) -> Flags:
        columns = np.column_stack([np.ones(len(data.x)), self.standard_x(data.x)])
        return SampleDesigns(columns, data.offsets, columns.shape[1]).usable

    def same_design(self, other: Self) -> bool:
        return len({(len(one.coefficients), one.points, one.trials, one.log_x) for one in (self, other)}) == 1

    def view(self) -> RateView:
        x, poisson = None, self.distribution.poisson
        if len(self.x_names) == 1 and (poisson or self.trials >= _LEAST_TRIALS_FOR_A_CURVE):
            low, high = (-2.5, 2.5) if self.x is None else np.sort(self.standard_x(self.x)[:, 0])[[0, -1]]
            x = off_scale(
                self.predictor_mean + np.linspace(low, high, 80)[:, None] * self.spreads, self.log_x
            )
        return RateView(self.mean, self.predictor_mean, self.spreads, x, in_percent=not poisson)

    def file_form(self) -> dict[str, Any]:
        return super().file_form() | {
            "log_x": self.log_x or None,
            "overdispersion": self.overdispersion or None,
        }
