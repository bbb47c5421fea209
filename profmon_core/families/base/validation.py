"""Checks that models apply to their numbers."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from profmon_core.arrays import Floats
from profmon_core.problems import InputError
from profmon_core.profiles import Profiles

MAX_DEGREE = 12
MAX_COEFFICIENTS = 40
MAX_RESPONSES = 20
MAX_POINTS = 1_000_000
LARGEST_VALUE = 1e100  # sums of squares must stay finite
FARTHEST = 1e50  # in σ; keeps squares and their products finite


def numbers(values: ArrayLike, name: str, dimensions: int = 2) -> Floats:
    """A finite array. For a table, a flat list is one column."""
    try:
        array = np.array(values, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"The model's {name} must be numbers, with as many in every row.") from None
    if array.ndim == 1 and dimensions == 2:
        array = array[:, None]
    if array.ndim != dimensions or array.size == 0:
        raise InputError(f"The model's {name} must be a {'list' if dimensions == 1 else 'table'} of numbers.")
    if not (np.abs(array) < LARGEST_VALUE).all():
        raise InputError(
            f"The model's {name} must be finite numbers below 1e100. Check them or change units."
        )
    return array


def covariance_matrix(values: ArrayLike, name: str, size: int) -> Floats:
    matrix = numbers(values, name)
    if matrix.shape != (size, size):
        rows, columns = matrix.shape
        raise InputError(f"The model's {name} must be {size} × {size}, but it is {rows} × {columns}.")
    if (np.diag(matrix) <= 0).any():
        raise InputError(f"The model's {name} is not positive definite: give every variance a value above 0.")
    correlation = correlation_of(matrix)
    if not np.allclose(correlation, correlation.T, atol=1e-8):
        raise InputError(f"The model's {name} is not symmetric. Make the values across the diagonal equal.")
    if np.linalg.eigvalsh(correlation)[0] < 1e-10:
        raise InputError(
            f"The model's {name} is not positive definite: its correlations are impossible together, or "
            "one variable repeats the others. Use smaller covariances, or leave the repeated variable out."
        )
    return (matrix + matrix.T) / 2


def between_covariance(values: ArrayLike, size: int) -> Floats:
    between = shaped(values, "between-sample covariance", size, size)
    if np.linalg.eigvalsh(between)[0] < -1e-9 * np.abs(between).max():
        raise InputError("The model's “between” is not a valid covariance. Fit again, or remove it.")
    return between


def correlation_of(covariance: Floats) -> Floats:
    spread = np.sqrt(np.diag(covariance))
    return covariance / np.outer(spread, spread)


def names_for(names: tuple[str, ...], count: int, stem: str) -> tuple[str, ...]:
    if not names:
        return (stem,) if count == 1 else tuple(f"{stem}{i + 1}" for i in range(count))
    if len(names) != count:
        raise InputError(f"The model has {count} {stem} column(s) but {len(names)} names. Give one for each.")
    return tuple(names)


def check_size(degree: int, coefficients: int, responses: int = 1) -> None:
    if not 1 <= degree <= MAX_DEGREE:
        raise InputError(f"The degree must be from 1 to {MAX_DEGREE}, not {degree}.")
    if coefficients > MAX_COEFFICIENTS:
        raise InputError(
            f"That makes {coefficients} coefficients, and the limit is {MAX_COEFFICIENTS}. "
            "Use fewer x columns or a lower degree."
        )
    if responses > MAX_RESPONSES:
        raise InputError(f"There are {responses} responses, and the limit is {MAX_RESPONSES}. Choose fewer.")


def check_x_varies(x: Floats, names: tuple[str, ...]) -> None:
    for name, column in zip(names, x.T, strict=True):
        if np.ptp(column) == 0:
            raise InputError(
                f"“{name}” is constant at {column[0]:g}, so no slope can be fitted. "
                "Choose as x a column that varies within each sample."
            )


def shaped(values: Any, name: str, *shape: int) -> Floats:
    array = numbers(values, name, len(shape))
    if array.shape != shape:
        raise InputError(f"The model's {name} must hold {' × '.join(map(str, shape))} numbers.")
    return array


def check_magnitude(data: Profiles) -> None:
    if max(np.abs(data.x).max(initial=0), np.abs(data.y).max(initial=0)) >= LARGEST_VALUE:
        raise InputError(
            "Some values are 1e100 or more, too large to work with. Correct them or change the units."
        )
