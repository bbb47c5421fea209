"""Putting the data's columns in the order of a model's."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.families.base.model import Model
from profmon_core.problems import InputError, Notice, Remedy, counted, listing
from profmon_core.profiles import Profiles
from profmon_core.quotes import quoted_listing

KIND_WORDS = {"linear": "measured responses", "logistic": "pass/fail outcomes", "counts": "counts"}
_FAR_WORSE = 3


def aligned(data: Profiles, model: Model) -> Profiles:
    """The data with their columns in the model's order. Refuses data that the model does not describe."""
    if data.kind != (wanted := model.data_kind):
        raise InputError(
            f"The model is for {KIND_WORDS[wanted]}, but the data were read as {KIND_WORDS[data.kind]}. "
            f"Read them as {KIND_WORDS[wanted]}, or use another model.",
            Remedy("kind"),
        )
    if model.exposure_column and data.exposure_name is None:
        raise InputError(
            f"The model's counts are per “{model.exposure_column}”. Choose that column as the exposure.",
            Remedy("exposure"),
        )
    if data.exposure_name and model.exposure_column is None:
        raise InputError(
            f"These counts are per “{data.exposure_name}”, but the model was fitted with no exposure. Fit it "
            "again with one."
        )
    for role, have, want in (("x", data.x_names, model.x_names), ("y", data.y_names, model.y_names)):
        if len(have) != len(want):
            raise InputError(
                f"The model has {counted(len(want), role + ' column')}, but the data have {len(have)} "
                f"({listing(have)}). Choose the columns that the model describes, or another model."
            )
    x = _order(data.x_names, model.x_names, lambda: _distances(data.x, model.usual_sample().x))
    data = replace(data, x=data.x[:, x], x_names=tuple(data.x_names[i] for i in x))
    y = _order(data.y_names, model.y_names, lambda: _distances(data.y, model.usual_sample().y))
    data = replace(data, y=data.y[:, y], y_names=tuple(data.y_names[i] for i in y))
    return data


def renaming_notices(data: Profiles, model: Model) -> tuple[Notice, ...]:
    """For aligned data. A lone column needs no match, and neither do names that nobody chose."""
    pairs = [
        f"“{ours}” was taken for “{theirs}”"
        for have, want in ((data.x_names, model.x_names), (data.y_names, model.y_names))
        if len(have) > 1 and not (_are_default(have) or _are_default(want))
        for ours, theirs in zip(have, want, strict=True)
        if _key(ours) != _key(theirs)
    ]
    message = f"The columns' names differ from the model's: {listing(pairs)}. If that is wrong, rename them."
    return (Notice("other-columns", message),) if pairs else ()


def _key(name: str) -> str:
    return re.sub(r"\s+", "", name).casefold()


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+|\d+", name.casefold()))


def _are_default(names: tuple[str, ...]) -> bool:
    return all(re.fullmatch(f"[xy]{number}", name) for number, name in enumerate(names, 1))


def _order(have: tuple[str, ...], want: tuple[str, ...], distances: Callable[[], Floats]) -> list[int]:
    """By equal names, then by a name within another, and then by position where nothing speaks against it."""
    order: dict[int, int] = {}
    for alike in (
        lambda ours, theirs: ours == theirs,
        lambda ours, theirs: _key(ours) == _key(theirs),
        lambda ours, theirs: _words(ours) <= _words(theirs) or _words(theirs) <= _words(ours),
    ):
        free = [
            (k, i) for k, i in np.ndindex(len(want), len(have)) if k not in order and i not in order.values()
        ]
        pairs = [(k, i) for k, i in free if alike(have[i], want[k])]
        order |= {k: i for k, i in pairs if sum(k == other or i == j for other, j in pairs) == 1}
    ours, theirs = sorted({*range(len(have))} - {*order.values()}), sorted({*range(len(want))} - {*order})
    if len(ours) > 1 and not (_are_default(have) or _are_default(want)):
        apart = distances()[np.ix_(ours, theirs)]
        if ours != theirs or (apart.diagonal() > _FAR_WORSE * apart.min(axis=1) + 1).any():
            unsure, wanted = (
                quoted_listing([have[i] for i in ours]),
                quoted_listing([want[k] for k in theirs]),
            )
            raise InputError(
                f"It is not certain which of {unsure} is which of the model's {wanted}. Give those columns "
                "the model's names."
            )
    order |= dict(zip(theirs, ours, strict=True))
    return [order[k] for k in range(len(want))]


def _distances(ours: Floats, theirs: Floats) -> Floats:
    """From each of our columns' medians to each of theirs, in units of how far the values spread."""
    if not len(ours):
        return np.zeros((ours.shape[1], theirs.shape[1]))
    gaps = np.abs(np.median(ours, axis=0)[:, None] - np.median(theirs, axis=0))
    return gaps / (ours.std(axis=0)[:, None] + theirs.std(axis=0) + 1e-300)
