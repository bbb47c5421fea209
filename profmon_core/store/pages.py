"""A stretch of a monitor's samples, for a script that reads them back."""

from typing import NamedTuple, Self

from pydantic import Field, PositiveInt, model_validator

from profmon_core.problems import InputError, named, sentence_case
from profmon_core.store.corrections import stored_sample
from profmon_core.store.records import Columns, Record
from profmon_core.store.replay.running_monitor import RunningMonitor
from profmon_core.store.samples import Sample

USUAL_PAGE, LARGEST_PAGE = 100, 10_000


class NoSuchSample(InputError):
    pass


class SamplesQuery(Record):
    """With none of these, it asks for the latest samples."""

    last: PositiveInt | None = Field(None, description=f"The latest N samples, up to {LARGEST_PAGE:,}")
    after: str | None = Field(None, description="The samples that follow the one with this id")
    limit: PositiveInt | None = Field(
        None, description=f"The first N of those, or of all samples: {USUAL_PAGE} if left out"
    )
    id: str | None = Field(None, description="The sample with this id")

    @model_validator(mode="after")
    def _asks_one_thing(self) -> Self:
        if sum(one is not None for one in (self.last, self.id, self.limit or self.after)) > 1:
            raise ValueError("it asks for more than one thing")
        return self


class SamplePage(NamedTuple):
    """The samples are oldest first, as corrected, and without the void ones."""

    columns: Columns
    samples: list[Sample]
    earlier: int  # how many stand before them
    later: int


def page_of(monitor: RunningMonitor, query: SamplesQuery) -> SamplePage:
    count, numbering = len(monitor.samples), monitor.ledger.numbering
    size = min(query.last or query.limit or USUAL_PAGE, LARGEST_PAGE)
    if query.id is not None:
        if (position := _position(monitor, query.id)) in numbering.voided:
            sample = sentence_case(named(monitor.columns.sample, [f"“{query.id.strip()}”"]))
            raise NoSuchSample(f"{sample} is void. Its readings are in the monitor's “corrections”.")
        start, size = numbering.shown(position), 1
    elif query.after is not None:
        start = numbering.shown(_position(monitor, query.after) + 1)
    else:
        start = 0 if query.limit else max(count - size, 0)
    samples = monitor.samples[start : start + size]
    return SamplePage(monitor.columns, samples, start, count - start - len(samples))


def _position(monitor: RunningMonitor, sample_id: str) -> int:
    try:
        return monitor.ledger.positions[stored_sample(monitor.ledger, sample_id.strip()).id]
    except InputError as error:
        raise NoSuchSample(str(error)) from None
