"""Counts with no upper bound, and their exposure."""

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.problems import Notice, Remedy
from profmon_core.reading.table import Column
from profmon_core.reading.values import refuse_cells
from profmon_core.reading.wording import quoted


def check_counts(column: Column, values: Floats) -> None:
    refuse_cells(
        column, (values < 0) | (values % 1 > 0), "is not a count", "Counts are whole numbers, 0 or more."
    )


def checked_exposure(column: Column, exposure: Floats, counts: Floats) -> Floats:
    """No exposure and no count is no reading."""
    faulty = (exposure < 0) | ((exposure == 0) & (counts > 0))
    refuse_cells(column, faulty, "cannot be an exposure", "An exposure is greater than 0.")
    return np.where(exposure == 0, np.nan, exposure)


def could_be_counts(values: Floats) -> bool:
    return bool((values >= 0).all() and not (values % 1).any())


def counts_notice(name: str) -> Notice:
    message = (
        f"{quoted(name)} holds only whole numbers, and was read as measurements. If it counts something, "
        "such as defects, read it as counts."
    )
    return Notice("maybe-counts", message, (Remedy("kind", "counts", "Read as counts"),))
