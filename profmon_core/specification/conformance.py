"""Samples held against a specification, and what that shows in words and in JSON."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.problems import counted, name_and_unit, sentence_case
from profmon_core.profiles import Profiles
from profmon_core.specification.limits import LimitCurves, Specification
from profmon_core.specification.performance import Performance, performance_of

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


@dataclass(frozen=True, eq=False)
class Conformance:
    """Its words never speak of control, which is the charts' verdict."""

    data: Profiles
    tolerances: dict[int, LimitCurves]  # by column of `data.y`
    excess: Floats  # points × responses: how far beyond a limit; 0 within, and NaN where there is none
    since: str = ""  # what began these samples, such as "the restart", where others came before
    earlier: "Conformance | None" = None  # those others

    @cached_property
    def outside_positions(self) -> Ints:
        return np.unique(self.data.owners[(self.excess > 0).any(axis=1)])

    @property
    def outside(self) -> list[str]:
        """The ids of the samples with a reading beyond a limit."""
        return [self.data.ids[i] for i in self.outside_positions.tolist()]

    @cached_property
    def judged(self) -> int:
        """How many samples have a reading where there is a limit."""
        return len(np.unique(self.data.owners[~np.isnan(self.excess).all(axis=1)]))

    @cached_property
    def performances(self) -> dict[int, Performance]:
        return {column: performance_of(self.data, column, one) for column, one in self.tolerances.items()}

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
        return {
            "outside": f"Out of specification: {len(self.outside):,} of {samples}.",
            "within": f"Within specification: {'all ' if self.judged > 1 else ''}{samples}.",
            "unjudged": f"No sample to hold against the specification{since or ' yet'}.",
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
            ppk = f"{worst.ppk:.2f}".replace("-", "−")
            found.append(f"Ppk{of} is {ppk} at its worst, at {name} = {worst.x:.6g}{unit}.")
            found += [f"With under {_FEW_SAMPLES} samples it is a rough figure."] * (
                self.judged < _FEW_SAMPLES
            )
        elif self.judged:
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
        return content | {"verdict": str(self)}

    def _furthest(self, position: int) -> _Furthest:
        data = self.data
        start, stop = data.offsets[position : position + 2]
        own = np.nan_to_num(self.excess[start:stop])
        point, column = divmod(int(own.argmax()), own.shape[1])
        x, y = data.x[start + point], data.y[start + point, column]
        lower, upper = (limit[0] for limit in self.tolerances[column].at(x))
        limit = f"at least {lower:.6g}" if y < lower else f"at most {upper:.6g}"
        return _Furthest(int(np.count_nonzero(own)), x[0], y, column, limit)

    def reason(self, position: int) -> str:
        """Why the sample at one of the `outside_positions` is outside."""
        _, x, y, column, limit = self._furthest(position)
        (x_name, x_unit), (y_name, unit) = map(
            name_and_unit, (self.data.x_names[0], self.data.y_names[column])
        )
        return f"At {x_name} = {x:.6g}{x_unit}, {y_name} is {y:.7g}{unit}, and must be {limit}{unit}."

    def outside_table(self, most: int) -> tuple[list[str], list[list[str]]]:
        """The reading that lies furthest out in each of the latest samples outside, the latest first."""
        data, rows = self.data, []
        for position in self.outside_positions[::-1][:most].tolist():
            count, x, y, column, limit = self._furthest(position)
            reading = f"{data.y_names[column]} = {y:.7g}" if len(data.y_names) > 1 else f"{y:.7g}"
            rows.append([data.ids[position], f"{count:,}", f"{x:.6g}", reading, limit])
        head = [
            data.sample_name,
            "Readings outside",
            f"Furthest out at {data.x_names[0]}",
            "Reading",
            "Limit",
        ]
        return head, rows


def judge(specification: Specification, data: Profiles) -> Conformance:
    """`data` are the monitored samples, without the baseline."""
    tolerances, excess = specification.by_response(data), np.full(data.y.shape, np.nan)
    for column, tolerance in tolerances.items():
        excess[:, column] = tolerance.excess(data.x[:, 0], data.y[:, column])
    return Conformance(data, tolerances, excess)
