"""Splitting a grid into blocks, and telling those of data from titles, settings, notes and results."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from profmon_core.arrays import Flags, Ints, factorize
from profmon_core.numerals import is_missing
from profmon_core.reading import names
from profmon_core.reading.formats.cells import Cells
from profmon_core.reading.formats.notations import means_zero

SEARCHED_COLUMNS = 60
_PATTERN_ROWS = 20_000
_SMALL_SHARE = 0.45  # of the largest table: a smaller one above it holds settings or results


class Gap(NamedTuple):
    """Rows between two blocks, by position, of which the `headings` name columns."""

    start: int
    stop: int
    headings: list[int]


@dataclass(frozen=True, eq=False)
class Outline:
    """What each row looks like, beside the rows that hold most of the figures."""

    cells: Cells  # without empty rows
    rows: Ints  # their numbers in the file
    figures: Flags  # rows × the first columns
    numeric: Ints  # the columns in which those rows have their figures

    @classmethod
    def of(cls, cells: Cells, rows: Ints, typical_within: int | None = None) -> "Outline":
        """The typical row is looked for everywhere, or within this many rows of the top."""
        figures = cells[:, :SEARCHED_COLUMNS].figures()
        seen = figures[:typical_within] if typical_within else figures[:: len(rows) // _PATTERN_ROWS | 1]
        patterns, distinct = factorize(seen @ (1 << np.arange(seen.shape[1])))
        # A long list of settings has one figure a row, and must not outweigh a short table.
        commonest = np.bincount(patterns, seen.sum(axis=1) ** 1.5).argmax() if len(distinct) else 0
        return cls(cells, rows, figures, np.flatnonzero(seen[patterns == commonest][:1].any(axis=0)))

    @cached_property
    def figure_counts(self) -> Ints:
        return np.einsum("ij->i", self.figures[:, self.numeric].view(np.uint8)).astype(np.int64)

    @cached_property
    def word_counts(self) -> Ints:
        """Of the cells in each row that have text where a figure is usual."""
        counts = np.zeros(len(self.rows), np.int64)
        for column in self.numeric:
            places = np.flatnonzero(self.cells[:, column].filled & ~self.figures[:, column])
            if len(places):
                positions, distinct = self.cells[places, column].distinct()
                counts[places] += np.array([not (is_missing(t) or means_zero(t)) for t in distinct.tolist()])[
                    positions
                ]
        return counts

    @cached_property
    def like_data(self) -> Flags:
        return 2 * self.figure_counts > len(self.numeric)

    @cached_property
    def after_blank(self) -> Flags:
        """Where every other row is empty, that means nothing."""
        spaced = np.diff(self.rows, prepend=self.rows[:1]) > 1
        return spaced & (2 * np.count_nonzero(spaced) < len(spaced) - 1)

    @cached_property
    def gaps(self) -> list[Gap]:
        """Those with a heading. One at the top or the bottom counts too."""
        data = np.concatenate([[-1], np.flatnonzero(self.like_data), [len(self.rows)]])
        wordy = np.flatnonzero(
            (self.figure_counts == 0) & (self.word_counts >= min(2, max(len(self.numeric), 1)))
        )
        found: dict[int, Gap] = {}
        for row, after in zip(wordy.tolist(), np.searchsorted(data, wordy).tolist(), strict=True):
            found.setdefault(after, Gap(int(data[after - 1]) + 1, int(data[after]), [])).headings.append(row)
        return list(found.values())

    def texts(self, row: int) -> list[str]:
        return self.cells[row].tolist()

    def divides(self, gap: Gap, *, under_settings: bool = False) -> bool:
        """A lone row of words among data may be a failed reading, which must be reported and not skipped."""
        named = any(len(set(self.cells[row, self.numeric].tolist()) - {""}) > 1 for row in gap.headings)
        set_off = self.after_blank[gap.start : gap.headings[-1] + 1].any() or gap.headings[-1] > gap.start
        return named and bool(set_off or under_settings)

    def main_block(self) -> tuple[int, int, int]:
        """The positions at which its titles start, its data start, and it ends."""
        dividers = [
            gap
            for gap in self.gaps
            if gap.start and self.divides(gap, under_settings=gap is self.gaps[0] and gap.start < 4)
        ]
        tops = [0, *(gap.start for gap in dividers), len(self.rows)]
        clean = self.like_data & (self.word_counts == 0)
        last_names = {gap.start: tuple(self.texts(gap.headings[-1])) for gap in self.gaps}
        totals: Counter[tuple[str, ...] | None] = Counter()  # blocks under the same names are one table
        for top, end in pairwise(tops):
            totals[last_names.get(top)] += int(np.count_nonzero(clean[top:end]))
        sizes = [totals[last_names.get(top)] for top in tops[:-1]]
        top, end = next(
            span
            for span, size in zip(pairwise(tops), sizes, strict=True)
            if size >= _SMALL_SHARE * max(sizes)
        )
        return top, top + int(self.like_data[top:end].argmax()), end

    def repeats(self, row: int, header: list[str]) -> bool:
        """Over the figures. A lone y may carry its sample's number, as "Force 2" does."""
        ours, theirs = (
            [names.folded(own[place]).rstrip(".") for place in self.numeric]
            for own in (self.texts(row), header)
        )
        lone = len(ours) == 2 and ours[0] == theirs[0] and names.shape(ours[1]) == names.shape(theirs[1])
        return lone or (ours == theirs and self.texts(row)[SEARCHED_COLUMNS:] == header[SEARCHED_COLUMNS:])

    def rows_apart(self, header: list[str] | None) -> tuple[Flags, Flags]:
        """Below a header: the titles and settings between its blocks, and the rows of other tables."""
        between, foreign = np.zeros((2, len(self.rows)), dtype=bool)
        for gap in self.gaps if self.like_data.any() else ():
            repeats = [row for row in gap.headings if header and self.repeats(row, header)]
            if not gap.start or not (repeats or (self.divides(gap) and header)):
                continue
            start = gap.start
            while self.figures[start, self.numeric[0]] and not self.after_blank[start]:
                start += 1  # a row of data with gaps in it
            foreign[start:] = not repeats
            between[start : gap.stop] = bool(repeats)
            below = slice(repeats[-1] + 1 if repeats else gap.stop, gap.stop)
            between[below] &= (self.figure_counts[below] == 0) & (self.word_counts[below] > 0)
        clean = np.flatnonzero(self.like_data & (self.word_counts == 0))
        if len(clean) and len(blanks := np.flatnonzero(self.after_blank[clean[-1] + 1 :])):
            end = clean[-1] + 1 + blanks[0]
            foreign[end:] |= not (self.like_data[end] and self.figures[end, self.numeric[0]])
        return between, foreign


