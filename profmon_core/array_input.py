"""Checking the arrays that a program gives in place of a file."""

import datetime
from collections import Counter
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from typing import Any

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.deferred import pd
from profmon_core.labels import Label, checked_labels, label_column, label_text
from profmon_core.problems import InputError, counted
from profmon_core.quotes import quoted, quoted_listing

_Y_SHAPES = "Give y as samples × points, as samples × points × responses, or as a list of curves."
_X_SHAPES = "Give one x for each point, either once for all the samples or once for each sample."


def points_of(y: object, x: object) -> tuple[Ints, Floats, Floats]:
    """Each sample's number of points, then x and y with a row for each point. NaN is kept."""
    curves = _curves(_numbers(y, "y"), "y", _Y_SHAPES)
    sizes = np.array([len(curve) for curve in curves], dtype=np.int64)
    if not sizes.any():
        raise InputError(f"y has no readings. {_Y_SHAPES}")
    return sizes, np.concatenate(_x_curves(x, sizes)), np.concatenate(curves)


def _numbers(given: Any, name: str) -> Floats | list[Floats]:
    """One array, or a list of them where their lengths differ."""
    if isinstance(given, str | bytes | Mapping | Set) or not isinstance(given, Iterable):
        raise InputError(f"{name} must be an array or a list of numbers, not a {type(given).__name__}.")
    if getattr(given, "ndim", 1) != 1 or getattr(given, "dtype", np.dtype(object)) != np.dtype(object):
        return _array(given, name)
    items = list(given)
    nested = [isinstance(item, Iterable) and not isinstance(item, str) for item in items]
    return [_array(item, name) for item in items] if any(nested) else _array(items, name)


def _array(given: Any, name: str) -> Floats:
    try:
        values = np.asarray(given)
        if values.dtype == object:
            values = np.where(pd.isna(values), np.nan, values)
        elif values.dtype.kind not in "fiub":
            raise TypeError
        numbers = values.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{name} must hold only real numbers, equally many at each point. Write NaN for a missing one."
        ) from None
    return np.where(np.ma.getmaskarray(given), np.nan, numbers) if np.ma.isMaskedArray(given) else numbers


def _curves(samples: Floats | list[Floats], name: str, fix: str) -> list[Floats]:
    """Each as points × columns."""
    if isinstance(samples, np.ndarray) and samples.ndim not in (2, 3) and samples.shape != (0,):
        lone = f" For a single curve, write [{name}]." if samples.ndim == 1 else ""
        raise InputError(f"{name} has {counted(samples.ndim, 'dimension')}. {fix}{lone}")
    curves = []
    for number, own in enumerate(samples, 1):
        if own.ndim not in (1, 2) or own.shape[1:] == (0,):
            raise InputError(f"In sample number {number}, {name} has the shape {own.shape}. {fix}")
        if np.isinf(own).any():
            raise InputError(f"In sample number {number}, {name} is infinite. Correct it, or write NaN.")
        curves.append(own[:, None] if own.ndim == 1 else own)
    widths = sorted({own.shape[1] for own in curves if len(own)}) or [1]
    if len(widths) > 1:
        raise InputError(
            f"{name} has {counted(widths[0], 'column')} in one sample and {widths[-1]} in another. Give "
            "every sample the same columns."
        )
    return [own.reshape(len(own), widths[0]) for own in curves]


def _x_curves(given: object, sizes: Ints) -> list[Floats]:
    longest = int(sizes.max())
    x = np.arange(1.0, longest + 1) if given is None else _numbers(given, "x")
    if isinstance(x, list) and len(x) == longest != len(sizes) and len({own.shape for own in x}) == 1:
        x = np.array(x)
    if isinstance(x, np.ndarray) and (x.ndim == 1 or (x.ndim == 2 and _is_design(x, len(sizes), longest))):
        if len(x) != longest:
            which = "each curve" if sizes.min() == longest else "the longest curve"
            raise InputError(f"x has {counted(len(x), 'value')}, but {which} has {longest:,}. {_X_SHAPES}")
        (shared,) = _curves([x], "x", _X_SHAPES)
        return [shared[:size] for size in sizes]
    curves = _curves(x, "x", _X_SHAPES)
    if len(curves) != len(sizes):
        raise InputError(f"x is for {counted(len(curves), 'sample')}, but y has {len(sizes):,}. {_X_SHAPES}")
    for number, (own, size) in enumerate(zip(curves, sizes.tolist(), strict=True), 1):
        if len(own) != size:
            raise InputError(
                f"Sample number {number} has {counted(len(own), 'value')} of x, but {size:,} of y. "
                f"{_X_SHAPES}"
            )
    return curves


def _is_design(x: Floats, samples: int, points: int) -> bool:
    """Whether it is points × predictors, for all the samples, and not each sample's x turned on its side."""
    return len(x) == points and (x.shape[1] == 1 or (len(x) != samples and x.shape[1] != samples))


def ids_of(given: object, count: int) -> tuple[str, ...]:
    if given is None:
        return tuple(str(number + 1) for number in range(count))
    values = _one_each(given, count, "ids")
    ids = tuple(label_text(own) if isinstance(own, float | None) else str(own).strip() for own in values)
    if "" in ids:
        raise InputError(f"Sample number {ids.index('') + 1} has no id. Give each sample an id of its own.")
    if repeated := [sample for sample, times in Counter(ids).items() if times > 1]:
        raise InputError(f"The ids repeat: {quoted_listing(repeated)}. Give each sample an id of its own.")
    return ids


def labels_of(given: Any, ids: tuple[str, ...]) -> dict[str, tuple[Label, ...]]:
    if given is None:
        return {}
    if not isinstance(given, Mapping | pd.DataFrame):
        raise InputError(
            'labels must map each name to one value for each sample, as {"lot": ["A", "B"]} does.'
        )
    names = checked_labels(dict.fromkeys(given))
    table = {}
    for name, key in zip(names, dict.fromkeys(given), strict=True):
        column = []
        for sample, value in zip(
            ids, _one_each(given[key], len(ids), f"The label {quoted(name)}"), strict=True
        ):
            try:
                column.append(checked_labels({name: value})[name])
            except InputError as error:
                raise InputError(f"Sample {quoted(sample)}: {error}") from None
        table[name] = label_column(column)
    return table


def _one_each(given: Any, count: int, what: str) -> list[object]:
    listed = isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping | Set)
    if not listed or getattr(given, "ndim", 1) != 1:
        raise InputError(f"{what} must be a list with one value for each of the {counted(count, 'sample')}.")
    if len(values := list(given)) != count:
        raise InputError(
            f"{what} has {counted(len(values), 'value')}, but y has {counted(count, 'sample')}. "
            "Give one for each sample."
        )
    return [_plain(value) for value in values]


def _plain(value: Any) -> object:
    """Truth values and dates become text, as they do in a data frame, and every kind of gap becomes None."""
    if value is np.ma.masked or pd.isna(value) is True:
        return None
    if isinstance(value, np.datetime64 | datetime.datetime):
        return pd.Timestamp(value).isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(
        value, bool | np.bool_ | datetime.date | datetime.time | datetime.timedelta | np.timedelta64
    ):
        return str(value)
    return float(value) if isinstance(value, np.floating | Decimal) else value
