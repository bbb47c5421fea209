"""Guessing whether y holds measurements, pass/fail outcomes or counts, and the columns that go with those."""

from collections.abc import Sequence

from profmon_core.problems import Remedy
from profmon_core.quotes import quoted
from profmon_core.reading import names
from profmon_core.reading.options import ReadOptions
from profmon_core.reading.roles.free_columns import (
    Guess,
    free_columns,
    is_row_counter,
    named_column,
    still_needed,
)
from profmon_core.reading.tables.column_trends import course_of, share_in_common
from profmon_core.reading.tables.outcomes import counted_pair, holds_counts, holds_outcomes, outcome_key
from profmon_core.reading.tables.sample_ids import Grouping, is_fixed_within
from profmon_core.reading.tables.table import Column, Table


def guess_kind(table: Table, options: ReadOptions, samples: Grouping) -> Guess:
    if options.are_counts:
        return Guess(_guess_counts(table, options))
    guessed = _guess_outcome(table, options, samples)
    open_to_guess = not (options.kind or options.y or options.event or guessed.trials)
    if not (open_to_guess and guessed.is_pass_fail and _has_measured_curve(table, guessed, samples)):
        return Guess(guessed)
    outcome = table.by_name[guessed.y[0]]
    keys = list(map(outcome_key, outcome.examples))
    common = min(map(keys.count, set(keys))) > 0.1 * len(keys) and len(set(keys)) > 1
    rivals = (
        Remedy("kind", "linear", f"{quoted(outcome.name)} is only a flag"),
        Remedy("kind", "logistic", f"{quoted(outcome.name)} is the outcome"),
    )
    return Guess(options.filled(kind="linear", trials=""), rivals if common else ())


def _has_measured_curve(table: Table, options: ReadOptions, samples: Grouping) -> bool:
    """Whether a reading follows x closely, as no second predictor would.

    An outcome beside it may be a flag.
    """
    numeric = [
        one for one in free_columns(table, options) if one.holds_numbers and not is_fixed_within(one, samples)
    ]
    axes = [one for one in numeric if not is_row_counter(one) and not names.is_axis(one.name, "x")]
    if len(axes) < 2 or not course_of(axes[0].rough, samples.owners).is_sweep:
        return False
    reading = axes[-1].rough
    is_set = len(samples.ids) > 1 and share_in_common(reading, samples.owners) > 0.99
    return (
        not is_set
        and course_of(reading, samples.owners).smooth > 0.7
        and len(reading) >= 4 * len(samples.ids)
    )


def _guess_outcome(table: Table, options: ReadOptions, samples: Grouping) -> ReadOptions:
    """Decide between measurements and pass/fail data, and for those find y and the trials."""
    if options.kind == "linear" or (options.kind is None and not options.trials and _several_y(options)):
        return options.filled(kind="linear", trials="")
    given = named_column(table, options.y[0]) if options.y else None
    free = [column for column in free_columns(table, options) if not column.derived]
    if options.trials is None:
        options = _guess_trials(table, free, given, options, samples)
    if options.trials:
        counts = [column.name for column in free_columns(table, options) if holds_counts(column)]
        numeric = [column.name for column in free_columns(table, options) if column.holds_numbers]
        y = names.best_named(numeric, names.EVENT_WORDS) or next(reversed(counts or numeric), None)
        return options.filled(kind="logistic", y=(y,) if y else ())
    outcome = given if options.y else _guess_outcome_column(free, options, samples)
    if outcome and (holds_outcomes(outcome) or options.event or options.kind):
        return options.filled(kind="logistic", y=(outcome.name,))
    return options.filled(kind="linear")


def _guess_counts(table: Table, options: ReadOptions) -> ReadOptions:
    numeric = [column for column in free_columns(table, options) if column.holds_numbers]
    if options.exposure is None and len(numeric) > still_needed(options):
        options = options.filled(exposure=names.best_named([c.name for c in numeric], names.EXPOSURE_WORDS))
    others = [column for column in numeric if column.name != options.exposure]
    whole = [column.name for column in others if holds_counts(column)] or [column.name for column in others]
    y = names.best_named(whole, (*names.COUNT_WORDS, *names.EVENT_WORDS)) or next(reversed(whole), None)
    return options.filled(y=(y,) if y else (), trials="", exposure="")


def _several_y(options: ReadOptions) -> bool:
    return len(options.y) > 1 or (options.expect is not None and options.expect[1] > 1)


def _guess_trials(
    table: Table, free: Sequence[Column], y: Column | None, options: ReadOptions, samples: Grouping
) -> ReadOptions:
    numeric = {column.name: column for column in free if column.holds_numbers}
    trials = names.best_named(numeric, names.TRIALS_WORDS)
    if trials is None and (pair := counted_pair(table)) and (y is None or y in pair):
        return options.filled(y=(pair[0].name,), trials=f"{pair[0].name} + {pair[1].name}")
    if trials is None or len(numeric) <= still_needed(options) or (y and not y.holds_numbers):
        return options.replacing(trials="")
    counts = [y] if y else [column for column in numeric.values() if column.name != trials]
    events = [column.name for column in counts if holds_counts(column)]
    named = options.is_pass_fail or names.best_named(events, names.EVENT_WORDS[:-1])
    if names.bare(trials) == "trials" or (events and named and holds_counts(numeric[trials])):
        return options.replacing(trials=trials)
    # "total" and "n" head many other things, so they need counts beside them that never exceed them.
    within = [
        column.name
        for column in counts[0 if y else 1 :] or counts
        if column.name in events
        and not (column.rough > numeric[trials].rough).any()
        and not (len(samples.ids) > 1 and share_in_common(column.rough, samples.owners) > 0.99)
    ]
    if (
        within
        and names.bare(trials) != "size"
        and holds_counts(numeric[trials])
        and not names.is_axis(within[-1], "x")
    ):
        return options.filled(y=(within[-1],), trials=trials)
    return options.replacing(trials="")


def _guess_outcome_column(free: Sequence[Column], options: ReadOptions, samples: Grouping) -> Column | None:
    numeric = [column for column in free if column.holds_numbers]
    outcomes = {column.name: column for column in free if holds_outcomes(column)}
    if options.event:
        event = outcome_key(options.event)
        having = {column.name: column for column in free if event in map(outcome_key, column.examples)}
        outcomes = {name: having[name] for name in having if name in outcomes} or outcomes or having
    measured = [column for column in numeric if column.name not in outcomes]
    if options.kind is None and not options.event and len(measured) >= still_needed(options):
        # A verdict on a whole part is a label.
        predictors = all(names.is_axis(column.name, "x") for column in measured)
        outcomes = {
            name: one for name, one in outcomes.items() if predictors or not is_fixed_within(one, samples)
        }
    # A flag beside x and y, such as "checked: yes", is not the response unless its name says so.
    if options.kind is None and not options.event and any(names.is_axis(c.name, "y") for c in measured):
        return None
    if name := names.best_named(outcomes, names.EVENT_WORDS):
        return outcomes[name]
    last = next(reversed(outcomes.values()), None)
    if options.kind or options.event:
        return last or next(reversed(free), None)
    varies = last is not None and len(set(map(outcome_key, last.examples))) > 1
    only_predictors = len(measured) < still_needed(options) or all(
        names.is_axis(c.name, "x") for c in measured
    )
    return last if only_predictors or (varies and last is free[-1]) else None
