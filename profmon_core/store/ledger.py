"""A monitor's rows as they were stored, and how they read once its corrections are applied."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from profmon_core.specification import Specification
from profmon_core.store.records import (
    Columns,
    Correction,
    Edition,
    Entry,
    GapChange,
    Period,
    Refit,
    SpecificationChange,
)
from profmon_core.store.samples import Sample, recorded_sample


class Rows(NamedTuple):
    """What a monitor holds, or gains. Each field has the name of its table."""

    samples: Sequence[Sample] = ()
    periods: Sequence[Period] = ()
    log: Sequence[Entry] = ()
    corrections: Sequence[Correction] = ()
    specifications: Sequence[SpecificationChange] = ()
    gaps: Sequence[GapChange] = ()
    rules: Sequence[Edition] = ()


class CorrectedSample(NamedTuple):
    """None stands for a void sample."""

    record: Correction
    before: Sample | None
    after: Sample | None


@dataclass(frozen=True)
class Numbering:
    """Stored positions count every sample that arrived. Shown positions leave out the voided ones."""

    voided: tuple[int, ...] = ()  # stored positions, rising

    def shown(self, stored: int) -> int:
        return stored - bisect_left(self.voided, stored)

    def stored(self, shown: int) -> int:
        for place in self.voided:
            shown += place <= shown
        return shown

    def shown_period(self, period: Period) -> Period:
        starters = [place for place in period.starters if place not in self.voided]
        return _renumbered(period, starters, self.shown, self.shown)

    def stored_period(self, period: Period) -> Period:
        return _renumbered(period, period.starters, self.stored, lambda stop: self.stored(stop - 1) + 1)


def _renumbered(
    period: Period, starters: Sequence[int], place: Callable[[int], int], end: Callable[[int], int]
) -> Period:
    baseline = period.baseline
    baseline = baseline and replace(baseline, start=place(baseline.start), stop=end(baseline.stop))
    moved = {"start": end(period.start), "baseline": baseline, "starters": tuple(map(place, starters))}
    return period.model_copy(update=moved)


class Ledger:
    def __init__(self, columns: Columns) -> None:
        self.columns = columns
        self.samples: list[Sample] = []
        self.periods: list[Period] = []
        self.log: list[Entry] = []
        self.corrections: list[CorrectedSample] = []
        self.specifications: list[SpecificationChange] = []
        self.gaps: list[GapChange] = []
        self.rules: list[Edition] = []
        self.positions: dict[str, int] = {}
        self.label_names: set[str] = set()
        self.size = 0  # bytes of points
        self.numbering = Numbering()
        self._later: dict[str, list[Sample | None]] = {}  # each corrected sample's versions
        self._refits: dict[int, Refit] = {}

    def add(self, rows: Rows) -> None:
        self.positions.update((sample.id, i) for i, sample in enumerate(rows.samples, len(self.samples)))
        self.samples += rows.samples
        self.size += sum(len(sample.points) for sample in rows.samples)
        self.label_names.update(*(sample.labels for sample in rows.samples))
        self.periods += rows.periods
        self.log += rows.log
        self.specifications += rows.specifications
        self.gaps += rows.gaps
        self.rules += rows.rules
        for correction in rows.corrections:
            self._correct(correction)

    def _correct(self, record: Correction) -> None:
        original, new, after = self.samples[self.positions[record.sample]], record.replacement, None
        if new is not None:
            after = recorded_sample(new.model_copy(update={"id": original.id}), self.columns)
            after = after._replace(received=original.received)
            self.label_names.update(after.labels)
            self.size += len(after.points)
        self.corrections.append(CorrectedSample(record, self.current(original.id), after))
        self._later.setdefault(original.id, []).append(after)
        self._refits.update((refit.period, refit) for refit in record.refits)
        voided = (self.positions[sample] for sample, later in self._later.items() if later[-1] is None)
        self.numbering = Numbering(tuple(sorted(voided)))

    def rows(self) -> Rows:
        rows = Rows(*([*getattr(self, table)] for table in Rows._fields))
        return rows._replace(corrections=[one.record for one in self.corrections])

    def counts(self) -> dict[str, int]:
        """Of each table's rows."""
        return {table: len(getattr(self, table)) for table in Rows._fields}

    def current(self, sample_id: str) -> Sample | None:
        later = self._later.get(sample_id)
        return later[-1] if later else self.samples[self.positions[sample_id]]

    def has_held(self, sample: Sample, *, in_labels: bool = False) -> bool:
        """Whether its id has ever had these values. An instrument's file still holds a corrected mistake."""
        versions = [self.samples[self.positions[sample.id]], *self._later.get(sample.id, ())]
        return any(one is not None and sample.repeats(one, in_labels=in_labels) for one in versions)

    def shown_samples(self) -> list[Sample]:
        return [current for sample in self.samples if (current := self.current(sample.id)) is not None]

    def period(self, number: int) -> Period:
        """With its latest model and limits, in stored positions."""
        period, refit = self.periods[number], self._refits.get(number)
        return period.model_copy(update={"model": refit.model, "charts": refit.charts}) if refit else period

    def shown_period(self, number: int) -> Period:
        period = self.period(number)
        if not self.numbering.voided:
            return period
        if (baseline := period.baseline) is not None:
            voided = {self.samples[place].id for place in self.numbering.voided}
            exclude = {sample: why for sample, why in baseline.exclude.items() if sample not in voided}
            period = period.model_copy(update={"baseline": replace(baseline, exclude=exclude)})
        return self.numbering.shown_period(period)

    @property
    def specification(self) -> Specification | None:
        latest = self.specifications[-1].specification if self.specifications else None
        return latest and latest.as_accepted(self.columns.y)
