"""Guessing the role of each column when there is one row a point."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from profmon_core.reading import names
from profmon_core.reading.options import ReadOptions
from profmon_core.reading.outcomes import holds_outcomes, outcome_key
from profmon_core.reading.samples import Grouping, group_rows, one_sample
from profmon_core.reading.table import Column, Table


def free_columns(table: Table, options: ReadOptions) -> list[Column]:
    """The columns that have no role yet."""
    chosen = [options.sample, options.time, options.trials, options.exposure, options.weights]
    chosen += [options.baseline_column, *options.x, *options.y]
    taken = {name for wanted in chosen if wanted for name in names.matches(wanted, table.columns)}
    return [column for column in table.by_name.values() if column.name not in taken]


def named_column(table: Table, wanted: str | None) -> Column | None:
    found = names.matches(wanted, table.columns) if wanted else []
    return table.by_name[found[0]] if len(found) == 1 else None


def is_row_counter(column: Column) -> bool:
    """Whether the column only numbers the rows, as the index that pandas and R write does."""
    if column.header and names.bare(column.name) not in names.COUNTER_WORDS:
        return False
    first = column.cells[:50].tolist()
    return any(first == [str(start + row) for row in range(len(first))] for start in (0, 1))


def guess_roles(table: Table, options: ReadOptions) -> ReadOptions:
    if options.sample is None:
        options = options.replacing(sample=_guess_sample(table, options))
    sample = named_column(table, options.sample)
    grouping = group_rows(sample) if sample else one_sample(table.row_count)
    if options.time is None:
        options = options.replacing(time=_guess_time(table, options, grouping))
    options = _guess_counts(table, options) if options.are_counts else _guess_outcome(table, options)
    return options if options.x and options.y else _guess_axes(table, options, grouping)


def _still_needed(options: ReadOptions) -> int:
    x_count, y_count = options.expect or (1, 1)
    return (0 if options.x else x_count) + (0 if options.y else y_count)


def _is_measurement(column: Column) -> bool:
    return column.holds_numbers or holds_outcomes(column)


def _guess_sample(table: Table, options: ReadOptions) -> str:
    free = free_columns(table, options)
    spare = sum(map(_is_measurement, free)) > _still_needed(options)
    groupings = {
        column.name: group_rows(column)
        for column in free
        if column.examples and not names.is_axis(column.name, "xy")
    }
    if not spare:
        # Two columns are x and y, unless one is plainly the sample: then y is what the file lacks.
        groupings = {
            name: grouping
            for name, grouping in groupings.items()
            if not _is_measurement(table.by_name[name])
            or names.bare(name) == "sample"
            or (names.bare(name) in names.SAMPLE_WORDS and _forms_blocks(table.by_name[name], grouping))
        }
    return _likeliest_sample(table, groupings)


def _likeliest_sample(table: Table, groupings: dict[str, Grouping]) -> str:
    several = [name for name, grouping in groupings.items() if 1 < len(grouping.ids) < table.row_count]
    constant = [name for name, grouping in groupings.items() if len(grouping.ids) == 1]
    in_blocks = [name for name in several if _forms_blocks(table.by_name[name], groupings[name])]
    labels = [name for name in several if not _is_measurement(table.by_name[name])]
    # "Lot" names the sample whatever it holds; "lot size" must at least repeat as ids do.
    id_like = [
        name
        for name in several
        if names.bare(name) in names.SAMPLE_WORDS or name in labels or _repeats(groupings[name])
    ]
    called_sample = [name for name in groupings if names.bare(name) == "sample"]
    best_first = [
        *(name for name in called_sample if name in several or name in constant),
        _year_for_months(names.best_named(id_like, names.SAMPLE_WORDS), in_blocks),
        *called_sample,
        *(name for name in in_blocks if name in labels),
        names.best_named(constant, names.ID_WORDS),
        *in_blocks,
        names.best_named(constant, names.SAMPLE_WORDS),
        *(name for name in (*labels, *constant) if name == table.columns[0]),
    ]
    return next(filter(None, best_first), "")


def _year_for_months(best: str | None, in_blocks: list[str]) -> str | None:
    """Weeks or months that come round again within blocks of years are x."""
    if best is None or best in in_blocks or names.bare(best) not in ("day", "week", "month"):
        return best
    return names.best_named(in_blocks, ("year",)) or best


def _repeats(grouping: Grouping) -> bool:
    return 2 * len(grouping.ids) <= len(grouping.owners)


def _forms_blocks(column: Column, grouping: Grouping) -> bool:
    if holds_outcomes(column) and column.header and names.word_rank(column.name, names.SAMPLE_WORDS) is None:
        return False
    return grouping.adjacent and grouping.owners[0] == 0 and _repeats(grouping)


def _guess_time(table: Table, options: ReadOptions, grouping: Grouping) -> str:
    free = free_columns(table, options)
    spare = sum(map(_is_measurement, free)) > _still_needed(options)
    for column in free:
        named = names.bare(column.name) in names.TIME_WORDS and bool(column.examples)
        labels_samples = not column.holds_numbers or (spare and _fixed_within_samples(column, grouping))
        if column.holds_times or (named and labels_samples):
            return column.name
    return ""


def _fixed_within_samples(column: Column, grouping: Grouping) -> bool:
    filled = column.cells != ""
    order = np.argsort(grouping.owners[filled], kind="stable")
    cells, owners = column.cells[filled][order], grouping.owners[filled][order]
    return not ((cells[1:] != cells[:-1]) & (owners[1:] == owners[:-1])).any()


def _guess_outcome(table: Table, options: ReadOptions) -> ReadOptions:
    """Decide between measurements and pass/fail data, and for those find y and the trials."""
    if options.kind == "linear" or (options.kind is None and not options.trials and _several_y(options)):
        return options.filled(kind="linear", trials="")
    given = named_column(table, options.y[0]) if options.y else None
    free = free_columns(table, options)
    if options.trials is None:
        options = options.replacing(trials=_guess_trials(free, given, options))
    if options.trials:
        counts = [column.name for column in free_columns(table, options) if _holds_counts(column)]
        numeric = [column.name for column in free_columns(table, options) if column.holds_numbers]
        y = names.best_named(numeric, names.EVENT_WORDS) or next(reversed(counts or numeric), None)
        return options.filled(kind="logistic", y=(y,) if y else ())
    outcome = given if options.y else _guess_outcome_column(free, options)
    if outcome and (holds_outcomes(outcome) or options.event or options.kind):
        return options.filled(kind="logistic", y=(outcome.name,))
    return options.filled(kind="linear")


def _guess_counts(table: Table, options: ReadOptions) -> ReadOptions:
    numeric = [column for column in free_columns(table, options) if column.holds_numbers]
    if options.exposure is None and len(numeric) > _still_needed(options):
        options = options.filled(exposure=names.best_named([c.name for c in numeric], names.EXPOSURE_WORDS))
    others = [column for column in numeric if column.name != options.exposure]
    whole = [column.name for column in others if _holds_counts(column)] or [column.name for column in others]
    y = names.best_named(whole, (*names.COUNT_WORDS, *names.EVENT_WORDS)) or next(reversed(whole), None)
    return options.filled(y=(y,) if y else (), trials="", exposure="")


def _several_y(options: ReadOptions) -> bool:
    return len(options.y) > 1 or (options.expect is not None and options.expect[1] > 1)


def _holds_counts(column: Column) -> bool:
    # Most cells are enough, so that a slip is reported instead of changing the kind of data.
    return 3 * sum(outcome_key(cell).isdecimal() for cell in column.examples) > 2 * len(column.examples)


def _guess_trials(free: Sequence[Column], y: Column | None, options: ReadOptions) -> str:
    if y and not y.holds_numbers:
        return ""
    numeric = {column.name: column for column in free if column.holds_numbers}
    trials = names.best_named(numeric, names.TRIALS_WORDS)
    if trials is None or len(numeric) <= _still_needed(options):
        return ""
    if names.bare(trials) == "trials":
        return trials
    # "total" and "n" head many other things, so they need counts beside them.
    counts = [y] if y else [column for column in numeric.values() if column.name != trials]
    events = [column.name for column in counts if _holds_counts(column)]
    convincing = options.is_pass_fail or names.best_named(events, names.EVENT_WORDS[:-1])
    return trials if events and convincing and _holds_counts(numeric[trials]) else ""


def _guess_outcome_column(free: Sequence[Column], options: ReadOptions) -> Column | None:
    numeric = [column for column in free if column.holds_numbers]
    outcomes = {column.name: column for column in free if holds_outcomes(column)}
    if options.event:
        event = outcome_key(options.event)
        having = {column.name: column for column in free if event in map(outcome_key, column.examples)}
        outcomes = {name: having[name] for name in having if name in outcomes} or outcomes or having
    measured = [column for column in numeric if column.name not in outcomes]
    # A flag beside x and y, such as "checked: yes", is not the response unless its name says so.
    if options.kind is None and not options.event and any(names.is_axis(c.name, "y") for c in measured):
        return None
    if name := names.best_named(outcomes, names.EVENT_WORDS):
        return outcomes[name]
    last = next(reversed(outcomes.values()), None)
    if options.kind or options.event:
        return last or next(reversed(free), None)
    varies = last is not None and len(set(map(outcome_key, last.examples))) > 1
    only_predictors = len(measured) < _still_needed(options) or all(
        names.is_axis(c.name, "x") for c in measured
    )
    return last if only_predictors or (varies and last is free[-1]) else None


def _guess_axes(table: Table, options: ReadOptions, grouping: Grouping) -> ReadOptions:
    candidates = _axis_candidates(table, options, grouping)
    x_count, y_count = options.expect or (None, None)
    named_x = [name for name in candidates if names.is_axis(name, "x")]
    named_y = [name for name in candidates if names.is_axis(name, "y")]
    x = list(options.x) or named_x
    if not x or (not options.x and len(x) < (x_count or 0)):
        rest = [name for name in candidates if name not in named_y]
        has_y = bool(options.y or named_y)
        settings = _settings(table, rest, grouping) if len(rest) > 1 else []
        if not has_y and len(settings) == len(rest):
            settings = []
        if x_count:
            x = [*settings, *(name for name in rest if name not in settings)]
        elif options.kind != "linear":
            x = rest
        else:
            x = settings or (rest if named_y else rest[:1])
    x = x[:x_count]
    rest = [name for name in candidates if name not in x]
    y = named_y if len(named_y) >= (y_count or 1) else rest
    return options.filled(
        x=tuple(name for name in candidates if name in x),
        y=tuple([name for name in y if name not in x][:y_count]),
    )


def _axis_candidates(table: Table, options: ReadOptions, grouping: Grouping) -> list[str]:
    """The columns of numbers, without row counters, jottings in the margin and facts about a whole sample."""
    free = free_columns(table, options)
    numeric = [column for column in free if column.holds_numbers]
    if len(numeric) < _still_needed(options):
        # Let a column of text or of blanks stand in, so that the error can name its cells.
        numeric = [column for column in free if column.holds_numbers or column.header]
    for is_incidental in (
        is_row_counter,
        lambda column: not column.header and table.options.header_row != 0,
        lambda column: 4 * np.count_nonzero(column.cells != "") < table.row_count,
        lambda column: names.bare(column.name) in names.COUNTER_WORDS,
        lambda column: _fixed_within_samples(column, grouping),
    ):
        kept = [c for c in numeric if names.is_axis(c.name, "xy") or not is_incidental(c)]
        if len(kept) >= _still_needed(options):
            numeric = kept
    return [column.name for column in numeric]


def _settings(table: Table, candidates: list[str], grouping: Grouping) -> list[str]:
    """The columns that look set rather than measured: the samples share the same few values."""
    if len(grouping.ids) < 2:
        return []
    shares = [_share_in_common(table.by_name[name], grouping) for name in candidates]
    # x usually comes first. It takes stronger evidence to overturn that, since a coarse y repeats too.
    enough = 0.75 if shares and shares[0] > 0.75 else 0.99
    return [name for name, share in zip(candidates, shares, strict=True) if share > enough]


def _share_in_common(column: Column, grouping: Grouping) -> float:
    """The share of samples in which a value of the column occurs, on average over its values."""
    present = (column.cells != "") & (grouping.owners >= 0)
    keys, distinct = pd.factorize(column.cells[present])
    pairs = pd.unique(keys * len(grouping.ids) + grouping.owners[present])
    return len(pairs) / max(len(distinct), 1) / len(grouping.ids)
