"""One sample of measurements on its own: its fit, its scatter, its shape and its wildest reading."""

import math
from abc import abstractmethod
from collections.abc import Collection
from functools import cached_property
from typing import Self

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.families.base.model import Model
from profmon_core.families.base.oddities import Oddities
from profmon_core.families.base.parameters import Parameter
from profmon_core.families.base.single_sample import (
    OwnResiduals,
    SampleTests,
    bends_of,
    evidence,
    formula_oddities,
    independent_samples,
    limit_of,
    place_of,
    places_among,
)
from profmon_core.families.base.validation import FARTHEST
from profmon_core.families.measured.regression import CurveRegression
from profmon_core.families.measured.standard_units import SampleFits, fit_samples
from profmon_core.problems import name_and_unit, rounded, told_apart
from profmon_core.profiles import Profiles

_CLEAR = 3.0  # standard errors, for a parameter to be named
_MOST_NAMED = 2
_ORDINARY = 6  # evidence, as a χ², that chance often gives
_ROUNDING = 1e-24  # what rounding leaves of a sum of squares
_DRAGGED = 4  # scatter moves a fit too, by up to this many times its variance


class JudgedCurve(CurveRegression, Model):
    """The part of a least-squares model that judges one sample."""

    @abstractmethod
    def effects_after(self, changes: Floats) -> Floats:
        """Samples × effects, from each sample's change of the coefficients."""

    @abstractmethod
    def unit_of(self, parameter: Parameter) -> str | None:
        """What follows an effect's value in a sentence. None where the value would tell a reader nothing."""

    def loosened(self) -> Self:
        """A model that fits each sample by its own curve, however far that is from this one."""
        return self

    def oddities(self, samples: Profiles, usual: Profiles) -> Oddities:
        return formula_oddities(MeasuredTests, self, samples, usual)


