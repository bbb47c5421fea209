"""Samples held against a specification and tolerances, and what that shows in words and in JSON."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.curves.loops import branch_name, runs_back
from profmon_core.problems import counted, name_and_unit, sentence_case
from profmon_core.profiles import Profiles
from profmon_core.quotes import quoted
from profmon_core.specification.limits import LimitCurves, Specification
from profmon_core.specification.performance import Performance, performance_of
from profmon_core.specification.tolerances import FeatureValues, Tolerance, ppk_text

_FEW_SAMPLES = 30


class Worst(NamedTuple):
    ppk: float
    x: float
    response: int


class _Furthest(NamedTuple):
    """A sample's reading that lies furthest out."""

    readings: int  # how many of the sample's are outside
    x: float
    y: float
    response: int
    limit: str  # "at most 5"
    way: str  # on a loop, such as " on the way back"


@dataclass(frozen=True, eq=False)
class Conformance:
    """Its words never speak of control, which is the charts' verdict."""

    data: Profiles
    curves: dict[int, LimitCurves]  # by column of `data.y`. Empty where there are only tolerances
    excess: Floats  # points × responses: how far beyond a limit; 0 within, and NaN where there is none
    features: tuple[FeatureValues, ...] = ()  # one for each tolerance
    since: str = ""  # what began these samples, such as "the restart", where others came before
    earlier: "Conformance | None" = None  # those others

    @cached_property
    def beyond_curves(self) -> Ints:
        """The positions of the samples with a reading beyond a limit."""
        return self._owners(self.excess > 0)

    @cached_property
    def outside_positions(self) -> Ints:
        broken = [np.flatnonzero(one.broken) for one in self.features]
        return np.unique(np.concatenate([self.beyond_curves, *broken]))

    def _owners(self, readings: Flags) -> Ints:
        return np.unique(self.data.owners[readings.any(axis=1)]) if self.curves else np.zeros(0, np.int64)

    @property
    def outside(self) -> list[str]:
        """The ids of the samples with a reading beyond a limit, or a feature out of tolerance."""
        return [self.data.ids[i] for i in self.outside_positions.tolist()]

    @cached_property
    def judged(self) -> int:
        """How many samples have a reading where there is a limit. A tolerance judges all that have any."""
        return (
            int(np.count_nonzero(self.data.sizes))
            if self.features
            else len(self._owners(~np.isnan(self.excess)))
        )

    @cached_property
    def performances(self) -> dict[int, Performance]:
        return {column: performance_of(self.data, column, one) for column, one in self.curves.items()}

    @cached_property
    def worst(self) -> Worst | None:
        """The least Ppk. There is none without two samples that differ."""
        least = [
            Worst(float(ppk.min()), float(x[ppk.argmin()]), column)
            for column, (x, ppk) in self.performances.items()
            if len(x)
        ]
        return min(least, default=None)

    @property
    def state(self) -> Literal["outside", "within", "unjudged"]:
        return "outside" if len(self.outside_positions) else "within" if self.judged else "unjudged"

    @property
    def headline(self) -> str:
        if self.excess.size and not self.judged:
            return "Not held against the specification: it has no limit at these samples' x."
        since = f" since {self.since}" if self.since else ""
        samples = f"{counted(self.judged, 'sample')}{since}"
        kind, limits = ("specification",) * 2 if self.curves else ("tolerance", "tolerances")
        return {
            "outside": f"Out of {kind}: {len(self.outside):,} of {samples}.",
            "within": f"Within {kind}: {'all ' if self.judged > 1 else ''}{samples}.",
            "unjudged": f"No sample to hold against the {limits}{since or ' yet'}.",
        }[self.state]

    @property
    def findings(self) -> tuple[str, ...]:
        data, outside, found = self.data, self.outside, []
        if outside:
            verb = "goes" if len(outside) == 1 else "go"
            found.append(f"{sentence_case(data.named(*outside))} {verb} beyond a limit.")
        if (worst := self.worst) is not None:
            name, unit = name_and_unit(data.x_names[0])
            of = f" of {data.y_names[worst.response]}" * (len(data.y_names) > 1)
            found.append(f"Ppk{of} is {ppk_text(worst.ppk)} at its worst, at {name} = {worst.x:.6g}{unit}.")
        rated = [(one.ppk, one) for one in self.features if one.ppk is not None]
        if rated:
            least, feature = min(rated, key=lambda pair: pair[0])
            name = quoted(feature.title) if feature.tolerance.is_named else f"the {feature.description}"
            rank = ", the least of the tolerances" if len(rated) > 1 else ""
            found.append(f"Ppk of {name} is {ppk_text(least)}{rank}.")
        if (worst or rated) and self.judged < _FEW_SAMPLES:
            found.append(f"With under {_FEW_SAMPLES} samples it is a rough figure.")
        elif not (worst or rated) and self.judged:
            found.append("Ppk needs two samples that differ.")
        if free := int(np.isnan(self.excess).all(axis=1).sum()):
            found.append(f"Not judged: {counted(free, 'reading')} at x values that have no limit.")
        if (earlier := self.earlier) is not None and (count := len(earlier.outside_positions)):
            of = f"{count:,} of {counted(earlier.judged, 'sample')}"
            found.append(f"Before {self.since}, {of} went beyond these limits.")
        return tuple(found)

    def __str__(self) -> str:
        return " ".join([self.headline, *self.findings])

    def as_json(self) -> dict[str, Any]:
        worst = self.worst
        content: dict[str, Any] = {
            "outside": self.outside,
            "ppk": worst and worst.ppk,
            "worst_x": worst and worst.x,
        }
        if len(self.data.y_names) > 1:
            content["worst_response"] = worst and self.data.y_names[worst.response]
        if self.features:
            content["features"] = {one.tolerance.name: one.as_json() for one in self.features}
        return content | {"verdict": str(self)}

    def _furthest(self, position: int) -> _Furthest:
        data = self.data
        start, stop = data.offsets[position : position + 2]
        own = np.nan_to_num(self.excess[start:stop])
        point, column = divmod(int(own.argmax()), own.shape[1])
        sample = data[position]
        x, y = sample.x[point], sample.y[point, column]
        lower, upper = (limit[point] for limit in self.curves[column].at_readings(sample))
        limit = f"at least {lower:.6g}" if y < lower else f"at most {upper:.6g}"
        way = f" on the {branch_name(sample.x[:, 0], point)}"
        on_loop = runs_back(sample.x[:, 0]) or self.curves[column].falling is not None
        return _Furthest(int(np.count_nonzero(own)), x[0], y, column, limit, way if on_loop else "")

    def reason(self, position: int) -> str:
        """Why the sample at one of the positions `beyond_curves` is outside."""
        _, x, y, column, limit, way = self._furthest(position)
        (x_name, x_unit), (y_name, unit) = map(
            name_and_unit, (self.data.x_names[0], self.data.y_names[column])
        )
        return f"At {x_name} = {x:.6g}{x_unit}{way}, {y_name} is {y:.7g}{unit}, and must be {limit}{unit}."

    def outside_table(self, most: int) -> tuple[list[str], list[list[str]]]:
        """The reading that lies furthest out in each of the latest samples outside, the latest first."""
        data, rows = self.data, []
        for position in self.beyond_curves[::-1][:most].tolist():
            count, x, y, column, limit, way = self._furthest(position)
            reading = f"{data.y_names[column]} = {y:.7g}" if len(data.y_names) > 1 else f"{y:.7g}"
            rows.append([data.ids[position], f"{count:,}", f"{x:.6g}{way}", reading, limit])
        head = [
            data.sample_name,
            "Readings outside",
            f"Furthest out at {data.x_names[0]}",
            "Reading",
            "Limit",
        ]
        return head, rows


def judge(
    specification: Specification | None, data: Profiles, tolerances: Iterable[Tolerance] = ()
) -> Conformance:
    """`data` are the monitored samples, without the baseline."""
    curves = specification.by_response(data) if specification else {}
    excess = np.full(data.y.shape if curves else (0, len(data.y_names)), np.nan)
    for column, limits in curves.items():
        excess[:, column] = limits.excess(data, column)
    return Conformance(data, curves, excess, tuple(one.measure(data) for one in tolerances))
