"""The judgements of one period's samples. Each is worked out when it is first asked for, and then kept."""

from functools import cached_property
from itertools import groupby

from profmon_core.adjusting import Adjusted, Reservation
from profmon_core.analysis.unjudged import USUAL_SAMPLES
from profmon_core.families import Model
from profmon_core.profiles import Profiles
from profmon_core.rules import judgements_of, rules_for
from profmon_core.rules.judgement import Ruling
from profmon_core.store.records import Columns, Period
from profmon_core.store.replay.editions import Editions
from profmon_core.store.samples import Sample, joined, split

_AT_ONCE = 2000  # samples


class PeriodJudge:
    """Threads may ask it outside any turn: `samples` only grows, and an answer is the same whoever asks."""

    def __init__(
        self, record: Period, model: Model, samples: list[Sample], columns: Columns, editions: Editions
    ) -> None:
        self._record, self._model, self._editions = record, model, editions
        self._samples, self._columns = samples, columns
        self._known: dict[int, Ruling] = {}
        self._adjusted: list[Sample] = []  # from the period's start; none unless its model adjusts
        self.reservations: dict[int, Reservation] = {}

    def add(self, adjusted: Adjusted) -> None:
        """The period's next samples, as they were charted."""
        start = self._record.start + len(self._adjusted)
        self.reservations.update((start + at, one) for at, one in adjusted.reservations.items())
        self._adjusted += split(adjusted.samples, self._columns)

    def _as_charted(self, span: range) -> Adjusted | None:
        if not self._adjusted:
            return None
        own = self._adjusted[span.start - self._record.start : span.stop - self._record.start]
        reservations = {at - span.start: self.reservations[at] for at in span if at in self.reservations}
        return Adjusted(joined(own, self._columns), reservations)

    @cached_property
    def _usual(self) -> Profiles:
        span = self._record.baseline.span if self._record.baseline else range(0)
        return joined([self._samples[i] for i in span[:USUAL_SAMPLES]], self._columns)

    def rulings(self, span: range) -> list[Ruling]:
        for known, run in groupby(span, self._known.__contains__):
            if not known:
                places = [*run]
                for start in range(places[0], places[-1] + 1, _AT_ONCE):
                    self._judge(range(start, min(start + _AT_ONCE, places[-1] + 1)))
        return [self._known[place] for place in span]

    def _judge(self, span: range) -> None:
        for part, given in self._editions.stretches(span):
            samples = joined(self._samples[part.start : part.stop], self._columns)
            judged = judgements_of(
                self._model, rules_for(self._model, given), samples, self._usual, self._as_charted(part)
            )
            self._known.update((at, Ruling(judged, at - part.start)) for at in part)
