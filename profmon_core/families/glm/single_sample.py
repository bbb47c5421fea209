"""One sample of counted events on its own. Likelihood ratios keep their level where events are few."""

import math
from collections.abc import Collection
from functools import cached_property

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.curves.least_squares import SampleDesigns
from profmon_core.curves.log_x import off_scale
from profmon_core.families.base.model import Model
from profmon_core.families.base.oddities import Oddities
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
from profmon_core.families.glm.regression import GlmRegression
from profmon_core.problems import name_and_unit, rounded, told_apart
from profmon_core.profiles import Profiles

_ROUNDS, _LONGEST_STEP, _SETTLED = 30, 2.0, 1e-3  # of a fit; the last two on the scale of the link
_VAGUE = 400.0  # a prior variance that only keeps a fit finite
_FARTHEST = 1e3  # of a predictor, in its σ
_LEAST_VARIANCE = 1.0  # of a count that can show scatter
_ORDINARY = 6  # evidence, as a χ², that chance often gives


class JudgedEvents(GlmRegression, Model):
    """The part of a GLM that judges one sample."""

    def oddities(self, samples: Profiles, usual: Profiles) -> Oddities:
        return formula_oddities(GlmTests, self, samples, usual)


class GlmTests(SampleTests[JudgedEvents]):
    def _sums(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.data.offsets[:-1])

    @cached_property
    def _columns(self) -> Floats:
        x = self.model.standard_x(self.data.x).clip(-_FARTHEST, _FARTHEST)
        return np.column_stack([np.ones(len(x)), x])

    @cached_property
    def _usual_link(self) -> Floats:
        return self._columns @ self.model.standard_coefficients

    @cached_property
    def _usual(self) -> Floats:
        """The events to expect at each point."""
        return self.data.denominators * self.model.distribution.rate(self._usual_link)

    @cached_property
    def _spread(self) -> Floats:
        """The covariance of a good sample's true coefficients about the estimated ones."""
        model, samples = self.model, independent_samples(self.model)
        between = model.between_rows.T @ model.between_rows
        return between + (between + model.sampling_covariance) / samples

    def _weights(self, link: Floats) -> Floats:
        """Overdispersed points count less."""
        return 1 / self.model.inflation(self.model.distribution.rate(link), self.data.denominators)

    def _deviances(self, link: Floats) -> Floats:
        return self.model.distribution.deviances(self.data.y[:, 0], self.data.denominators, link)

    def _fit(self, start: Floats, prior: Floats) -> tuple[Floats, Floats]:
        """The likeliest link under a normal `prior` about `start`, and each sample's deviance with it."""
        distribution, data, columns = self.model.distribution, self.data, self._columns
        weights, owners, q = self._weights(self._usual_link), data.owners, columns.shape[1]
        change, pull, link = np.zeros((len(data), q)), np.zeros((len(data), q)), start
        going = np.ones(len(data), dtype=bool)
        for _ in range(_ROUNDS):
            rates = distribution.rate(link)
            score = self._sums(columns * (weights * (data.y[:, 0] - data.denominators * rates))[:, None])
            weighted = columns * (weights * data.denominators * distribution.variance(rates))[:, None]
            gram = np.stack([self._sums(weighted * column[:, None]) for column in columns.T], axis=1)
            gram += 1e-10 * np.eye(q) * gram
            step = np.linalg.solve(np.eye(q) + gram @ prior, (score - pull)[:, :, None])[:, :, 0]
            length = np.abs(step @ prior).max(axis=1)
            pull += step * (going / np.maximum(length / _LONGEST_STEP, 1))[:, None]
            change = pull @ prior
            link = start + (columns * change[owners]).sum(axis=1)
            if not (going := going & (length > _SETTLED)).any():
                break
        return link, self._sums(weights * self._deviances(link)) + (pull * change).sum(axis=1)

    @cached_property
    def _own(self) -> tuple[Floats, Floats]:
        return self._fit(self._usual_link, _VAGUE * np.eye(self._columns.shape[1]))

    @cached_property
    def _fit_squares(self) -> Floats:
        variances = ((self._columns @ self.model.between_rows.T) ** 2).sum(axis=1)
        start = self.model.distribution.median_link(self._usual_link, variances)
        return (self._fit(start, self._spread)[1] - self._own[1]).clip(0)

    def _fit_limit(self) -> Floats:
        model, q = self.model, len(self.model.coefficients)
        sizes = np.linalg.eigvals(
            model.between_rows.T @ model.between_rows @ np.linalg.pinv(model.sampling_covariance)
        )
        if not (varying := int((sizes.real > 1).sum())):
            return limit_of("fit", q, math.inf if model.between is None else 4 * self.estimated)
        left = max(self.estimated - varying + 1, 4)
        return limit_of("fit", q, left) * (1 + (varying - 1) / left)

    @property
    def _freedom(self) -> float:
        """Behind the overdispersion."""
        size, q = self.model.baseline, len(self.model.coefficients)
        return math.inf if size is None or self.model.between is None else size.freedom - q * size.samples

    def _signed(self, link: Floats) -> Floats:
        """Deviance residuals, of the negative binomial or its like where points are overdispersed."""
        distribution, data = self.model.distribution, self.data
        apart = data.y[:, 0] - data.denominators * distribution.rate(link)
        return np.sign(apart) * np.sqrt(self._deviances(link) * self._weights(link))

    @cached_property
    def _residuals(self) -> OwnResiduals:
        model, data, link = self.model, self.data, self._own[0]
        variances = data.denominators * model.distribution.variance(model.distribution.rate(link))
        telling = variances >= _LEAST_VARIANCE
        roots = (telling * np.sqrt(variances * self._weights(link)))[:, None]
        small = 1 / np.maximum(variances, _LEAST_VARIANCE)  # a deviance's mean is above 1 for small counts
        values = telling * self._signed(link) / np.sqrt(1 + (small + small**2) / 6)
        places = self._columns[:, 1:] / 3 if model.x is None else places_among(data.x, model.x)
        bends = bends_of(places, self._columns.shape[1], model.points) * roots
        designs = SampleDesigns(self._columns * roots, data.offsets, self._columns.shape[1])
        return OwnResiduals(
            data, designs, values[:, None], np.add.reduceat(telling * 1, data.offsets[:-1]), bends
        )

    @cached_property
    def _studentised(self) -> Floats:
        residuals = self._residuals
        return (
            residuals.values * ((residuals.freedoms[self.data.owners] > 0) / np.sqrt(residuals.room))[:, None]
        )

    @cached_property
    def _departures(self) -> Floats:
        distribution, link = self.model.distribution, self._usual_link
        variances = self.data.denominators * distribution.variance(distribution.rate(link))
        shared = ((self._columns @ self._spread) * self._columns).sum(axis=1)
        return (self._signed(link) / np.sqrt(1 + shared * variances * self._weights(link)))[:, None]

    def departures(self) -> Floats:
        return self._departures

    @cached_property
    def _predictors(self) -> Floats:
        """Each sample's mean predictors, in their σ."""
        return self._sums(self._columns[:, 1:]) / self.data.sizes[:, None]

    def ratios(self) -> dict[str, Floats]:
        model, readings = self.model, self._departures if self.model.between is None else self._studentised
        found = self._residuals.ratios(self._freedom) | {
            "fit": np.sqrt(self._fit_squares / self._fit_limit()),
            "reading": self.reading_ratios(readings, self._freedom),
        }
        if not model.fixed_predictors:
            known = model.baseline.freedom if model.baseline else math.inf
            squares = (self._predictors**2).sum(axis=1) / (1 / self.data.sizes + 1 / known)
            found["predictors"] = np.sqrt(squares / limit_of("predictors", len(model.x_names), known))
        return found

    def recorded_ratios(self, features: Floats) -> dict[str, Floats]:
        q = len(self.model.coefficients)
        return {
            "fit": np.sqrt((features[:, :q] ** 2).sum(axis=1) / self._fit_limit()),
            "predictors": np.sqrt(
                (features[:, q:] ** 2).sum(axis=1) / limit_of("predictors", q - 1, math.inf)
            ),
        }

    def _beside(self, events: float, size: float, expected: float, opening: str = "the usual") -> str:
        """Such as "fail is 12 of 30, against the usual 3.1"."""
        name, out_of = self.data.y_names[0], "" if self.model.distribution.poisson else f" of {size:,.0f}"
        usual = f"{expected:,.0f}" if expected >= 10 else rounded(expected)
        return f"the count of {name} is {events:,.15g}{out_of}, against {opening} {usual}"

    def reading_words(self, point: int, response: int) -> str:
        return self._beside(self.data.y[point, 0], self.data.denominators[point], self._usual[point])

    @cached_property
    def _totals(self) -> Floats:
        """Points × (events, size, usual events)."""
        return np.column_stack([self.data.y, self.data.denominators, self._usual])

    def reasons(self, position: int, failed: Collection[str]) -> list[str]:
        found = [self._predictor_reason(position)] if "predictors" in failed else []
        if not (others := {*failed} - {"predictors", "length"}):
            return found
        residuals, q, fit = self._residuals, self._columns.shape[1], float(self._fit_squares[position])
        wildest = self.furthest(self._studentised, position)
        misfit = residuals.misfit(position, float(self._studentised[wildest]) ** 2)
        if self.model.between is None:
            furthest, points = self.furthest(self._departures, position), self.points_of(position)
            alone, freedom = float(self._departures[furthest]) ** 2, int(residuals.freedoms[position]) + q
            rest = evidence(fit + float(residuals.squares[position]) - alone, freedom - 1)
            gain = evidence(alone, 1) + rest - 2 * math.log(points.stop - points.start)
            if (rest < _ORDINARY and gain > evidence(fit, q) + misfit.evidence) or others == {"reading"}:
                place = place_of(self.data, furthest[0])
                return [*found, f"One point is far off: at {place}, {self.reading_words(*furthest)}."]
        is_rough = "fit" not in others or (others != {"fit"} and misfit.evidence > _ORDINARY)
        found += [self._fit_reason(position)] if "fit" in others else []
        return [*found, self._misfit_reason(position, misfit.test)] if is_rough else found

    def _predictor_reason(self, position: int) -> str:
        model = self.model
        apart = self._predictors[position] @ model.predictor_factor.T
        i = int(np.abs(apart / model.spreads).argmax())
        means = off_scale(model.predictor_mean + np.outer([0, 1], apart), model.log_x)[:, i]
        (name, unit), (usual, own) = name_and_unit(model.x_names[i]), told_apart(*means)
        return f"The mean of {name} is {own}{unit}, against the usual {usual}{unit}."

    @cached_property
    def _turns(self) -> Floats:
        """Samples × (the level, then each predictor): the score of its coefficient, in standard errors."""
        model, data = self.model, self.data
        weights, apart = self._weights(self._usual_link), data.y[:, 0] - self._usual
        variances = weights * data.denominators * model.distribution.variance(self._usual / data.denominators)
        centres = self._sums(data.x * variances[:, None]) / (self._sums(variances)[:, None] + 1e-300)
        columns = np.column_stack([np.ones(len(data.x)), data.x - centres[data.owners]])
        sizes = np.sqrt(self._sums(columns**2 * variances[:, None])) + 1e-300
        return np.abs(self._sums(columns * (weights * apart)[:, None])) / sizes

    def _fit_reason(self, position: int) -> str:
        points, turn = self.points_of(position), int(self._turns[position].argmax())
        totals = self._totals[points]
        if not turn:
            return f"In all, {self._beside(*totals.sum(axis=0))}."
        x, (name, unit) = self.data.x[points, turn - 1], name_and_unit(self.data.x_names[turn - 1])
        middle = np.sort(x)[(len(x) - 1) // 2]
        low = x <= middle if middle < x.max() else x < middle
        events, size, usual = totals[~low].sum(axis=0)
        edge = f"{x[low].max():.4g}{unit}".replace("-", "−")
        return (
            f"The effect of {name} is unusual. Up to {edge}, {self._beside(*totals[low].sum(axis=0))}; "
            f"above, it is {self._beside(events, size, usual).rpartition(' is ')[2]}."
        )

    def _misfit_reason(self, position: int, test: str) -> str:
        residuals, data = self._residuals, self.data
        if test == "scatter":
            times = math.sqrt(residuals.squares[position] / max(residuals.freedoms[position], 1))
            return f"The counts of {data.y_names[0]} scatter {rounded(times)} times as much as usual."
        point, _ = self.furthest(self._studentised if test == "reading" else residuals.pattern, position)
        events, size, _ = self._totals[point]
        fitted = size * float(self.model.distribution.rate(self._own[0][point : point + 1])[0])
        opening = "One point is far off" if test == "reading" else "Its shape is unusual"
        return f"{opening}: at {place_of(data, point)}, {self._beside(events, size, fitted, 'a fitted')}."
