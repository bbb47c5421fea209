"""A free model from baseline samples."""

from dataclasses import dataclass

import numpy as np

from profmon_core.arrays import Flags
from profmon_core.curves.loops import Loop
from profmon_core.families.base.baseline_record import BaselineRecord
from profmon_core.families.base.model import BaselineSize
from profmon_core.families.base.shared_options import Serial
from profmon_core.families.base.validation import check_magnitude
from profmon_core.families.free.grid import LEAST_POINTS, MOST_RESPONSES, CurveGrid
from profmon_core.families.free.measures import originals
from profmon_core.families.free.model import FreeModel
from profmon_core.families.free.placement import Placement
from profmon_core.families.free.reference import LEAST_CURVES, fit_reference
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
    _, grid, data = _gridded(data, options)
    usable = grid.usable(data)
    _check_count(int(usable.sum()), len(data))
    return usable


def _gridded(data: Profiles, options: FreeOptions) -> tuple[Loop | None, CurveGrid, Profiles]:
    """With the samples as the grid takes them. A loop's own record makes its turns meet, without stretching."""
    if (loop := Loop.of(data)) is None:
        return None, CurveGrid.of(data, options.stretch), data
    data = loop.unrolled(data)
    return loop, CurveGrid.of(data, False), data


def _check_count(usable: int, given: int) -> None:
    if usable < LEAST_CURVES:
        has = f"has {given}" if usable == given else f"has only {usable} complete and different curves"
        raise InputError(
            f"A free curve needs a baseline of at least {LEAST_CURVES} samples to set a limit, and this one "
            f"{has}. Add {LEAST_CURVES - usable} or more; 50 to 100 in all is better."
        )


def estimate_free(data: Profiles, options: FreeOptions) -> FreeModel:
    loop, grid, data = _gridded(data, options)
    data = data.take(np.flatnonzero(grid.usable(data)))
    curves = grid.place(data).curves
    _check_count(len(np.unique(originals(curves))), len(data))
    if (curves == curves[0]).all():
        raise InputError(
            "All the baseline's curves are the same, so nothing shows how much good ones vary. Use the "
            "measured readings, with all their digits."
        )
    placement = Placement(grid, Template.of(curves) if options.align else None, loop)
    curves, timing = placement.timed(curves, grid.lengths(data))
    reference, gross, features = fit_reference(curves, timing)
    kept, count = np.delete(curves, gross, axis=0), reference.tails.samples
    band = np.array(
        [*np.quantile(kept, _BAND, axis=0), np.maximum(kept.std(axis=0, ddof=1), reference.gauge.rounding)]
    )
    size, left_out = BaselineSize(count, count - 1), data.take(gross).ids
    record = BaselineRecord.of(features, features) if options.serial else None
    return FreeModel(
        (data.x_names[0],), data.y_names, placement, reference, band, size, left_out, record=record
    )
