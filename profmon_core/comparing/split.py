"""Which samples belong to which group: by a label, or before and after a sample."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from profmon_core.arrays import Ints
from profmon_core.labels import label_text
from profmon_core.problems import InputError, Notice, Remedy, counted_samples, named, sample_word
from profmon_core.profiles import Profiles
from profmon_core.quotes import quoted, shortened
from profmon_core.reading.roles.groups import MOST_GROUPS, check_group_count

_LEAST_REFERENCE = 5  # samples; with fewer, no other group could be told from it


@dataclass(frozen=True, eq=False)
class GroupSplit:
    data: Profiles  # the samples that are compared, in their order
    codes: Ints  # each one's place in `values`
    values: tuple[str, ...]
    by: str | None = None
    after: str | None = None
    notices: tuple[Notice, ...] = ()

    @classmethod
    def by_label(cls, data: Profiles, by: str) -> Self:
        own = [label_text(value).strip() for value in data.labels[by]]
        check_group_count(by, len(set(own) - {""}))
        counts = Counter(value for value, size in zip(own, data.sizes, strict=True) if value and size)
        values = tuple(value for value, count in counts.items() if count > 1)
        lone = [value for value in dict.fromkeys(own) if value and value not in values]
        word, words = sample_word(data.sample_name), sample_word(data.sample_name, several=True)
        if len(values) + len(lone) < 2:
            found = f"only the value {quoted((*values, *lone)[0])}" if values or lone else "no values"
            raise InputError(
                f"{quoted(by)} has {found}, so there is nothing to compare. Choose a column with two or "
                f"more values, or split the {words} at one of them.",
                Remedy("by"),
                Remedy("after"),
            )
        if len(values) < 2:
            raise InputError(
                f"There is only one {word} with readings for {named(by, lone)}, and one {word} cannot show "
                f"how much a group varies. Give at least two {words} in each group, and better ten."
            )
        notices = []
        if lone:
            message = f"Left out {named(by, lone)}: a group needs at least two {words} with readings."
            notices.append(Notice("group-too-small", message))
        if blank := own.count(""):
            message = f"Left out {counted_samples(blank, data.sample_name)} with no value of {quoted(by)}."
            notices.append(Notice("no-group", message))
        places = {value: place for place, value in enumerate(values)}
        codes = np.array([places.get(value, -1) for value in own])
        kept = np.flatnonzero((codes >= 0) & (data.sizes > 0))
        return cls(data.take(kept), codes[kept], values, by=by, notices=tuple(notices))

    @classmethod
    def at_sample(cls, data: Profiles, after: str) -> Self:
        """The sample itself is the last of the first group."""
        kept = np.flatnonzero(data.sizes)
        codes = (kept > data.position(after)).astype(np.int64)
        if (sizes := np.bincount(codes, minlength=2)).min() < 2:
            raise InputError(
                f"That leaves {counted_samples(sizes[0], data.sample_name)} up to {data.named(after)}, and "
                f"{sizes[1]:,} after it. Each side needs at least two, and better ten. Choose a "
                f"{sample_word(data.sample_name)} nearer to the middle."
            )
        return cls(data.take(kept), codes, ("before", "after"), after=after)

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.codes)

    @cached_property
    def reference(self) -> int:
        """The group that each other one is compared with: the first, unless that is too small."""
        return int(np.argmax(self.sizes >= min(_LEAST_REFERENCE, self.sizes.max())))

    @cached_property
    def others(self) -> list[int]:
        return [group for group in range(len(self.values)) if group != self.reference]

    def name(self, *groups: int) -> str:
        """As in "machine A and B", or "the curve after part 60"."""
        if self.after is None:
            return named(self.by or "group", [shortened(self.values[group]) for group in groups], 4)
        return f"the process {'after' if groups[0] else 'up to'} {self.data.named(self.after)}"

    def short_name(self, group: int) -> str:
        return self.name(group).removeprefix("the process ") if self.after is not None else self.name(group)


def grouping_labels(data: Profiles) -> list[str]:
    """Those that make groups which can be compared."""
    counts = {name: Counter(own) for name, own in data.labels.items()}
    return [
        name
        for name, own in counts.items()
        if len(own) <= min(MOST_GROUPS, len(data) / 2)
        and sum(count > 1 for value, count in own.items() if value is not None) > 1
    ]