class MeasuredTests(SampleTests[JudgedCurve]):
    @cached_property
    def _fits(self) -> SampleFits:
        return fit_samples(self.model, self.data)

    @property
    def _freedom(self) -> float:
        return self.model.baseline.freedom if self.model.baseline else math.inf

    @property
    def estimated(self) -> float:
        return self._freedom if self.model.between is None else super().estimated

    @cached_property
    def _scales(self) -> Floats:
        """Points × responses: each reading's σ about its sample's curve."""
        return self.model.sigmas / self.model.root_weights(self.data.x, self.data.weights)[:, None]

    @cached_property
    def _usual(self) -> Floats:
        known, usual = self.model.has_value(self.data.x), self.data.y.copy()
        usual[known] = self.model.mean(self.data.x[known])
        return usual

    @cached_property
    def _departures(self) -> Floats:
        model, (_, q, p) = self.model, self.model.shape
        columns, samples = model.columns(self.data.x), independent_samples(model)
        error = (model.orthonormal(columns) ** 2).sum(axis=1, keepdims=True) * model.sigmas**2 / samples
        variances = self._scales**2 * (1 + model.has_mean_curve / samples) + error
        if model.between is not None:
            own = np.einsum("akbk->kab", model.between.reshape(q, p, q, p))
            variances += (1 + 1 / samples) * ((columns @ own) * columns).sum(axis=2).T
        return ((self.data.y - self._usual) / np.sqrt(variances)).clip(-FARTHEST, FARTHEST)

    def departures(self) -> Floats:
        return self._departures

    @cached_property
    def _residuals(self) -> OwnResiduals:
        model, data, fits = self.model, self.data, self._fits
        bends = bends_of(places_among(data.x, model.x), model.shape[1], model.shape[0])
        values = fits.residuals / math.sqrt(1 + model.has_mean_curve / independent_samples(model))
        return OwnResiduals(data, fits.designs, values, data.sizes, bends / self._scales[:, :1])

    def _unmixed(self, values: Floats) -> Floats:
        """From independent values to each response's own σ."""
        return values @ (self.model.scatter_factor / self.model.sigmas[:, None]).T

    @cached_property
    def _studentised(self) -> Floats:
        return self._unmixed(self._residuals.values) / np.sqrt(self._residuals.room)[:, None]

    @cached_property
    def _fit_squares(self) -> Floats:
        """With the error of the baseline's own fit, which weighs more in a larger sample."""
        model, fits = self.model, self._fits
        size = (fits.designs.triangles**2).sum(axis=(1, 2)) / model.shape[1] if model.between is None else 1
        return (fits.whitened() ** 2).sum(axis=1) / (1 + size / independent_samples(model))

    def _fit_limit(self) -> Floats:
        """Hotelling's, for the directions whose spread was estimated."""
        model, (_, q, p) = self.model, self.model.shape
        freedom, directions = self._freedom, p
        if varying := int((np.linalg.eigvalsh(model.standard_between) > 1).sum()):
            freedom, directions = max(independent_samples(model) - 1, varying + 3), varying
        left = max(freedom - directions + 1, 1)
        return limit_of("fit", q * p, left) * (1 + (directions - 1) / left)

    @property
    def noise(self) -> Floats:
        """Points × responses, N(0, 1) in control. Where curves vary, it is about each sample's own."""
        return self._departures if self.model.between is None else self._studentised

    def ratios(self) -> dict[str, Floats]:
        return self._residuals.ratios(self._freedom) | {
            "fit": np.sqrt(self._fit_squares / self._fit_limit()),
            "reading": self.reading_ratios(self.noise, self._freedom),
        }

    def recorded_ratios(self, features: Floats) -> dict[str, Floats]:
        model, (n, q, p) = self.model, self.model.shape
        back = np.linalg.inv(model.scatter_factor / model.sigmas[:, None])
        u = (features[:, : q * p].reshape(-1, q, p) @ back.T).reshape(-1, q * p)
        variance = 2 / (9 * (n - q))
        squares = (n - q) * (1 - variance + features[:, q * p :] * variance**0.5).clip(0) ** 3
        return {
            "fit": np.sqrt((np.linalg.solve(model.spread_factor, u.T) ** 2).sum(axis=0) / self._fit_limit()),
            "scatter": np.sqrt(squares.max(axis=1) / limit_of("scatter", n - q, self._freedom, p)),
        }

    def reading_words(self, point: int, response: int) -> str:
        name, unit = name_and_unit(self.data.y_names[response])
        usual, own = told_apart(self._usual[point, response], self.data.y[point, response])
        return f"{name} is {own}{unit}, against the usual {usual}{unit}"

    @cached_property
    def _own(self) -> "MeasuredTests":
        """About each sample's own curve, however far that is from the usual one."""
        loose = self.model.loosened()
        return self if loose is self.model else MeasuredTests(loose, self.data)

    def reasons(self, position: int, failed: Collection[str]) -> list[str]:
        own, (_, q, p) = self._own, self.model.shape
        fit, squares = float(self._fit_squares[position]), float(own._residuals.squares[position])
        freedom = int(own._residuals.freedoms[position]) * p
        wildest = own.furthest(own._studentised, position)
        misfit = own._residuals.misfit(position, float(own._studentised[wildest]) ** 2)
        if self.model.between is None:
            furthest = self.furthest(self._departures, position)
            alone, readings = float(self._departures[furthest]) ** 2, freedom + q * p
            rest = evidence(fit + float(self._residuals.squares[position]) - alone, readings - 1)
            explains = (
                evidence(alone, 1) + rest - 2 * math.log(readings) > evidence(fit, q * p) + misfit.evidence
            )
            if (rest < _ORDINARY and explains) or {*failed} - {"length"} == {"reading"}:
                place = place_of(self.data, furthest[0])
                return [f"One reading is far off: at {place}, {self.reading_words(*furthest)}."]
        is_moved = "fit" in failed
        is_rough = not {"scatter", "shape", "reading"}.isdisjoint(failed) and misfit.evidence > _ORDINARY
        is_rough = is_rough or not (is_moved or evidence(fit, q * p) > misfit.evidence)
        is_rough = is_rough and squares > _ROUNDING * fit
        if is_rough and misfit.test != "shape" and fit / (q * p) < _DRAGGED * squares / freedom:
            is_moved = False
        moved = self._fit_reasons(position, "length" in failed) if is_moved or not is_rough else []
        return [*moved, own._misfit_reason(position, misfit.test)] if is_rough else moved

    def _misfit_reason(self, position: int, test: str) -> str:
        residuals, model = self._residuals, self.model
        if test == "scatter":
            variances = self._variances[position]
            usual = self._scatters[k := int(variances.argmax())]
            times, unit = math.sqrt(variances[k]), name_and_unit(model.y_names[k])[1]
            if model.weighting is not None:
                return f"The {usual[0]} is {rounded(times)} times the usual."
            before, after = told_apart(usual[1], usual[1] * times)
            return f"The {usual[0]} is {after}{unit}, against the usual {before}{unit}."
        point, k = self.furthest(self._studentised if test == "reading" else self._pattern, position)
        (name, unit), place, y = name_and_unit(model.y_names[k]), place_of(self.data, point), self.data.y
        if test == "reading":
            apart = self._studentised[point, k] * self._scales[point, k] / math.sqrt(residuals.room[point])
            expected, found = told_apart(y[point, k] - apart, y[point, k])
            return (
                f"One reading is far off: at {place}, {name} is {found}{unit}, where the other readings "
                f"give {expected}{unit}."
            )
        apart = self._pattern[point, k] * self._scales[point, k]
        return (
            f"Its shape is unusual: near {place}, {name} lies about {rounded(abs(apart))}{unit} "
            f"{'above' if apart > 0 else 'below'} its own fitted curve."
        )

    @cached_property
    def _scatters(self) -> list[tuple[str, float]]:
        return [(one.label, one.value) for one in self.model.parameters if one.role == "sigma"]

    @cached_property
    def _variances(self) -> Floats:
        """Samples × responses, as multiples of the usual ones."""
        squares = np.add.reduceat(self._unmixed(self._residuals.values) ** 2, self.data.offsets[:-1])
        return squares / self._residuals.freedoms[:, None]

    @cached_property
    def _pattern(self) -> Floats:
        return self._unmixed(self._residuals.pattern)

    @cached_property
    def _effects(self) -> tuple[Floats, Floats]:
        """Samples × effects: each sample's own values, and how many standard errors they are off."""
        model, fits = self.model, self._own._fits
        changes = np.linalg.solve(model.triangle, fits.estimates) @ model.scatter_factor.T
        values = model.effects_after(changes)
        usual = [one.value for one in model.parameters[: values.shape[1]]]
        return values, np.abs(values - usual) / np.linalg.norm(model.effects_per_chart_unit, axis=1)

    @cached_property
    def _fitted(self) -> tuple[Floats, Floats]:
        """Each sample's own curve at its points, and how far that is from the usual one, in σ."""
        fitted = self.data.y - self._own._unmixed(self._own._fits.residuals) * self._scales
        return fitted, (fitted - self._usual) / self._scales

    def _fit_reasons(self, position: int, is_short: bool) -> list[str]:
        """Part of a curve does not tell its parameters, so it is told by its height."""
        values, errors = (own[position].tolist() for own in self._effects)
        clear = sorted((j for j, error in enumerate(errors) if error > _CLEAR), key=lambda j: -errors[j])
        found, named = [], [] if is_short else clear[:_MOST_NAMED]
        for parameter, value in ((self.model.parameters[j], values[j]) for j in sorted(named)):
            if (unit := self.model.unit_of(parameter)) is not None:
                usual, own = told_apart(parameter.value, value)
                label = parameter.label.replace(f" ({unit.strip()})", "")  # its values carry the unit
                found.append(f"The {label} is {own}{unit}, against the usual {usual}{unit}.")
        if found and len(found) == len(named):
            return found
        fitted, apart = self._fitted
        point, k = self.furthest(apart, position)
        (name, unit), (usual, own) = (
            name_and_unit(self.data.y_names[k]),
            told_apart(self._usual[point, k], fitted[point, k]),
        )
        place = place_of(self.data, point)
        return [
            *found,
            f"At {place}, the curve of {name} lies at {own}{unit}, against the usual {usual}{unit}.",
        ]
