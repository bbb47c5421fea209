"""Which samples belong to which group: by a label, or before and after a sample."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from profmon_core.arrays import Ints
from profmon_core.labels import label_text
from profmon_core.problems import InputError, Notice, Remedy, counted_samples, listing, named, sample_word
from profmon_core.profiles import Profiles
from profmon_core.quotes import quoted, quoted_listing, shortened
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
    def by_label(cls, data: Profiles, by: str, reference: str | None = None) -> Self:
        """The groups stand in the order in which they first appear, unless a `reference` is put first."""
        own = [label_text(value).strip() for value in data.labels[by]]
        check_group_count(by, len(set(own) - {""}))
        values = group_values(data, by)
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
        if reference is not None and reference not in values:
            raise InputError(
                f"{quoted(reference)} is no group of {quoted(by)} with at least two {words}. As the "
                f"reference, choose one of {quoted_listing(values)}."
            )
        values = tuple(sorted(values, key=lambda value: value != reference))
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

    def without_wild(self, positions: Ints) -> Self:
        """The rest, with a notice that names these samples and their groups."""
        codes, name = self.codes[positions], self.data.sample_name
        told = [
            f"{self.data.named(*(shortened(self.data.ids[i]) for i in positions[codes == group]), most=12)} "
            f"({self.name(group)})"
            for group in np.unique(codes).tolist()
        ]
        message = (
            f"Left out {counted_samples(len(positions), name)} far from all the others, since a wild curve "
            f"can hide a difference: {listing(told)}. Check what happened there."
        )
        kept, notices = np.delete(np.arange(len(self.codes)), positions), (Notice("wild-curves", message),)
        return replace(
            self, data=self.data.take(kept), codes=self.codes[kept], notices=self.notices + notices
        )

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.codes)

    @cached_property
    def reference(self) -> int:
        """The group that each other one is compared with: the first, unless that is too small."""
        if len(self.values) == 2:
            return 0
        return int(np.argmax(self.sizes >= min(_LEAST_REFERENCE, self.sizes.max())))

    @cached_property
    def others(self) -> list[int]:
        return [group for group in range(len(self.values)) if group != self.reference]

    def name(self, *groups: int) -> str:
        """As in "machine A and B", or "after part 60"."""
        if self.after is None:
            return named(self.by or "group", [shortened(self.values[group]) for group in groups], 4)
        return f"{'after' if groups[0] else 'up to'} {self.data.named(shortened(self.after))}"


def group_values(data: Profiles, by: str) -> tuple[str, ...]:
    """The label's values that at least two samples with readings have."""
    own = zip(data.labels[by], data.sizes.tolist(), strict=True)
    counts = Counter(label_text(value).strip() for value, size in own if size)
    return tuple(value for value, count in counts.items() if value and count > 1)


def grouping_labels(data: Profiles) -> list[str]:
    """Those that make groups which can be compared, with the fewest groups first."""
    counts = {name: len(set(own) - {None}) for name, own in data.labels.items()}
    few = [name for name, count in counts.items() if count <= min(MOST_GROUPS, len(data) / 2)]
    return sorted((name for name in few if len(group_values(data, name)) > 1), key=counts.__getitem__)
