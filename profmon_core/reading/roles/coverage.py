"""Samples that run through x twice, or through only a part of it."""

from dataclasses import replace

import numpy as np

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.curves.loops import cycle_starts
from profmon_core.problems import Codes, Notice, Remedy, counted, sentence_case
from profmon_core.profiles import Profiles
from profmon_core.quotes import unique_names
from profmon_core.reading.tables.sample_ids import Grouping
from profmon_core.spans import usual_span

SPLIT = Remedy("split_runs", True, "Make each run a sample")
_FEWEST_UNNAMED_RUNS = 5  # fewer, in a file with no ids, are replicates


def _restarts(x: Floats) -> Ints:
    """The points at which x jumps back over most of its range, against the way that it runs."""
    steps = np.diff(x)
    way = 1 if np.count_nonzero(steps > 0) >= np.count_nonzero(steps < 0) else -1
    back = -way * steps
    jumps = back > 0.5 * np.ptp(x) if len(steps) else np.zeros(0, dtype=bool)
    return (
        np.flatnonzero(jumps) + 1
        if np.count_nonzero(jumps) >= np.count_nonzero(back > 0) / 2
        else np.zeros(0, dtype=np.int64)
    )


def _run_starts(x: Floats) -> Ints:
    """Of a file with no ids, whose runs may be loops."""
    return starts if len(starts := cycle_starts(x)) else _restarts(x)


def _second_runs(x: Floats, offsets: Ints) -> dict[int, Ints]:
    """For each sample that is much longer than usual and repeats itself, where its later runs start."""
    sizes = np.diff(offsets)
    usual = max(int(np.quantile(sizes, 0.5, method="lower")), 1)
    typical = np.flatnonzero(sizes == usual)[:20]
    once = not any(len(_restarts(x[offsets[i] : offsets[i + 1], 0])) for i in typical if sizes[i])
    found = {}
    for sample in np.flatnonzero(sizes >= 1.25 * usual).tolist():
        own = x[offsets[sample] : offsets[sample + 1]]
        tiled = len(own) % usual == 0 and usual > 1 and bool((own[usual:] == own[:-usual]).all())
        starts = np.arange(usual, len(own), usual) if tiled else _restarts(own[:, 0]) if once else sizes[:0]
        if len(starts):
            found[sample] = starts
    return found


def split_runs(samples: Grouping, x: Floats, complete: Flags) -> Grouping:
    """Each run as a sample: "7", then "7 #2". Where all samples repeat x alike, all are split."""
    order = np.flatnonzero(complete)[np.argsort(samples.owners[complete], kind="stable")]
    offsets = np.append(0, np.cumsum(np.bincount(samples.owners[order], minlength=len(samples.ids))))
    starts_of = _run_starts if len(samples.ids) == 1 else _restarts
    runs = _second_runs(x[order], offsets) or {
        sample: starts_of(x[order[offsets[sample] : offsets[sample + 1]], 0])
        for sample in range(len(samples.ids))
    }
    keys = samples.owners.astype(np.int64) * len(complete)
    for sample, starts in runs.items():
        own = np.flatnonzero(samples.owners == sample)
        keys[own] += np.searchsorted(order[offsets[sample] + starts], own, side="right")
    distinct, firsts, owners = np.unique(keys, return_index=True, return_inverse=True)
    ranks = np.argsort(firsts)
    ids = unique_names([samples.ids[key // len(complete)] for key in distinct[ranks].tolist()])
    numbered = tuple(str(number + 1) for number in range(len(ids)))
    return Grouping(numbered if samples.ids == ("1",) else tuple(ids), np.argsort(ranks)[owners])


def coverage_notices(data: Profiles, *, has_ids: bool) -> tuple[Notice, ...]:
    """Each group has its own usual x."""
    groups: list[tuple[str | None, Profiles]] = [*data.groups.items()] or [(None, data)]
    return tuple(
        replace(notice, group=value)
        for value, own in groups
        for notice in (_run_twice(own) if has_ids else _unnamed_runs(own), _cut_short(own))
        if notice
    )


def _run_twice(data: Profiles) -> Notice | None:
    twice = [data.ids[sample] for sample in _second_runs(data.x, data.offsets)]
    if not twice:
        return None
    return Notice(
        "id-reused",
        f"{sentence_case(data.named(*twice))} run{'s' * (len(twice) == 1)} through {data.x_names[0]} more "
        "often than the other samples do. Runs with one id were read as one sample, so a difference between "
        "them will look like scatter. If they are separate samples, split them.",
        (SPLIT,),
    )


def _unnamed_runs(data: Profiles) -> Notice | None:
    if len(data) > 1 or len(data.x_names) > 1:
        return None
    lengths = np.diff([0, *_run_starts(data.x[:, 0]), len(data.x)])
    if len(lengths) < _FEWEST_UNNAMED_RUNS or lengths.min() < max(0.7 * lengths.max(), 3):
        return None
    return Notice(
        "id-reused",
        f"{data.x_names[0]} runs through its values {len(lengths):,} times, and no column names the samples, "
        "so all were read as one. If each run is a sample, split them.",
        (SPLIT,),
    )


def _cut_short(data: Profiles) -> Notice | None:
    data = data if data.sizes.all() else data.take(np.flatnonzero(data.sizes))
    if (usual := usual_span(data)) is None or not len(short := np.flatnonzero(usual.cuts_short(data))):
        return None
    one = data[int(short[0])]
    extent = (
        f"has {len(one.x):,} of the usual {counted(usual.points, 'point')}, and covers {data.x_names[0]} "
        f"from {one.x.min():g} to {one.x.max():g}, not {usual.first:g} to {usual.last:g}"
    )
    others = [data.ids[place] for place in short[1:]]
    likewise = f" Also cut short: {data.named(*others)}." if others else ""
    name = data.named(*one.ids)
    return Notice(
        Codes.PARTIAL_SAMPLE, f"The curve of {name} {extent}.{likewise} What is missing cannot be judged."
    )