def notes_beside(cells: Cells, places: Ints) -> Flags:
    """The columns of settings or results that stand beside the data, beyond an empty column.

    `places` are the positions in the file of the columns, of which the empty ones were left out.
    """
    notes = np.zeros(cells.shape[1], dtype=bool)
    if cells.shape[1] < 3:
        return notes
    top = cells[:1000]
    figures = top.figures()
    counts = figures.sum(axis=0)
    full = figures[:, counts >= counts.max() / 2]
    body = top[int((2 * full.sum(axis=1) > full.shape[1]).argmax()) :]
    filled = body.filled
    used = np.flatnonzero(filled.any(axis=0))
    parted = np.diff(places[used]) > 1
    sparse = int((filled[:, used].mean(axis=0) < 0.9).argmin())
    if sparse > 1 and np.count_nonzero(filled[1:, used[0]] & filled[:-1, used[0]]) > 2:
        parted[sparse - 1] = True  # an oscilloscope leaves no empty column after its settings
    sides = np.split(used, np.flatnonzero(parted) + 1)
    for start, stop in ((side[0], side[-1] + 1) for side in sides if len(sides) > 1):
        keyed = filled[:, start]
        keys = body[keyed, start]
        listed = (
            np.count_nonzero(keyed[1:] & keyed[:-1]) > 0 or keyed.sum() == 1
        )  # ids leave room for their rows
        short = filled[:, start:stop].any(axis=1).sum() < 0.9 * filled.any(axis=1).sum()
        notes[start:stop] = (
            listed and short and not keys.figures().any() and len(keys.distinct()[1]) == len(keys)
        )
    return notes if counts[~notes].sum() > counts[notes].sum() else notes & False
