"""Smooth functions that are slow to compute, held as cubic pieces."""

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.kernels.compiling import internal


def cubic_pieces(knots: Floats, values: Floats, slopes: Floats) -> Floats:
    """A table over evenly spaced knots, constant beyond them.

    Its first row holds the first knot and the knots per unit; the others hold each piece's coefficients.
    """
    width = (knots[-1] - knots[0]) / (len(knots) - 1)
    rise, start, end = np.diff(values), width * slopes[:-1], width * slopes[1:]
    pieces = np.column_stack([values[:-1], start, 3 * rise - 2 * start - end, start + end - 2 * rise])
    return np.vstack([[knots[0], 1 / width, 0, 0], pieces, [values[-1], 0, 0, 0]])


@internal
def look_up(table: Floats, values: Floats) -> None:
    """Replace each value by the table's function of it."""
    first, density, last = table[0, 0], table[0, 1], len(table) - 2.0
    for i in range(len(values)):
        place = (values[i] - first) * density
        place = place if place > 0.0 else 0.0  # so that even a NaN stays inside the table
        values[i] = (place if place < last else last) + 1.0
    for i in range(len(values)):
        whole = int(values[i])
        part, row = values[i] - whole, np.uint64(whole)
        values[i] = table[row, 0] + part * (table[row, 1] + part * (table[row, 2] + part * table[row, 3]))
