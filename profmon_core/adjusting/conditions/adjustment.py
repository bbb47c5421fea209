"""Samples as they would have been under the baseline's average conditions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from profmon_core.adjusting.conditions import choosing
from profmon_core.adjusting.conditions.effects import ConditionEffect
from profmon_core.adjusting.conditions.overreach import FEWEST_WEIGHED, MOST_WEIGHED, MOSTLY_BEYOND, Overreach
from profmon_core.adjusting.conditions.places import Knots, Stencil
from profmon_core.adjusting.conditions.regression import (
    Frame,
    ResponseEffects,
    Uncertainty,
    leverages,
    response_fits,
    restored,
)
from profmon_core.adjusting.conditions.terms import Condition, values_of
from profmon_core.adjusting.protocol import Adjusted, Adjustment, AdjustmentFit, Reservation
from profmon_core.arrays import Flags, Floats
from profmon_core.families import Model
from profmon_core.families.base.packed_arrays import Packed
from profmon_core.families.base.validation import check_magnitude
from profmon_core.labels import Label
from profmon_core.profiles import Profiles, join_profiles
from profmon_core.quotes import quoted_listing

# An extrapolation errs alike from sample to sample, and a chart with the usual λ = 0.2 averages this many.
_REMEMBERED = 9
_WITHHELD = Uncertainty(4, 4)
_REACH = 2  # of a term that is not known: times its largest value in the baseline, or the sample's own
_WILD = 20  # times the usual mean square residual
_CLEAR = 0.01  # the chance that noise is told as an effect


class _Prediction(NamedTuple):
    terms: Floats  # centred; 0 where they are not known
    uncertainty: Uncertainty
    reach: Floats  # how far from 0 each term that is not known may lie; 0 for the others
    reservation: Reservation | None = None


@dataclass(frozen=True, eq=False)
class KnownConditions(Adjustment):
    option: ClassVar[str] = choosing.OPTION

    conditions: tuple[Condition, ...]
    knots: Knots
    responses: tuple[ResponseEffects, ...]
    centre: Packed  # the baseline's mean of each term
    precision: Packed  # terms × terms: the inverse of their sums of squares and products
    samples: int
    most_leverage: float  # of a baseline sample
    clear: tuple[tuple[bool, ...], ...]  # conditions × responses: the baseline shows an effect

    def __post_init__(self) -> None:
        width = sum(one.width for one in self.conditions)
        fits = {one.effects.shape for one in self.responses} == {(width, len(self.knots))}
        fits &= (self.centre.shape, self.precision.shape) == ((width,), (width, width))
        fits &= [len(row) for row in self.clear] == [len(self.responses)] * len(self.conditions)
        if not (fits and width and self.samples > 0 and 0 <= self.most_leverage <= 1):
            raise ValueError("its tables do not fit its conditions")

    @classmethod
    def fit(cls, baseline: Profiles, asked: Any) -> AdjustmentFit:
        conditions, kept = choosing.conditions_of(baseline, asked)
        data = baseline.take(np.flatnonzero(kept))
        check_magnitude(data)
        knots = Knots.of(data)
        # A second fit takes its mean curve from adjusted samples, and leaves out any that are wild.
        first, squares = cls._estimated(data, conditions, knots, data.y)
        tame = np.asarray((squares <= _WILD * np.median(squares, axis=0) + 1e-12).all(axis=1))
        terms = choosing.centred_terms(data.take(np.flatnonzero(tame)), conditions)
        if not (tame.mean() >= 0.8 and choosing.are_apart(terms) and leverages(terms).max() < 0.9):
            tame[:] = True
        fitted = data.take(np.flatnonzero(tame))
        levelled = first._adjusted(
            fitted, [one._replace(uncertainty=Uncertainty(1, 1)) for one in first._predictions(fitted)]
        )
        adjustment, _ = cls._estimated(fitted, conditions, knots, levelled.y)
        notices = choosing.baseline_notices(baseline, conditions, kept)
        return AdjustmentFit(adjustment, adjustment._held_out(data, tame), tuple(notices))

    @classmethod
    def _estimated(
        cls, data: Profiles, simplest: Sequence[Condition], knots: Knots, levelled: Floats
    ) -> tuple[Self, Floats]:
        """With the mean square residuals, samples × responses. `levelled` readings give the mean curve."""
        fits = response_fits(data, knots, choosing.centred_terms(data, simplest), levelled)
        conditions = choosing.supported_forms(data, simplest, fits)
        raw = choosing.raw_terms(data, conditions)
        terms = raw - raw.mean(axis=0)
        if conditions != [*simplest]:  # or a way of varying would hold part of an effect, and overfit it
            fits = response_fits(data, knots, terms, levelled)
        responses, squares = zip(*(one.effects(terms) for one in fits), strict=True)
        others = (
            choosing.centred_terms(data, [one for one in conditions if one is not own]) for own in conditions
        )
        adjustment = cls(
            tuple(conditions),
            knots,
            responses,
            raw.mean(axis=0),
            np.linalg.pinv(terms.T @ terms),
            len(data),
            min(float(leverages(terms).max()), 1.0),
            tuple(tuple(one.supports(fewer, terms, _CLEAR) for one in fits) for fewer in others),
        )
        return adjustment, np.transpose(squares)

    def _held_out(self, data: Profiles, fitted: Flags) -> Profiles:
        """A residual over √(1 − leverage) is the error of a fit without that sample, over its own σ."""
        predictions = self._predictions(data)
        for at in np.flatnonzero(fitted):
            share = max(1 + 1 / self.samples - self._leverage(predictions[at].terms), 0.05)
            predictions[at] = predictions[at]._replace(uncertainty=Uncertainty(share, share))
        return self._adjusted(data, predictions)

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(one.name for one in self.conditions)

    @property
    def asked(self) -> tuple[str, ...]:
        return self.labels

    @property
    def remark(self) -> str:
        return f"adjusted for {quoted_listing(self.labels, 2)}"

    def suits(self, model: Model) -> bool:
        columns = len(model.x_names), len(model.y_names)
        is_measured = not model.usual_sample().counts_events
        return is_measured and columns == (self.knots.at.shape[1], len(self.responses))

    @cached_property
    def _spans(self) -> list[slice]:
        """Each condition's place among the terms."""
        ends = np.cumsum([one.width for one in self.conditions]).tolist()
        return [slice(end - one.width, end) for one, end in zip(self.conditions, ends, strict=True)]

    def _leverage(self, terms: Floats) -> float:
        return 1 / self.samples + max(float(terms @ self.precision @ terms), 0.0)

    def _predictions(self, data: Profiles) -> list[_Prediction]:
        columns = [values_of(data, name) for name in self.labels]
        return [self._prediction(values) for values in zip(*columns, strict=True)]

    def _prediction(self, values: Sequence[Label]) -> _Prediction:
        terms, nearest, reach = np.zeros((3, len(self.centre)))
        reservations = []
        for one, value, span in zip(self.conditions, values, self._spans, strict=True):
            own, reservation = one.terms(value), one.reservation(value)
            reservations += [reservation] if reservation else []
            if own is None or (reservation and reservation.withheld):
                reach[span] = _REACH * (1 if own is None else np.abs(own))
            else:
                terms[span] = own - self.centre[span]
                nearest[span] = one.nearest_terms(own) - self.centre[span]
        worst = max(reservations, key=lambda one: one.withheld, default=None)
        if reach.any():
            return _Prediction(terms, _WITHHELD, reach, worst)
        # The family allows for the error of the mean itself.
        leverage = self._leverage(terms)
        overall = 1 + leverage - 1 / self.samples
        beyond = max(leverage - min(self._leverage(nearest), self.most_leverage), 0)
        return _Prediction(terms, Uncertainty(overall, overall + (_REMEMBERED - 1) * beyond), reach, worst)

    def apply(self, piece: Adjusted, state: None, model: Model) -> tuple[Adjusted, None]:
        predictions = self._predictions(piece.samples)
        own = {at: one.reservation for at, one in enumerate(predictions) if one.reservation}
        return Adjusted(self._adjusted(piece.samples, predictions), {**own, **piece.reservations}), None

    def levelled(self, samples: Profiles) -> Profiles:
        """A sample whose conditions are not known well enough loses its readings."""
        predictions = self._predictions(samples)
        known = np.array([not one.reach.any() for one in predictions], dtype=bool)
        unshrunk = [one._replace(uncertainty=Uncertainty(1, 1)) for one in predictions]
        return self._adjusted(samples.with_points(known[samples.owners]), unshrunk)

    def placed_among(self, levelled: Profiles, others: Profiles) -> Profiles:
        if not (known := [one.terms for one in self._predictions(others) if not one.reach.any()]):
            return levelled
        y, terms = levelled.y.copy(), np.mean(known, axis=0)
        for at in np.flatnonzero(levelled.sizes).tolist():
            points = slice(levelled.offsets[at], levelled.offsets[at + 1])
            for column, frame in enumerate(self._frames(levelled.x[points])):
                y[points, column] = self.responses[column].readings(frame, y[points, column], terms)
        return replace(levelled, y=y)

    def blamed_for(self, changed: Profiles, earlier: Profiles) -> tuple[str, ...]:
        changed, earlier = (self._judged(one[-MOST_WEIGHED:]) for one in (changed, earlier))
        beyond = tuple(
            one.name
            for one in self.conditions
            if sum(not one.has_seen(value) for value in values_of(changed, one.name))
            >= max(MOSTLY_BEYOND * len(changed), FEWEST_WEIGHED)
        )
        if not beyond:
            return ()
        samples = join_profiles([earlier, changed])
        terms = np.array([one.terms for one in self._predictions(samples)])
        overreach = Overreach(terms, len(earlier), self.precision, self.samples)
        stencils = self.knots.stencils(samples)
        for response, y in zip(self.responses, self.levelled(samples).y.T, strict=True):
            pairs = zip(stencils, np.split(y, samples.offsets[1:-1]), strict=True)
            off = np.array([self.knots.gridded(one, own - one.of(response.mean)) for one, own in pairs])
            if not overreach.explains(off / response.spread, response.directions / response.spread):
                return ()
        return beyond

    def _judged(self, samples: Profiles) -> Profiles:
        known = np.array([not one.reach.any() for one in self._predictions(samples)], dtype=bool)
        return samples.take(np.flatnonzero(known & (samples.sizes > 0)))

    def _adjusted(self, data: Profiles, predictions: Sequence[_Prediction]) -> Profiles:
        """Each sample is worked out alone, so that its last bits do not depend on its neighbours."""
        y = data.y.copy()
        for at in np.flatnonzero(data.sizes).tolist():
            points, prediction = slice(data.offsets[at], data.offsets[at + 1]), predictions[at]
            for column, frame in enumerate(self._frames(data.x[points])):
                off = self.responses[column].departures(frame, data.y[points, column], prediction.terms)
                if prediction.reach.any():
                    off = _less_what_may_be_effect(frame, off, prediction.reach)
                y[points, column] = restored(frame, off, prediction.uncertainty)
        return replace(data, y=y)

    @cached_property
    def _latest_frames(self) -> dict[bytes, list[Frame]]:
        return {}

    def _frames(self, x: Floats) -> list[Frame]:
        """Most machines take every sample at the same x."""
        if (frames := self._latest_frames.get(key := x.tobytes())) is None:
            stencil: Stencil = self.knots.stencil(x)
            frames = [one.frame(stencil) for one in self.responses]
            self._latest_frames.clear()
            self._latest_frames[key] = frames
        return frames

    def effects(self, model: Model) -> list[ConditionEffect]:
        """For each condition, those of the responses that show one; or else the first, which shows none."""
        found = []
        for condition, span, clear in zip(self.conditions, self._spans, self.clear, strict=True):
            for column in np.flatnonzero(clear).tolist() or [0]:
                response = self.responses[column]
                found.append(
                    ConditionEffect(
                        condition,
                        model.x_names,
                        model.y_names[column],
                        self.knots,
                        response.mean,
                        response.spread,
                        response.effects[span],
                        self.centre[span],
                        clear[column],
                    )
                )
        return found

    def facts(self, model: Model) -> list[str]:
        return [one.sentence for one in self.effects(model)]


def _less_what_may_be_effect(frame: Frame, departures: Floats, reach: Floats) -> Floats:
    """Where a condition is not known, the curve itself says what it may have been."""
    effects, most = frame.effects[reach > 0] / frame.spread, reach[reach > 0]
    terms = np.linalg.lstsq(effects.T, departures)[0]
    return departures - terms / max(float(np.abs(terms / most).max()), 1) @ effects
