"""Counts with no upper bound, and their exposure."""

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.reading.table import Column
from profmon_core.reading.values import refuse_cells


def check_counts(column: Column, values: Floats) -> None:
    refuse_cells(
        column, (values < 0) | (values % 1 > 0), "is not a count", "Counts are whole numbers, 0 or more."
    )


def checked_exposure(column: Column, exposure: Floats, counts: Floats) -> Floats:
    """No exposure and no count is no reading."""
    faulty = (exposure < 0) | ((exposure == 0) & (counts > 0))
    refuse_cells(column, faulty, "cannot be an exposure", "An exposure is greater than 0.")
    return np.where(exposure == 0, np.nan, exposure)
