"""Samples that stand in blocks of their own, or that no column names, get a column of ids."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from profmon_core.arrays import Flags, Floats, factorize
from profmon_core.problems import InputError, Remedy
from profmon_core.quotes import unique_names
from profmon_core.reading import names
from profmon_core.reading.formats.cells import Cells
from profmon_core.reading.tables.column_trends import course_of, makes_loops
from profmon_core.reading.tables.sample_ids import group_rows, within_groups
from profmon_core.reading.tables.table import WEIGHED_ROWS, Column, Table

_TITLE_ROWS = 40
_WIDEST_PAIR = 8


def with_blocks(table: Table, cells: Cells, is_data: Flags) -> Table:
    """For blocks that each run through x once, or that have titles.

    `is_data` marks the table's rows in `cells`.
    """
    positions = np.flatnonzero(is_data)
    # Where rows of text part the blocks, an empty row within one is a slip.
    titled, spaced = (np.flatnonzero(np.diff(own, prepend=-2) > 1) for own in (positions, table.rows))
    starts = titled if 2 * len(titled) > len(spaced) > 2 else spaced
    if not 1 < len(starts) <= table.row_count / 2:
        return table
    owners = np.repeat(np.arange(len(starts)), np.diff(starts, append=table.row_count))
    tops = np.where(starts > 0, positions[starts - 1] + 1, 0)
    above = [
        cells[max(top, end - _TITLE_ROWS) : end, :_WIDEST_PAIR].texts().tolist()
        for top, end in zip(tops, positions[starts], strict=True)
    ]
    name, titles = _titles([[tuple(filter(None, row)) for row in rows] for rows in above])
    measured = [
        column for column in table.head.by_name.values() if column.holds_numbers or column.holds_clock
    ]
    courses = (course_of(column.rough, owners[:WEIGHED_ROWS]) for column in measured[:3])
    if not (titles or any(course.likeness_to_x >= 0.7 for course in courses)):
        return table
    ids = unique_names(titles or [str(number + 1) for number in range(len(starts))])
    return table.with_column(name, Cells.of(ids)[owners])


def _titles(above: Sequence[Sequence[tuple[str, ...]]]) -> tuple[str, list[str]]:
    """Of the rows above every block, the one that tells the blocks apart: its key, and its values."""
    rivals = []
    for offset in range(1, min(map(len, above)) + 1):
        rows = [own[-offset] for own in above]
        keyed = len({row[0] for row in rows}) == 1 and all(len(row) > 1 for row in rows)
        key = rows[0][0].rstrip(":= ") if keyed else "block"
        values = [" ".join(row[keyed:]).lstrip("# ") for row in rows]
        if 2 * len(set(values)) > len(values):
            named = names.word_rank(rows[0][0], (*names.SAMPLE_WORDS, "name")) is not None
            if named or not keyed:  # "Width, 3.2" names nothing
                rivals.append((len(set(values)), named, offset, key, values))
    return max(rivals)[3:] if rivals else ("block", [])


def with_joint_ids(table: Table) -> Table:
    """Where one id starts again within another, as wafers do within lots, a sample takes both."""
    head = table.head
    named = [
        one
        for one in list(head.by_name.values())[:8]
        if names.bare(one.name) in names.SAMPLE_WORDS and not one.derived
    ]
    for outer, inner in permutations(named[:3], 2):
        own, within = group_rows(outer), group_rows(inner)
        if not own.adjacent or within.adjacent or min(own.owners[0], within.owners[0]) < 0:
            continue
        both = within_groups(own, within)
        if both.adjacent and len(own.ids) < len(both.ids) <= head.row_count / 3:
            own, within = (group_rows(table.by_name[one.name]) for one in (outer, inner))
            owners, pairs = factorize(own.owners * len(within.ids) + within.owners)
            ids = (
                f"{own.ids[pair // len(within.ids)]} {within.ids[pair % len(within.ids)]}"
                for pair in pairs.tolist()
            )
            return table.with_column(f"{outer.name} + {inner.name}", Cells.of(ids)[owners])
    return table


def fold_pairs(table: Table) -> Table:
    """Where each sample has its own columns of x and y, put them one below another."""
    options, columns = table.options, [column for column in table.by_name.values() if not column.derived]
    if options.layout not in (None, "pairs"):
        return table
    width = _pair_width(columns, table) or 2 * (options.layout == "pairs" and len(columns) % 2 == 0)
    if not width:
        if options.layout:
            raise InputError(
                "The columns do not fall into pairs of x and y. Choose another layout.", Remedy("layout")
            )
        return table
    pairs = [columns[start : start + width] for start in range(0, len(columns), width)]
    if len({table.units[start : start + width] for start in range(0, len(columns), width)}) > 1:
        raise InputError(
            f"The samples' units differ: {', '.join(table.units[:12])}. Give all samples the same units."
        )
    used = [np.flatnonzero(np.any([column.cells.filled for column in pair[1:]], axis=0)) for pair in pairs]
    rows = np.concatenate([table.rows[own] for own in used])
    ids, headers = _pair_names(pairs, table.titles[: len(columns)])
    by_name = {
        name: Column(
            name,
            name,
            Cells.joined([pair[place].cells[own] for pair, own in zip(pairs, used, strict=True)]),
            rows,
        )
        for place, name in enumerate(unique_names(headers))
    }
    folded = replace(
        table,
        by_name=by_name,
        rows=rows,
        options=options.replacing(layout="pairs"),
        titles=(),
        units=table.units[:width],
    )
    folded = folded.with_column("sample", Cells.of(ids)[np.repeat(np.arange(len(ids)), list(map(len, used)))])
    lacks_one = any(not names.matches(name, folded.columns) for name in options.roles)
    return table if not len(rows) or (lacks_one and options.layout is None) else folded


def _pair_width(columns: Sequence[Column], table: Table) -> int:
    """Every so many columns, one holds x again."""
    if len(columns) < 4 or table.row_count < 3 or (table.options.expect or (1, 1))[0] > 1:
        return 0
    for width in (
        width for width in range(2, _WIDEST_PAIR + 1) if len(columns) % width == 0 and len(columns) > width
    ):
        firsts = [column.taking(slice(2000)) for column in columns[::width][:12]]
        if not all(column.holds_numbers or column.holds_clock for column in (*firsts, columns[width - 1])):
            continue
        words = [Counter(_stem(column.header) for column in columns[place::width]) for place in range(width)]
        repeated = all(len(own) == 1 for own in words) and words[0] != words[1]
        x = np.array([column.rough for column in firsts])
        same = bool(((x == x[0]) | np.isnan(x) | np.isnan(x[0])).all())
        owners = np.repeat(np.arange(len(x)), x.shape[1])
        course = course_of(x.ravel(), owners)
        loops = course.overlap >= 0.4 and makes_loops(x.ravel(), owners)
        exact = len({column.header for column in columns[::width]}) == 1 and columns[0].header not in (
            "",
            columns[1].header,
        )
        if exact or (
            ((course.is_sweep or loops) and repeated)
            or (same and (course.one_way or loops) and not _all_same(x[0], columns[1]))
        ):
            return width
    return 0


def _all_same(x: Floats, other: Column) -> bool:
    return bool(np.array_equal(x, other.taking(slice(len(x))).rough, equal_nan=True))


def _stem(header: str) -> str:
    return names.shape(header).replace("0", "").strip(" .#")


def _pair_names(pairs: Sequence[Sequence[Column]], titles: Sequence[str]) -> tuple[list[str], list[str]]:
    """The samples' ids, from the row above or from the headers, and the names of x and y."""
    width = len(pairs[0])
    across = [[column.header for column in own] for own in zip(*pairs, strict=True)]
    shared = [names.shared_part(own) for own in across]
    headers = [own or ("x" if place == 0 else "y") for place, own in enumerate(shared)]
    above = [next(filter(None, titles[start : start + width]), "") for start in range(0, len(titles), width)]
    own = (
        [one.replace(part, "", 1).strip(" _-.:") for one in headers]
        for headers, part in zip(across[::-1], shared[::-1], strict=True)
    )
    numbers = [str(number + 1) for number in range(len(pairs))]
    ids = next((one for one in (above, *own) if all(one) and len(set(one)) > 1), numbers)
    return unique_names(ids), headers
