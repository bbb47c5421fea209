"""x from its cells, which may hold times, dilutions and blanks as well as numbers."""

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.deferred import pd
from profmon_core.numerals import is_missing
from profmon_core.problems import Notice, Remedy
from profmon_core.quotes import quoted
from profmon_core.reading.moments import past_midnight, seconds_in
from profmon_core.reading.notations import means_zero
from profmon_core.reading.options import ReadOptions
from profmon_core.reading.table import Column
from profmon_core.reading.values import read_numbers, refuse_cells


def read_x(columns: list[Column], options: ReadOptions, owners: Ints) -> tuple[Floats, tuple[Notice, ...]]:
    found = [_one_x(column, options, owners) for column in columns]
    return np.column_stack([x for x, _ in found]), tuple(
        Notice("notation", told) for _, told in found if told
    )


def _start_together(seconds: Floats, owners: Ints) -> bool:
    """As times that have elapsed do, and times of day do not."""
    spans = pd.Series(seconds).groupby(owners).agg(["first", "min", "max"]).dropna()
    if len(spans) < 2:
        return bool((seconds < 3600).any())
    apart = (spans["first"] - spans["first"].median()).abs()
    return bool((apart <= 0.1 * (spans["max"] - spans["min"]).median()).mean() > 0.5)


def _one_x(column: Column, options: ReadOptions, owners: Ints) -> tuple[Floats, str]:
    """Its values, and what the user should know of how they were read."""
    if column.holds_times and not column.holds_clock:
        x = seconds_in(column)
        faulty = np.isnan(x) & column.cells.filled
        faulty[faulty] = [not is_missing(cell) for cell in column.cells[faulty].tolist()]
        refuse_cells(
            column,
            faulty,
            "is not a date like the others",
            "Correct the cell, or choose another x.",
            Remedy("x"),
        )
    else:
        x = read_numbers(column, options.decimal or ".", options.missing, as_x=True)
    if column.holds_times:
        if column.holds_clock and _start_together(x, owners):
            short = column.examples[0].count(":") == 1
            return (
                x,
                f"{quoted(max(column.examples, key=lambda cell: ':' in cell))} and the like were read as "
                "minutes and seconds." * short,
            )
        x = past_midnight(x, owners) if column.holds_clock else x
        elapsed = (x - pd.Series(x).groupby(owners).transform("min").to_numpy()).round(6)
        return elapsed, f"{quoted(column.name)} was read as the seconds since each sample's start."
    if column.notation and column.notation.kind == "dilution":
        first = int(np.argmax(x < 1))
        return x, f"Dilutions were read as fractions: {quoted(column.cells.at(first))} is x = {x[first]:g}."
    zeros = column.cells[x == 0].distinct()[1].tolist()
    return x, next((f"{quoted(cell)} was read as x = 0." for cell in zeros if means_zero(cell)), "")
