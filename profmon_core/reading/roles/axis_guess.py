"""Guessing x, y and the column of times, once the samples are known."""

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
    named_column,
    still_needed,
)
from profmon_core.reading.tables.column_trends import ColumnTrend, course_of, makes_loops, share_in_common
from profmon_core.reading.tables.outcomes import holds_outcomes
from profmon_core.reading.tables.sample_ids import Grouping, is_fixed_within
from profmon_core.reading.tables.table import Column, Table
from profmon_core.reading.tables.x_values import past_midnight, seconds_in

_FEWEST_TO_TELL = 4  # points in a sample, below which any column may run one way by chance


def guess_time(table: Table, options: ReadOptions, samples: Grouping) -> Guess:
    """A column of times labels the samples, unless it is their x."""
    free = free_columns(table, options)
    spare = sum(map(is_measurement, free)) > still_needed(options)
    for column in free:
        if column.holds_times and not options.x and not is_fixed_within(column, samples):
            others = [other for other in free if other.holds_numbers and not other.derived]
            if (is_x := _is_elapsed_time(column, others, options, samples)) is not False:
                rivals = () if is_x else _x_rivals(column.name, _varying(others, samples)[0].name)
                return Guess(guess_time(table, options.replacing(x=(column.name,)), samples).options, rivals)
        named = names.bare(column.name) in names.TIME_WORDS and bool(column.examples)
        labels_samples = not column.holds_numbers or (spare and is_fixed_within(column, samples))
        if options.time is None and (column.holds_times or (named and labels_samples)):
            options = options.replacing(time=column.name)
    return Guess(options.filled(time=""))


def _varying(columns: list[Column], samples: Grouping) -> list[Column]:
    return [
        column for column in columns if not is_row_counter(column) and not is_fixed_within(column, samples)
    ]


def _is_elapsed_time(
    times: Column, numeric: list[Column], options: ReadOptions, samples: Grouping
) -> bool | None:
    """None where another column is as likely to be x."""
    seconds, numeric = seconds_in(times), _varying(numeric, samples)
    seconds = past_midnight(seconds, samples.owners) if times.holds_clock else seconds
    course = course_of(seconds, samples.owners)
    if course.one_way < 0.8 or options.is_pass_fail or any(names.is_axis(one.name, "x") for one in numeric):
        return False
    if len(numeric) < still_needed(options):
        return bool(numeric) or bool(options.y)
    if times.holds_clock and (course.overlap > 0.5 if len(samples.ids) > 1 else np.nanmin(seconds) < 60):
        return True
    steps = np.abs(np.diff(seconds))[np.diff(samples.owners) == 0]
    logged = np.mean(np.abs(steps - np.median(steps)) <= 0.2 * np.median(steps)) > 0.9 and course.strict > 0.8
    if not logged or _settings(numeric, samples) or names.has_word(numeric[0].name, ("time", "dose", "conc")):
        return False
    if not course_of(numeric[0].rough, samples.owners).is_sweep:
        return True
    return False if names.has_word(numeric[0].name, names.X_WORDS) and len(numeric) == 2 else None


def _x_rivals(*columns: str) -> tuple[Remedy, ...]:
    return tuple(Remedy("x", name, f"{quoted(name)} is x") for name in columns)


def guess_axes(table: Table, options: ReadOptions, samples: Grouping) -> Guess:
    columns = _without_a_loops_clock(_candidates(table, options, samples), table, options, samples)
    candidates, rivals = [column.name for column in columns], tuple[Remedy, ...]()
    x_count, y_count = options.expect or (None, None)
    named_x = [name for name in candidates if names.is_axis(name, "x")]
    named_y = [name for name in candidates if names.is_axis(name, "y")]
    x = list(options.x) or named_x
    if not x or (not options.x and len(x) < (x_count or 0)):
        rest = [column for column in columns if column.name not in named_y]
        settings = _settings(rest, samples) if len(rest) > 1 else []
        if not (options.y or named_y) and len(settings) == len(rest):
            settings = []
        if len(rest) > 1 and options.kind == "linear" and (x_count or 1) == 1:
            settings, rivals = _swept(rest, settings, samples, bool(options.y or named_y))
        if x_count:
            x = [column.name for column in dict.fromkeys([*settings, *rest])]
        elif options.kind != "linear":
            x = [column.name for column in rest]
        else:
            x = [column.name for column in settings or (rest if named_y else rest[:1])]
    x = x[:x_count]
    y = named_y if len(named_y) >= (y_count or 1) else candidates
    chosen = tuple(name for name in candidates if name in x)
    return Guess(options.filled(x=chosen, y=tuple([name for name in y if name not in x][:y_count])), rivals)


