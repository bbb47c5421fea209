"""The samples of a file that an instrument may still be writing."""

import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from profmon_core.analysis.file_preview import Inspection
from profmon_core.families import Model
from profmon_core.families.base.column_order import aligned
from profmon_core.numerals import is_missing, is_number
from profmon_core.problems import Codes, InputError, listing
from profmon_core.reading.formats.notations import means_zero
from profmon_core.reading.formats.workbooks import is_workbook
from profmon_core.store.intake.file_ids import Naming, naming_of
from profmon_core.store.intake.later_files import inspect_as_before, other_names
from profmon_core.store.records import Columns
from profmon_core.store.samples import Sample, split

# Why the end of a file may be unfinished, from the weakest sign to the strongest.
Doubt = Literal["none", "unended", "short", "empty"]

_PADDING = b"\x00\x1a \t"
_UNCHOSEN_NAME = re.compile(r"[xy]\d*|column [A-Z]+")
_MOST_SLIPS = 20
_TELLING_SAMPLES = 10


class Harvest(NamedTuple):
    samples: list[Sample]
    open_from: int  # the first that further rows could add to
    sure: int  # how many look finished
    doubt: Doubt = "none"
    naming: Naming = "ids"
    problem: str = ""  # a fault that did not stop the reading


@dataclass(frozen=True)
class Harvester:
    name: str  # the file's
    columns: Columns
    model: Model
    sizes: Sequence[int]  # of the monitor's latest samples
    lenient: bool  # leave out a cell that is no number, or it would block a growing file for good

    def so_far(self, content: bytes) -> Harvest:
        """From the whole lines. A last line without its end may have been cut inside a number."""
        if is_workbook(content):
            whole = self.all_of(content)
            return whole._replace(sure=len(whole.samples), doubt="none", open_from=len(whole.samples))
        lines = _whole_lines(content)
        unended = bool(content[len(lines) :].strip(_PADDING))
        try:
            early = self.all_of(lines)
        except InputError:
            if not self._ends_before_rows(lines):
                raise
            early = Harvest([], 0, 0, "empty")
        if not unended:
            return early
        try:
            short = self.all_of(content).doubt == "short"
        except InputError:
            if not (lines or self._ends_before_rows(content)):
                raise
            short = True
        return early._replace(doubt="short" if short else "unended")

    def all_of(self, content: bytes) -> Harvest:
        inspection, problem = inspect_as_before(content, self.name, self.columns, self.model), ""
        if inspection.problem is not None and self.lenient:
            problem = f"{inspection.problem} Meanwhile it counts as missing, and the other rows are added."
            inspection = self._without_slips(content, inspection)
        reading = inspection.result()
        data, options = aligned(reading.profiles, self.model), reading.options
        self._refuse_other_names(other_names(reading, data, self.columns))
        misspelt = [one.message for one in reading.profiles.notices if one.code == Codes.SIMILAR_GROUP]
        problem = " ".join(filter(None, [problem, *misspelt]))
        if not len(data):  # its rows are all of other groups
            return Harvest([], 0, 0, problem=problem)
        harvest = Harvest(
            split(data, self.columns), len(data), len(data), "none", naming_of(inspection), problem
        )
        return harvest if options.layout == "rows" else self._with_doubt(harvest, inspection)

    def _with_doubt(self, harvest: Harvest, inspection: Inspection) -> Harvest:
        """For the layouts in which a sample takes many rows."""
        reading, table = inspection.result(), inspection.table
        options, data, sizes = reading.options, reading.profiles, reading.profiles.sizes.tolist()
        if table is not None and options.layout == "columns":  # a row counts even if its reading is missing
            sizes = [table.row_count] * len(sizes)
        elif table is not None and options.layout == "long":
            ids = table.column(options.sample).cells.tolist() if options.sample else None
            sizes[-1] = max(sizes[-1], table.row_count if ids is None else ids.count(data.ids[-1]))
        least, even = self._whole_size()
        mingled = any(one.code == Codes.ROWS_REGROUPED for one in data.notices)
        open_from = len(sizes) - 1 if options.layout == "long" else 0  # side by side, a row adds to all
        while mingled and open_from and sizes[open_from - 1] < least:
            open_from -= 1
        doubt: Doubt = "short" if min(sizes[open_from:]) < least else "none" if even else "unended"
        sure = len(sizes) if doubt == "none" else open_from
        return harvest._replace(open_from=open_from, sure=sure, doubt=doubt)

    def _whole_size(self) -> tuple[int, bool]:
        """The fewest points that a finished sample usually has, and whether it seldom has more."""
        usual = [size for size in self.sizes if size]
        if self.model.x is not None or not usual:  # the model's set points outweigh a few odd samples
            usual += [len(self.model.usual_sample().x)] * (_TELLING_SAMPLES - len(usual))
        commonest = statistics.mode(usual)
        least = commonest if 2 * usual.count(commonest) > len(usual) else sorted(usual)[len(usual) // 10]
        return least, sum(size > least for size in usual) < len(usual) / 10

    def _without_slips(self, content: bytes, failed: Inspection) -> Inspection:
        columns = failed.table.by_name.values() if failed.table else ()
        unread = (column.cells[np.isnan(column.rough)] for column in columns if column.holds_numbers)
        cells = {cell for own in unread for cell in own.distinct()[1].tolist()}
        slips = sorted(
            cell for cell in cells if not (is_missing(cell) or is_number(cell) or means_zero(cell))
        )
        if not 0 < len(slips) <= _MOST_SLIPS:
            return failed
        reading = self.columns.reading.replacing(missing=(*self.columns.reading.missing, *slips))
        again = inspect_as_before(
            content, self.name, self.columns.model_copy(update={"reading": reading}), self.model
        )
        return again if again.reading else failed

    def _refuse_other_names(self, pairs: list[tuple[str, str]]) -> None:
        """Nobody checks these samples before they are stored, and this may be some other kind of file."""
        if named := [pair for pair in pairs if not any(map(_UNCHOSEN_NAME.fullmatch, pair))]:
            theirs, ours = (listing([f"“{name}”" for name in side]) for side in zip(*named, strict=True))
            raise InputError(
                f"It has {theirs} where the monitor has {ours}. If they are the same, rename the columns, "
                "or upload the file on the Saved page."
            )

    def _ends_before_rows(self, content: bytes) -> bool:
        """Whether it is empty, or its last line is the header."""
        text = content.replace(b"\x00", b"").decode("utf-8-sig", "ignore").strip().casefold()
        cells = re.split(r'[,;\t|"]', text.splitlines()[-1]) if text else []
        names = {name.casefold() for name in (self.columns.sample, *self.columns.point_names)}
        return not cells or not names.isdisjoint(map(str.strip, cells))


def _whole_lines(content: bytes) -> bytes:
    end = max(content.rfind(b"\n"), content.rfind(b"\r")) + 1
    little_endian = end % 2 and content[end : end + 1] == b"\x00" and b"\x00" in content[:end]  # UTF-16
    return content[: end + bool(little_endian)]
