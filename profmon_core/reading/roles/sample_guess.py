"""Guessing the column that names the samples, by weighing the curves that each choice would give."""

import numpy as np

from profmon_core.problems import Remedy
from profmon_core.quotes import quoted
from profmon_core.reading import names
from profmon_core.reading.options import ReadOptions
from profmon_core.reading.roles.free_columns import (
    Guess,
    free_columns,
    is_measurement,
    is_row_counter,
    still_needed,
)
from profmon_core.reading.tables.column_trends import course_of, runs_one_way
from profmon_core.reading.tables.outcomes import holds_outcomes
from profmon_core.reading.tables.sample_ids import Grouping, group_rows, is_fixed_within, within_groups
from profmon_core.reading.tables.table import Column, Table

# A choice scores up to 1 for rows that stand together, and up to 2 for an x that runs one way in each
# sample and repeats in the next. Its name adds or takes about 1.
_ONE_CURVE = 2.4  # the score of a file in which some column runs one way from top to bottom
_CLOSE = 0.12
_MOST_WEIGHED = 8


def guess_sample(table: Table, options: ReadOptions) -> Guess:
    guess = _weigh(table.head, options)
    in_doubt = table.head is not table and any(
        len(set(column.cells[:: table.row_count // 50].tolist()))
        > 1
        == len(set(table.head.by_name[column.name].examples))
        for column in free_columns(table, options)
    )
    # The first sample may be longer than the rows that were weighed.
    several = guess.options.sample and len(set(table.head.by_name[guess.options.sample].examples)) > 1
    return _weigh(table, options) if in_doubt and not several else guess


def _weigh(table: Table, options: ReadOptions) -> Guess:
    free = free_columns(table, options)
    spare = sum(is_measurement(column) or column.holds_times for column in free) > still_needed(options)
    groupings = {
        column: group_rows(column)
        for column in (free if len(free) < 60 else [*free[:40], *free[-20:]])
        if column.examples and not names.is_axis(column.name, "xy")
    }
    if not spare:
        # Two columns are x and y, unless one is plainly the sample: then y is what the file lacks.
        groupings = {
            column: grouping
            for column, grouping in groupings.items()
            if not is_measurement(column)
            or names.bare(column.name) == "sample"
            or (names.bare(column.name) in names.SAMPLE_WORDS and _forms_blocks(column, grouping))
        }
    called_sample = [column.name for column in groupings if names.bare(column.name) == "sample"]
    constant = [column.name for column, grouping in groupings.items() if len(grouping.ids) == 1]
    if set(called_sample) & set(constant):
        return Guess(options.replacing(sample=called_sample[0]))
    whole = (
        next(iter(called_sample), None)
        or names.best_named(constant, names.SAMPLE_WORDS)
        or next(iter(set(constant) & {table.columns[0]} if not table.parts else ()), "")
    )
    axes = [column for column in table.by_name.values() if column.name in options.x] or [
        column for column in free if is_measurement(column) or column.holds_clock
    ]
    groups = group_rows(table.by_name[options.by]) if options.by in table.by_name else None
    scores = {
        column.name: _score(
            column,
            within_groups(grouping, groups)
            if groups and grouping.owners[0] == 0 == groups.owners[0]
            else grouping,
            axes[:_MOST_WEIGHED],
        )
        for column, grouping in groupings.items()
        if _could_name_samples(column, grouping, table.row_count)
    }
    scores[whole] = max(scores.get(whole, 0), _one_curve_score(table, axes, whole))
    best, *others = sorted(scores, key=scores.__getitem__, reverse=True)
    named = [
        column.name
        for column, own in groupings.items()
        if own.adjacent and names.has_word(column.name, names.SAMPLE_WORDS)
    ]
    if tied := [name for name in (best, *others) if name in named and scores[name] > scores[best] - _CLOSE]:
        return Guess(options.replacing(sample=part_of_lot(table, tied[0], tied[1:])))
    sizes = {column.name: len(grouping.ids) for column, grouping in groupings.items()}
    rivals = [
        name
        for name in others
        if scores[name] > scores[best] - _CLOSE
        and scores[name] > 0
        and not (names.has_word(name, names.SAMPLE_WORDS) and names.has_word(best, names.SAMPLE_WORDS))
        and not _same_samples(table, name, best, sizes)
    ]
    readings = tuple(
        Remedy("sample", name, f"{quoted(name)} names the sample" if name else "The whole file is one sample")
        for name in (best, *rivals[:1])
    )
    return Guess(options.replacing(sample=best), readings if rivals else ())


def part_of_lot(table: Table, chosen: str, others: list[str]) -> str:
    """If the `chosen` column is a lot of several parts, the parts are the samples and the lot is a label."""
    if not names.has_word(chosen, names.LOT_WORDS):
        return chosen
    lot = table.by_name[chosen]
    count = len(group_rows(lot).ids)
    for column in (table.by_name[name] for name in others):
        parts = group_rows(column)
        if not column.holds_times and len(parts.ids) >= 2 * count and is_fixed_within(lot, parts):
            return column.name
    return chosen


def _same_samples(table: Table, one: str, other: str, sizes: dict[str, int]) -> bool:
    if not (one and other) or sizes[one] != sizes[other]:
        return sizes.get(one, 1) == sizes.get(other, 1)
    return is_fixed_within(table.by_name[one], group_rows(table.by_name[other]))


def _repeats(grouping: Grouping) -> bool:
    return 2 * len(grouping.ids) <= len(grouping.owners)


def _forms_blocks(column: Column, grouping: Grouping) -> bool:
    if holds_outcomes(column) and column.header and not names.has_word(column.name, names.SAMPLE_WORDS):
        return False
    return grouping.adjacent and grouping.owners[0] == 0 and _repeats(grouping)


def _could_name_samples(column: Column, grouping: Grouping, rows: int) -> bool:
    if not 1 < len(grouping.ids) < rows:
        return False
    named = names.has_word(column.name, names.SAMPLE_WORDS)
    if (
        names.bare(column.name) in names.SAMPLE_WORDS
        or _forms_blocks(column, grouping)
        or (named and _repeats(grouping))
    ):
        return True
    if not is_measurement(column):
        return named or (_repeats(grouping) and grouping.owners[0] == 0)
    # Ids that come back, or that take turns because the file is sorted by x.
    sizes = np.bincount(grouping.owners + 1)[1:]
    return (
        not holds_outcomes(column)
        and _repeats(grouping)
        and grouping.owners[0] == 0
        and (_together(grouping) > 0.9 or np.ptp(sizes) == 0)
    )


def _together(grouping: Grouping) -> float:
    """The share of the rows that could follow one of their own sample, and do."""
    followers = len(grouping.owners) - len(grouping.ids)
    return (
        np.count_nonzero(np.diff(grouping.owners) == 0) / max(followers, 1) if not grouping.adjacent else 1.0
    )


def _score(column: Column, grouping: Grouping, axes: list[Column]) -> float:
    others = [axis for axis in axes if axis is not column and not is_row_counter(axis)]
    curves = max((course_of(axis.rough, grouping.owners).likeness_to_x for axis in others), default=0)
    curves *= min(len(grouping.owners) / len(grouping.ids) / 2.5, 1)  # any two points run one way
    together = _together(grouping)
    score = together**2 + 2 * curves + _name_bonus(column, together > 0.5)
    if not column.holds_numbers:
        score += 0.3 * (not column.derived and not column.holds_times)  # text cannot be x
    elif (column.rough % 1 > 0).any() and not names.has_word(column.name, names.SAMPLE_WORDS):
        score -= 1
    if together < 0.5 and any(axis.holds_numbers and is_fixed_within(axis, grouping) for axis in others):
        score -= 1.5  # it names the points, as "Std1" names a concentration
    return score + 0.25 * (len(grouping.ids) >= 8 and grouping.adjacent)


def _name_bonus(column: Column, together: bool) -> float:
    if column.derived:
        return 1.6 if names.has_word(column.name, names.SAMPLE_WORDS) and " + " in column.name else 0.6
    if (rank := names.word_rank(column.name, names.SAMPLE_WORDS)) is not None:
        if names.bare(column.name) == "sample":
            return 1.6
        return 0.7 if not together and names.has_word(column.name, names.PERIOD_WORDS) else 1.3 - rank / 400
    return -1.0 * names.has_word(column.name, (*names.X_WORDS, *names.STAGE_WORDS))


def _one_curve_score(table: Table, axes: list[Column], name: str) -> float:
    timed = [
        column
        for column in table.by_name.values()
        if column.holds_times and len(set(column.examples)) == len(column.examples)
    ]
    sweeps = any(runs_one_way(axis.rough) for axis in axes[:_MOST_WEIGHED] if not is_row_counter(axis))
    return _ONE_CURVE if sweeps else 1.2 + 0.9 * (bool(name) or bool(timed))
