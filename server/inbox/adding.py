"""Storing the samples of an inbox file. One that cannot be stored does not keep out the others."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from profmon_core.problems import InputError, listing, named, sentence_case
from profmon_core.store import NoSuchMonitor, StorageError, Store
from profmon_core.store.samples import Sample

AUTHOR = "the inbox"

_MOST_REFUSED = 20
_Key = tuple[object, ...]


def _key(sample: Sample) -> _Key:
    return sample.id, sample.points, *sample.labels


@dataclass
class Adding:
    """For one file, over all the times that it is read."""

    store: Store
    monitor_id: int
    refused: dict[_Key, str] = field(default_factory=dict)  # each new attempt would cost a replay

    def is_stored(self, sample: Sample) -> bool:
        return not any(self.store.sort_out(self.monitor_id, [sample]))

    def sorted_out(
        self, samples: Sequence[Sample], unfinished: Collection[str], name: str
    ) -> tuple[list[Sample], list[str]]:
        """The samples to add, and what is wrong with others. Those taken `unfinished` are mended."""
        new, changed = self.store.sort_out(self.monitor_id, samples)
        clashing = [f"“{one.id}”" for one in changed if not (one.id in unfinished and self._mend(one, name))]
        cut = [one for one in samples if one.id in unfinished and one not in changed]
        for one in self.store.sort_out(self.monitor_id, cut, same_labels=True)[1] if cut else ():
            self._mend(one, name)  # its last line had ended within a label
        problems = []
        if clashing:
            names = sentence_case(named(self.store.design(self.monitor_id)[0].sample, clashing))
            problems.append(
                f"{names} came earlier with other values, which are kept. If the file is right, correct the "
                "stored sample; if these are new readings, they need an id or a file name of their own."
            )
        return [one for one in new if _key(one) not in self.refused], problems + self.refusals(new)

    def refusals(self, samples: Sequence[Sample]) -> list[str]:
        """One sentence for those of the samples that the charts have refused, if there are any."""
        refused = [one for one in samples if _key(one) in self.refused]
        names = listing([f"“{one.id}”" for one in refused])
        return [f"Not added: {names}. {self.refused[_key(refused[0])]}"] if refused else []

    def _mend(self, sample: Sample, name: str) -> bool:
        """A person's correction is never overruled."""
        corrections = [one.record for one in self.store.history(self.monitor_id).corrections]
        if any(one.sample == sample.id and one.by != AUTHOR for one in corrections):
            return False
        self.store.correct(self.monitor_id, sample.id, sample, f"More of it arrived in “{name}”.", AUTHOR)
        return True

    def add_around_refusals(self, samples: Sequence[Sample]) -> None:
        """For a batch that was refused whole: halves it until the samples at fault stand alone."""
        try:
            self.store.append(self.monitor_id, samples)
        except (StorageError, NoSuchMonitor):
            raise
        except InputError as error:
            if len(self.refused) >= _MOST_REFUSED:
                raise
            if len(samples) == 1:
                self.refused[_key(samples[0])] = str(error)
                return
            for half in (samples[: len(samples) // 2], samples[len(samples) // 2 :]):
                self.add_around_refusals(half)
