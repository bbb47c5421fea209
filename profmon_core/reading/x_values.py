"""x from its cells, which may hold times, dilutions and blanks as well as numbers."""

import numpy as np

from profmon_core.arrays import Floats, Ints, pd
from profmon_core.problems import Notice, Remedy
from profmon_core.reading.moments import seconds_in
from profmon_core.reading.notations import means_zero
from profmon_core.reading.numbers import is_missing
from profmon_core.reading.options import ReadOptions
from profmon_core.reading.structure import course_of
from profmon_core.reading.table import Column
from profmon_core.reading.values import read_numbers, refuse_cells
from profmon_core.reading.wording import quoted

_DAY = 86_400


def read_x(columns: list[Column], options: ReadOptions, owners: Ints) -> tuple[Floats, tuple[Notice, ...]]:
    found = [_one_x(column, options, owners) for column in columns]
    return np.column_stack([x for x, _ in found]), tuple(
        Notice("notation", told) for _, told in found if told
    )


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
        if (
            column.holds_clock
            and (owners.max() == 0 or course_of(x, owners).overlap > 0.5)
            and (np.nanmin(x) < 3600 or owners.max())
        ):
            short = column.examples[0].count(":") == 1
            return x, f"{quoted(column.examples[-1])} and the like were read as minutes and seconds." * short
        by_sample = pd.Series(x).groupby(owners)
        if column.holds_clock:  # past midnight, it starts again
            by_sample = (x + _DAY * (by_sample.diff() < -_DAY / 2).groupby(owners).cumsum()).groupby(owners)
        elapsed = (by_sample.obj - by_sample.transform("min")).round(6).to_numpy()
        return elapsed, f"{quoted(column.name)} was read as the seconds since each sample's start."
    if column.notation and column.notation.kind == "dilution":
        first = int(np.argmax(x < 1))
        return x, f"Dilutions were read as fractions: {quoted(column.cells.at(first))} is x = {x[first]:g}."
    zeros = column.cells[x == 0].distinct()[1].tolist()
    return x, next((f"{quoted(cell)} was read as x = 0." for cell in zeros if means_zero(cell)), "")
