"""A chart's limits, and how they were set."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from pydantic import TypeAdapter


class Intervals(NamedTuple):
    """Variable sampling: wait `long` while the statistic is at most `warning`, else `short`."""

    short: float
    long: float
    warning: float

    def after(self, statistic: float) -> float:
        return self.long if statistic <= self.warning else self.short


@dataclass(frozen=True)
class Limits:
    """`values` are the numbers that a user would type, one for each of the chart's statistics."""

    values: tuple[float, ...]
    method: str = "typed"
    arl0: float | None = None  # the in-control ARL that they give; unknown for typed limits
    se: float = 0.0  # of `arl0`
    limit_se: float = 0.0  # of the first value
    runs: int = 0
    guarantee: float = 0.0  # the share of baselines for which `arl0` is reached; 0 for textbook limits
    textbook_arl0: float | None = None  # the median true ARL that textbook limits would have given
    intervals: Intervals | None = None

    def to_dict(self) -> dict[str, Any]:
        return LIMITS_JSON.dump_python(self, mode="json")

    def describe(self) -> str:
        """How the limits were set, in a sentence."""
        first, *others = (f"{value:.4g}" for value in self.values)
        first += f" ± {self.limit_se:.2g}" if self.runs and self.arl0 is not None else ""
        values = f"{'Limits' if others else 'Limit'} {', '.join([first, *others])}"
        if self.arl0 is None:
            return f"{values}, as {self.method}."
        how = "exact" if self.method == "exact" else f"by {self.method}"
        if self.runs:
            how = f"by simulation of {self.runs:,} runs"
        rate = f"one false alarm in {self.arl0:,.0f} samples"
        if self.guarantee:
            share = f"{self.guarantee:.0%} of baselines this size"
            return f"{values}, {how}: at most {rate} on average, for {share}."
        return f"{values}, {how}: {rate} on average."


LIMITS_JSON = TypeAdapter(Limits)
