"""Columns that describe a whole sample, to its labels."""

import math
import re
from collections.abc import Sequence

import numpy as np

from profmon_core.labels import EXACT_DIGITS, Label
from profmon_core.numerals import DecimalMark, is_ambiguous, is_missing, proven_mark, to_number
from profmon_core.problems import InputError, Remedy
from profmon_core.quotes import quoted
from profmon_core.reading.tables.sample_ids import Grouping, first_rows, is_fixed_within
from profmon_core.reading.tables.table import Column
from profmon_core.reading.tables.values import code_values

_MOST_LABELS = 20
_MOST_TRIED = 100
_STEADY = 0.3  # a condition's spread within samples, as a share of its whole spread
# 007, a long serial number, and 12E3
_CODE = re.compile(rf"[+-]?0\d.*|[+-]?\d{{{EXACT_DIGITS + 1},}}|\d+[eE]\d+")


def read_labels(
    columns: Sequence[Column], samples: Grouping, mark: DecimalMark | None, missing: Sequence[str]
) -> dict[str, tuple[Label, ...]]:
    """Of the columns that have one value in each sample. `mark` is the file's, if it is known."""
    fixed = [one for one in columns[:_MOST_TRIED] if one.examples and is_fixed_within(one, samples)]
    return {one.name: _values(one, samples, mark, missing) for one in fixed[:_MOST_LABELS]}


def read_results(
    column: Column, samples: Grouping, mark: DecimalMark | None, missing: Sequence[str]
) -> tuple[Label, ...]:
    """Each sample's result, which one of its rows is enough to give."""
    if not is_fixed_within(column, samples):
        raise InputError(
            f"Column {quoted(column.name)} changes within a sample, so it cannot hold the samples' results. "
            "Give each sample one result, in one of its rows or in all.",
            Remedy("fault_column"),
        )
    return _values(column, samples, mark, missing)


def read_condition(
    column: Column, samples: Grouping, mark: DecimalMark | None, missing: Sequence[str], *, checked: bool
) -> tuple[Label, ...]:
    """Each sample's first value, since a logger may write a temperature anew on every row."""
    if checked and not (is_fixed_within(column, samples) or _is_steady_within(column, samples)):
        raise InputError(
            f"Column {quoted(column.name)} changes within a sample, so it cannot be adjusted for. A "
            "condition has one value for each sample, as a temperature or a cavity does."
        )
    return _values(column, samples, mark, missing)


def _is_steady_within(column: Column, samples: Grouping) -> bool:
    known = np.isfinite(column.rough) & (samples.owners >= 0)
    if not (column.holds_numbers and known.any()):
        return False
    values, owners = column.rough[known], samples.owners[known]
    means = np.bincount(owners, values) / np.bincount(owners).clip(1)
    return bool((values - means[owners]).std() < _STEADY * values.std())


def _values(
    column: Column, samples: Grouping, mark: DecimalMark | None, missing: Sequence[str]
) -> tuple[Label, ...]:
    owners, rows = first_rows(column, samples)
    positions, distinct = column.cells[rows].distinct()
    codes = {code.strip().casefold() for code in missing}
    texts = [None if text.casefold() in codes else text for text in distinct.tolist()]
    numbers = _numbers(texts, distinct.stored.tolist(), mark)
    absent = code_values(missing, mark or ".")
    found = texts if numbers is None else [None if number in absent else number for number in numbers]
    values: list[Label] = [None] * len(samples.ids)
    for owner, position in zip(owners.tolist(), positions.tolist(), strict=True):
        values[owner] = found[position]
    return tuple(values)


def _numbers(
    texts: Sequence[str | None], stored: Sequence[bool], mark: DecimalMark | None
) -> list[float | None] | None:
    """The distinct cells as numbers, if that loses nothing."""
    mark = mark or proven_mark(text for text, own in zip(texts, stored, strict=True) if text and not own)
    numbers: list[float | None] = []
    for text, is_stored in zip(texts, stored, strict=True):
        if text is None or is_missing(text):
            numbers.append(None)
            continue
        number = to_number(text, "." if is_stored else mark or ".")
        unclear = mark is None and "," in text and is_ambiguous(text)
        if number is None or not math.isfinite(number) or unclear or _CODE.fullmatch(text):
            return None
        numbers.append(number)
    fractions = [number for number in numbers if number is not None and number % 1]
    return numbers if len(set(fractions)) == len(fractions) else None  # version 1.10 is not version 1.1
