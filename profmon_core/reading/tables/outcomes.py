"""Pass/fail outcomes to events among trials, and counts with their exposure."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.numerals import MARKS, is_missing, is_number, to_number
from profmon_core.problems import InputError, Remedy
from profmon_core.quotes import quoted, quoted_listing
from profmon_core.reading import names
from profmon_core.reading.formats.cells import Cells
from profmon_core.reading.tables.table import Column, Table
from profmon_core.reading.tables.values import refuse_cells

# The usual event, then its opposite.
PAIRS = (
    *(("1", "0"), ("fail", "pass"), ("ng", "ok"), ("yes", "no"), ("true", "false"), ("failed", "passed")),
    *(("nok", "ok"), ("bad", "good"), ("y", "n"), ("wahr", "falsch"), ("vrai", "faux"), ("ja", "nein")),
    *(("reject", "accept"), ("rejected", "accepted"), ("nonconforming", "conforming"), ("dead", "alive")),
)
COUNTED_PAIRS = (
    *(pair for pair in PAIRS if len(pair[0]) > 1),
    *(("fails", "passes"), ("failures", "successes"), ("failures", "passes"), ("dead", "survived")),
    *(("defective", "good"), ("rejects", "good"), ("positive", "negative")),
)
USUAL_EVENTS = frozenset(event for event, _ in PAIRS)
KNOWN_OUTCOMES = frozenset(word for pair in PAIRS for word in pair)


@dataclass(frozen=True, eq=False)
class Events:
    counts: Floats  # NaN where the outcome is missing
    trials: Floats
    event: str | None
    outcomes: tuple[str, ...]  # the usual event first


def outcome_key(text: str) -> str:
    """One spelling for "Fail" and "FAIL", and for "1" and "1.0"."""
    for mark in MARKS:
        if (number := to_number(text.strip(), mark)) is not None:
            return f"{number:.15g}"
    return text.strip().casefold()


def holds_outcomes(column: Column) -> bool:
    keys = [outcome_key(cell) for cell in column.examples]
    known = sum(key in KNOWN_OUTCOMES for key in keys)
    # Among words, a misspelling is reported later with its row; among numbers, a 2 rules outcomes out.
    return known == len(keys) > 0 if column.holds_numbers else 2 * known > len(keys)


def holds_counts(column: Column) -> bool:
    # Most cells are enough, so that a slip is reported instead of changing the kind of data.
    return 3 * sum(outcome_key(cell).isdecimal() for cell in column.examples) > 2 * len(column.examples)


def counted_pair(table: Table) -> tuple[Column, Column] | None:
    """Columns that count the two outcomes, such as "failed" and "passed", with the event first."""
    headed = {names.bare(name): column for name, column in table.by_name.items() if len(table.by_name) < 50}
    pairs = (
        (headed[event], headed[other]) for event, other in COUNTED_PAIRS if {event, other} <= headed.keys()
    )
    return next((pair for pair in pairs if all(map(holds_counts, pair))), None)


def with_total(table: Table) -> Table:
    """Where both outcomes are counted, their sum is the number of trials."""
    if (pair := counted_pair(table)) is None:
        return table
    sums = pair[0].rough + pair[1].rough
    # A slip is kept, to be reported with its row.
    slips = np.where(np.isnan(pair[1].rough) | (pair[1].rough < 0), pair[1].cells.texts(), "")
    texts = (
        slip or f"{total:.0f}" if total % 1 == 0 else slip or str(total)
        for total, slip in zip(sums.tolist(), slips, strict=True)
    )
    return table.with_column(f"{pair[0].name} + {pair[1].name}", Cells.of(texts))


def read_outcomes(column: Column, event: str | None, missing: Sequence[str]) -> Events:
    """One trial a row, from a column that spells its two outcomes in any way."""
    positions, distinct = column.cells.distinct()
    texts = distinct.tolist()
    codes = {outcome_key(code) for code in missing}
    keys = ["" if is_missing(text) or outcome_key(text) in codes else outcome_key(text) for text in texts]
    spellings: dict[str, str] = {}
    for key, text in zip(keys, texts, strict=True):
        spellings.setdefault(key, key if is_number(text) else text)
    row_keys = np.array(keys, dtype=object)[positions]
    pair = _two_outcomes([key for key, _ in Counter(row_keys[row_keys != ""].tolist()).most_common()], event)
    refuse_cells(
        column,
        np.array([key not in ("", *pair) for key in keys])[positions],
        f"is neither {' nor '.join(quoted(spellings.get(key, key)) for key in pair)}",
        "Correct the cell. If the outcomes have other names, name the event; if they are counts, "
        "choose the column of trials.",
        Remedy("event"),
        Remedy("trials"),
    )
    outcomes = tuple(spellings.get(key, key) for key in pair)
    chosen = _chosen_event(pair, event)
    if chosen is None:
        problem = f"never has {quoted(event)}" if event else "does not say which outcome is the event"
        raise InputError(
            f"Column {quoted(column.name)} {problem}. Its outcomes are {quoted_listing(outcomes)}: "
            "choose one as the event.",
            Remedy("event"),
        )
    counts = np.where(row_keys == "", np.nan, row_keys == chosen)
    return Events(counts, np.ones(len(counts)), spellings.get(chosen, chosen), outcomes)


def _two_outcomes(commonest_first: list[str], event: str | None) -> tuple[str, ...]:
    """The two outcomes, even if the file has only one of them, as a sample without failures does."""
    seen = commonest_first[:2]
    wanted = outcome_key(event) if event else None
    if wanted and len(seen) == 1 and seen[0] not in (wanted, *USUAL_EVENTS):
        return wanted, seen[0]
    if all(map(is_number, seen)) and wanted not in seen:
        return PAIRS[0]
    # With no event named, a word beside a known outcome is more likely a slip than its opposite.
    trusted = seen if wanted else [key for key in seen if key in KNOWN_OUTCOMES] or seen
    if known := [pair for pair in PAIRS if set(trusted) <= set(pair)]:
        return next((pair for pair in known if wanted in pair), known[0])
    return tuple(sorted(seen, key=lambda key: (key not in USUAL_EVENTS, key)))


def _chosen_event(pair: tuple[str, ...], event: str | None) -> str | None:
    if event is None:
        return pair[0] if pair[0] in USUAL_EVENTS else None
    return outcome_key(event) if outcome_key(event) in pair else None


def read_counts(
    column: Column, counts: Floats, trials_column: Column, trials: Floats, event: str | None
) -> Events:
    """Events among trials. The event "0" counts the trials that the column does not."""
    check_counts(column, counts)
    check_counts(trials_column, trials)
    refuse_cells(
        column,
        counts > trials,
        f"is more events than the trials in {quoted(trials_column.name)}",
        "Correct the row, or check that the two columns are not swapped.",
    )
    chosen = None if event is None else outcome_key(event)
    if chosen not in (None, "1", "0"):
        raise InputError(
            f"Column {quoted(column.name)} holds counts, so the event cannot be {quoted(str(event))}. "
            "Choose 1 for the trials that it counts, or 0 for the rest.",
            Remedy("event"),
        )
    # No trials is no reading.
    trials = np.where(trials == 0, np.nan, trials)
    return Events(trials - counts if chosen == "0" else counts, trials, chosen, ("1", "0"))


def check_counts(column: Column, values: Floats) -> None:
    refuse_cells(
        column, (values < 0) | (values % 1 > 0), "is not a count", "Counts are whole numbers, 0 or more."
    )


def checked_exposure(column: Column, exposure: Floats, counts: Floats) -> Floats:
    """No exposure and no count is no reading."""
    faulty = (exposure < 0) | ((exposure == 0) & (counts > 0))
    refuse_cells(column, faulty, "cannot be an exposure", "An exposure is greater than 0.")
    return np.where(exposure == 0, np.nan, exposure)
