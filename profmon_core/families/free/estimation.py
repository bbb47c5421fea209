"""A free model from baseline samples."""

from dataclasses import dataclass, replace

import numpy as np

from profmon_core.arrays import Flags, Floats
from profmon_core.curves.loops import Loop
from profmon_core.families.base.baseline_record import BaselineRecord
from profmon_core.families.base.curve_grid import LEAST_POINTS, MOST_RESPONSES, CurveGrid
from profmon_core.families.base.model import BaselineSize
from profmon_core.families.base.shared_options import Serial
from profmon_core.families.base.validation import check_magnitude
from profmon_core.families.free.ends import Ends
from profmon_core.families.free.levels import Extremes, Levels
from profmon_core.families.free.measures import originals
from profmon_core.families.free.model import FreeModel
from profmon_core.families.free.placement import Placement
from profmon_core.families.free.reference import LEAST_CURVES, fit_reference
from profmon_core.families.free.steadiness import Steadiness
from profmon_core.families.free.timing import Template
from profmon_core.problems import InputError, Remedy, listing
from profmon_core.profiles import Profiles
from profmon_core.settings import setting

_BAND = (0.01, 0.99)


@dataclass(frozen=True)
class FreeOptions(Serial):
    align: bool = setting(
        False, "Align the timing", "For peaks that come earlier or later. The timing is then charted too"
    )
    stretch: bool | None = setting(
        None,
        "Unequal lengths",
        "Stretching suits x that is the time within a batch",
        choices={None: "Tell from the data", True: "Stretch to one length", False: "Keep each x as it is"},
    )


def free_fittable(data: Profiles, options: FreeOptions) -> Flags:
    if len(data.x_names) > 1:
        raise InputError(
            f"A free curve has one x column, and these data have {listing(data.x_names)}. Choose one.",
            Remedy("x"),
        )
    if len(data.y_names) > MOST_RESPONSES:
        raise InputError(
            f"There are {len(data.y_names)} responses, and the limit is {MOST_RESPONSES}. Choose fewer.",
            Remedy("y"),
        )
    _check_count(len(data), len(data))
    check_magnitude(data)
    if data.sizes.max() < LEAST_POINTS:
        raise InputError(
            f"A free curve needs at least {LEAST_POINTS} points, and no {data.sample_name} has more than "
            f"{data.sizes.max()}. Use a polynomial, or check which column names the sample."
        )
    return _placement(data, options)[0].usable(data)


def _placement(data: Profiles, options: FreeOptions) -> tuple[Placement, Flags]:
    """Not yet aligned; with the samples to fit. A loop's turns meet without stretching."""
    loop = Loop.of(data)
    along = loop.unrolled(data) if loop else data
    placement = Placement(CurveGrid.of(along, False if loop else options.stretch), None, loop)
    _check_count(int(placement.grid.usable(along).sum()), len(data))
    present = np.flatnonzero(data.sizes)
    ends, wild = Ends.of(placement.misses(data.take(present)), placement.user_x)
    placement = replace(placement, ends=ends)
    fitted = placement.usable(data)
    fitted[present[wild]] = False
    _check_count(int(fitted.sum()), len(data))
    return placement, fitted


def _check_count(usable: int, given: int) -> None:
    if usable < LEAST_CURVES:
        has = f"has {given}" if usable == given else f"has only {usable} complete and different curves"
        raise InputError(
            f"A free curve needs a baseline of at least {LEAST_CURVES} samples to set a limit, and this one "
            f"{has}. Add {LEAST_CURVES - usable} or more; 50 to 100 in all is better."
        )


def estimate_free(data: Profiles, options: FreeOptions) -> FreeModel:
    placement, fitted = _placement(data, options)
    given, data = data, data.take(np.flatnonzero(fitted))
    placed = placement.place(data)
    curves = placed.curves
    _check_count(len(np.unique(originals(curves))), len(data))
    if (curves == curves[0]).all():
        raise InputError(
            "All the baseline's curves are the same, so nothing shows how much good ones vary. Use the "
            "measured readings, with all their digits."
        )
    if options.align:
        placement = replace(placement, template=Template.of(curves))
        placed = placement.place(data)
    reference, gross, features = fit_reference(placed.curves, placed.timing)
    kept, count = np.delete(np.arange(len(data)), gross), reference.tails.samples
    distinct, gauge = np.setdiff1d(originals(curves), gross), reference.gauge
    band = _band(placed.curves[kept], placed.seen[kept], gauge.rounding)
    wild = {*data.take(gross).ids, *given.take(np.flatnonzero(~fitted)).ids}
    return FreeModel(
        (data.x_names[0],),
        data.y_names,
        placement,
        reference,
        band,
        BaselineSize(count, count - 1),
        tuple(sample for sample in given.ids if sample in wild),
        record=BaselineRecord.of(features, features) if options.serial else None,
        levels=Levels.of(placed.seen[distinct] - gauge.whitener.mean, gauge.rounding),
        extremes=Extremes.of(placed.extremes[distinct], np.median(band[2], axis=1, keepdims=True)),
        gain=reference.ranking.gain_for(features),
        steadiness=Steadiness.of(placed.seen[distinct], data.sizes),
    )


def _band(curves: Floats, seen: Floats, rounding: Floats) -> Floats:
    """Its edges are of readings alone, wherever two curves have one."""
    edges, counts = np.quantile(seen, _BAND, axis=0), (~np.isnan(seen[:, 0])).sum(axis=0)
    if (patchy := counts < len(seen)).any():
        known = np.where(counts[patchy] > 1, seen[..., patchy], curves[..., patchy])
        edges[..., patchy] = np.nanquantile(known, _BAND, axis=0)
    return np.array([*edges, np.maximum(curves.std(axis=0, ddof=1), rounding)])
