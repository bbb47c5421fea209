"""A model from the numbers that a user types."""

import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.families.base.model import Model
from profmon_core.numerals import parse_numbers
from profmon_core.problems import InputError, counted
from profmon_core.profiles import Profiles


class TypedField(NamedTuple):
    name: str
    label: str
    help: str


class TypedModel(NamedTuple):
    """How a family's model is typed in. Without data, `design_fields` ask what the data would have told."""

    title: str
    fields: tuple[TypedField, ...]
    design_fields: tuple[TypedField, ...]
    options: tuple[str, ...]  # the fit options that still apply
    example: Mapping[str, str]
    read: Callable[[Mapping[str, str], Profiles | None, Any], Model]  # from texts, data and options
    write: Callable[[Any], dict[str, str]]


def typed_rows(text: str, what: str) -> Floats:
    """Lines of numbers, as a matrix."""
    try:
        rows = [parse_numbers(line) for line in re.split(r"[\n|]", text.replace("−", "-")) if line.strip()]
    except InputError as error:
        raise InputError(f"In the {what}: {error}") from None
    if not rows or not rows[0]:
        raise InputError(f"Type the {what}.")
    if len({len(row) for row in rows}) > 1:
        raise InputError(f"Each line of the {what} needs the same count of numbers.")
    return np.array(rows)


def rows_text(rows: Floats) -> str:
    """The inverse of `typed_rows`."""
    return "\n".join(", ".join(f"{value:.10g}" for value in row) for row in np.atleast_2d(rows))


def typed_covariance(text: str, size: int, what: str) -> Floats:
    """One line of σ values, or the whole covariance matrix."""
    rows = typed_rows(text, what)
    if rows.shape == (1, size):
        if (rows <= 0).any():
            raise InputError(f"Each σ must be above 0. Correct the {what}.")
        return np.diag(rows[0] ** 2)
    if rows.shape != (size, size):
        matrix = f", or {size} lines of {size} for the covariance matrix" if size > 1 else ""
        raise InputError(f"For the {what}, type {counted(size, 'number')}{matrix}.")
    return rows


def covariance_text(covariance: Floats) -> str:
    """The inverse of `typed_covariance`."""
    independent = np.count_nonzero(covariance) == len(covariance)
    return rows_text(np.sqrt(np.diag(covariance)) if independent else covariance)