def _without_a_loops_clock(
    columns: list[Column], table: Table, options: ReadOptions, samples: Grouping
) -> list[Column]:
    """Beside an x that runs out and back, the elapsed time is no second x and no response.

    Where it comes before a motion that is measured rather than set, it is x itself.
    """
    clocks = [
        one
        for one in columns[:8]
        if names.has_word(one.name, names.ELAPSED_WORDS) and course_of(one.rough, samples.owners).is_sweep
    ]
    rest = [one for one in columns if one not in clocks]
    if not clocks or options.kind != "linear" or len(rest) < still_needed(options):
        return columns
    axes = [named_column(table, name) for name in options.x] or [
        one
        for one in rest[:8]
        if names.has_word(one.name, names.MOTION_WORDS) and (one is columns[0] or _settings([one], samples))
    ]
    looping = len(axes) == 1 and axes[0] is not None and makes_loops(axes[0].rough, samples.owners)
    return rest if looping else columns


def _swept(
    columns: list[Column], settings: list[Column], samples: Grouping, has_y: bool
) -> tuple[list[Column], tuple[Remedy, ...]]:
    """Where x is measured, it repeats only roughly, but it still runs one way."""
    if len(samples.owners) < _FEWEST_TO_TELL * len(samples.ids):
        return settings, ()
    courses = {
        column: course_of(column.rough, samples.owners) for column in dict.fromkeys([*columns[:8], *settings])
    }
    sweeps = [column for column, course in courses.items() if course.is_sweep]
    if not sweeps or (settings and (sweeps[0] is not columns[0] or _is_design(settings, courses))):
        return settings, ()
    first, timed = (
        columns[0],
        [one for one in sweeps if names.has_word(one.name, names.SWEPT_WORDS)],
    )
    if settings or has_y:
        return [first] if settings else [], ()
    if first not in sweeps:
        # The first column is x in most files, even where it goes back and forth.
        orderly = courses[first].one_way > 0.5 or names.has_word(first.name, names.X_WORDS)
        if orderly or (courses[first].smooth > 0.5 and not timed and sweeps[0] is columns[1]):
            return [], ()
        return (timed or sweeps)[:1], ()
    if timed and not names.has_word(first.name, names.X_WORDS):
        return [first], _x_rivals(first.name, timed[0].name)
    return [first], ()


def _is_design(settings: list[Column], courses: dict[Column, ColumnTrend]) -> bool:
    """A coarse response repeats its few values too, but in no order."""
    return any(courses[column].one_way > 0.8 or len(set(column.examples)) > 4 for column in settings)


def _is_stage(column: Column, others: list[Column], samples: Grouping) -> bool:
    """Whether it numbers stretches of a curve, as a recipe's step does."""
    if not column.holds_numbers or (column.rough % 1 > 0).any() or len(set(column.examples)) > 20:
        return False
    stays = np.count_nonzero(np.diff(column.rough) == 0) > 0.55 * len(column.rough)
    if stays and names.has_word(column.name, (*names.STAGE_WORDS, *names.GROUP_WORDS)):
        return True
    stays &= course_of(column.rough, samples.owners).one_way > 0.8
    before = [
        other for other in others[: others.index(column)] if other.holds_numbers and not is_row_counter(other)
    ]
    return (
        bool(stays)
        and any(course_of(one.rough, samples.owners).is_sweep for one in before[:3])
        and float(np.ptp(column.rough)) < len(set(column.examples))
    )


def _is_remainder(column: Column, table: Table, options: ReadOptions) -> bool:
    """Whether it counts the trials without an event."""
    trials, y = named_column(table, options.trials), named_column(table, next(iter(options.y), None))
    return bool(trials and y and np.mean(trials.rough - y.rough == column.rough) > 0.8)


def _candidates(table: Table, options: ReadOptions, samples: Grouping) -> list[Column]:
    """The columns of numbers, without row counters, jottings in the margin and facts about a whole sample."""
    free = [column for column in free_columns(table, options) if not column.derived]
    numeric = [column for column in free if column.holds_numbers]
    if len(numeric) < still_needed(options):
        # Let a column of text or of blanks stand in, so that the error can name its cells.
        numeric = [column for column in free if column.holds_numbers or column.header]
    for is_incidental in (
        is_row_counter,
        lambda column: not column.header and table.options.header_row != 0,
        lambda column: 4 * np.count_nonzero(column.cells.filled) < table.row_count,
        lambda column: names.bare(column.name) in (*names.COUNTER_WORDS, *names.GROUP_WORDS[:3]),
        lambda column: is_fixed_within(column, samples),
        lambda column: options.kind == "linear" and holds_outcomes(column) and column is free[-1],
        lambda column: _is_remainder(column, table, options),
        lambda column: len(free) < 60 and _is_stage(column, free, samples),
    ):
        kept = [c for c in numeric if names.is_axis(c.name, "xy") or not is_incidental(c)]
        if len(kept) >= still_needed(options):
            numeric = kept
    return numeric


def _settings(candidates: list[Column], samples: Grouping) -> list[Column]:
    """The columns that look set rather than measured: the samples share the same few values."""
    if len(samples.ids) < 2:
        return []
    shares = [share_in_common(column.rough, samples.owners) for column in candidates]
    # x usually comes first. It takes stronger evidence to overturn that, since a coarse y repeats too.
    enough = 0.75 if shares and shares[0] > 0.75 else 0.99
    return [column for column, share in zip(candidates, shares, strict=True) if share > enough]
