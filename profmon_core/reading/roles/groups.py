"""Columns that split the samples into groups that differ."""

from collections.abc import Sequence

import numpy as np
from scipy.special import fdtrc

from profmon_core.arrays import Floats, Ints, factorize
from profmon_core.deferred import pd
from profmon_core.labels import label_text
from profmon_core.problems import InputError, Notice, Remedy, named
from profmon_core.profiles import Profiles, no_group
from profmon_core.quotes import quoted, quoted_listing, row_listing
from profmon_core.reading import names
from profmon_core.reading.tables.outcomes import KNOWN_OUTCOMES, outcome_key
from profmon_core.reading.tables.sample_ids import Grouping, group_rows
from profmon_core.reading.tables.table import Column

MOST_GROUPS = 100
_MOST_SUGGESTED = 48
_FEWEST_SAMPLES = 3  # in a group
_SIGNIFICANT = 0.001
_MOST_POINTS = 200_000
_BINS = 50


def check_group_count(name: str, count: int) -> None:
    if count > MOST_GROUPS:
        raise InputError(
            f"Column {quoted(name)} has {count:,} values, more than the limit of {MOST_GROUPS} groups. "
            "Choose a column such as the machine or the cavity.",
            Remedy("by"),
        )


def groups_of_rows(column: Column, samples: Grouping, noun: str) -> tuple[Grouping, tuple[Notice, ...]]:
    """A name above its block is carried down. Where samples have their own, an empty one is refused."""
    groups, filled = group_rows(column), column.cells.filled
    if filled.all():
        return groups, ()
    starts = np.flatnonzero(np.diff(samples.owners, prepend=-1))  # of each run of one sample's rows
    runs = np.searchsorted(starts, np.arange(len(filled)), side="right") - 1
    firsts = np.minimum.reduceat(np.where(filled, np.arange(len(filled)), len(filled)), starts)
    has_name = firsts < len(filled)
    if 2 * np.count_nonzero(filled[1:] & filled[:-1]) > np.count_nonzero(filled):
        # In a column that is written out, a sample's empty first cell is its own, not the last sample's.
        source = np.maximum(np.arange(len(filled)), np.where(has_name, firsts, 0)[runs])
        groups = Grouping(groups.ids, groups.owners[source])
    if groups.owners[0] < 0:
        raise InputError(
            f"Row {column.rows[0]} has nothing in column {quoted(column.name)}, so it belongs to no group. "
            "Fill in the cell, or choose another column to name the group.",
            Remedy("by"),
        )
    written = groups.owners[firsts[has_name]]
    if has_name.all() or len(written) == len(set(written.tolist())):
        return groups, ()
    heads_block = ~np.append(has_name[1:], False)[has_name]
    ids = [samples.ids[owner] for owner in np.unique(samples.owners[starts[~has_name]])]
    whose = f"{named(noun, ids)} ({row_listing(column.rows[~has_name[runs]])})"
    if heads_block.mean() < 0.5:
        raise no_group(column.name, whose)
    if heads_block.all() and np.diff(written).all():
        return groups, ()
    message = (
        f"Column {quoted(column.name)} is empty for {whose}, which went to the group above. If that is "
        "wrong, fill in the group."
    )
    return groups, (Notice("group-filled", message),)


def group_notice(data: Profiles, within: dict[str, Grouping], results: str | None) -> tuple[Notice, ...]:
    """For the column whose groups differ most, other than that of the `results`.

    Those `within` change inside a sample, and give each point's value.
    """
    found = {name: (own.ids, own.owners) for name, own in within.items() if _splits_samples(own, data)}
    for name, cells in data.labels.items():
        codes, values = factorize(np.array(list(map(label_text, cells)), dtype=object))
        # A lot that follows another is no group: a change between them is what the chart must show.
        mixed = np.count_nonzero(np.diff(codes)) >= 2 * len(values) + 2 or names.has_word(
            name, names.GROUP_WORDS
        )
        if mixed and 1 < len(values) <= _MOST_SUGGESTED and np.bincount(codes).min() >= _FEWEST_SAMPLES:
            found[name] = tuple(values), np.repeat(codes, data.sizes)
    found = {name: own for name, own in found.items() if name != results and not _are_verdicts(own[0])}
    chances = {
        name: _chance_alike(data, groups, paired=name in within) for name, (_, groups) in found.items()
    }
    best = min(chances, key=chances.__getitem__, default=None)
    if best is None or chances[best] * len(chances) > _SIGNIFICANT:
        return ()
    message = (
        f"Column {quoted(best)} splits the data into groups that differ: {quoted_listing(found[best][0])}. "
        "Charted together they give false signals, and hide true ones. Chart each group by itself."
    )
    return (Notice("groups-differ", message, (Remedy("by", best, f"Chart each {best} by itself"),)),)


def _are_verdicts(values: Sequence[str]) -> bool:
    keys = set(map(outcome_key, values))
    return keys <= KNOWN_OUTCOMES - {"0", "1"} or "ok" in keys  # beside the names of faults


def _splits_samples(groups: Grouping, data: Profiles) -> bool:
    """Whether every group has a curve of its own in most samples, over the same x."""
    count = len(groups.ids)
    if not 1 < count <= _MOST_SUGGESTED or groups.owners.min() < 0 or len(data) < _FEWEST_SAMPLES:
        return False
    ranges = pd.Series(data.x[:, 0]).groupby(groups.owners).agg(["min", "max"])
    shared = ranges["max"].min() - ranges["min"].max() > 0.5 * np.ptp(data.x[:, 0])
    sizes = np.bincount(data.owners * count + groups.owners, minlength=len(data) * count)
    return bool(shared and np.mean(sizes >= 2) > 0.75)


def _chance_alike(data: Profiles, groups: Ints, *, paired: bool) -> float:
    """The least p-value of F tests on each curve's level and slope about the common curve."""
    step = len(groups) // _MOST_POINTS | 1
    x, groups = data.x[::step, 0], groups[::step]
    y = data.y[::step, :5] / data.denominators[::step, None]
    count = int(groups.max()) + 1
    curves, keys = factorize(data.owners[::step] * count + groups)
    features = (
        pd.DataFrame(_residuals(x, y))
        .pipe(lambda own: pd.concat([own, own.mul(x - x.mean(), axis=0)], axis=1, ignore_index=True))
        .groupby(curves)
        .mean()
    )
    spare = len(features) - count
    if paired:
        features, spare = (
            features - features.groupby(keys // count).transform("mean"),
            spare - len(set(keys // count)) + 1,
        )
    ranks = features.rank()  # so that one bad part does not hide the groups
    fitted = ranks.groupby(keys % count).transform("mean")
    between, noise = ((fitted - ranks.mean()) ** 2).sum(), ((ranks - fitted) ** 2).sum()
    if spare < 1:
        return 1.0
    ratio = float((between / (count - 1) / (noise / spare + 1e-12)).max())
    return float(fdtrc(count - 1, spare, ratio)) * features.shape[1]


def _residuals(x: Floats, y: Floats) -> Floats:
    """About a line, and then about the mean of each stretch of x."""
    centred = x - x.mean()
    level = pd.DataFrame(y - np.outer(centred, centred @ y / (centred @ centred or 1)))
    stretches = np.searchsorted(
        np.unique(np.quantile(x, np.linspace(0, 1, min(_BINS, len(x) // 8 + 2)), method="lower")), x
    )
    return (level - level.groupby(stretches).transform("mean")).to_numpy()
