"""What a designer asks."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from profmon_core.analysis import ChartSettings
from profmon_core.charts.base import Chart
from profmon_core.charts.monitoring import CalibratedChart
from profmon_core.charts.registry import charts_for
from profmon_core.examples import PROCESSES
from profmon_core.families import Model
from profmon_core.problems import InputError
from profmon_core.runlength.engine import Engine
from profmon_core.runlength.intervals import settling_time
from profmon_core.runlength.paths import affordable_runs
from profmon_core.settings import settings_of
from profmon_core.shifts import Shift, moved

# A study sets many limits, so a costly chart gets fewer runs than it would on its own, until it leads.
_LEAST_RUNS, _USUAL_LEAST_RUNS = 600, 2000
_SLOW_RUN = 400_000  # nanoseconds
_MULTIPLES = (0, 0.2, 0.4, 0.6, 0.8, 1, 1.4, 2, 3)


@dataclass(frozen=True, eq=False)
class DesignQuestion:
    """Which chart signals this shift soonest, at the in-control ARL of the settings?"""

    model: Model
    shift: Shift
    settings: ChartSettings = field(default_factory=ChartSettings)
    steady: bool = True  # the shift comes once the chart has settled, and not at its first sample
    one_way: bool = False  # the opposite shift does not matter, so a chart may be aimed at this one

    def __post_init__(self) -> None:
        self.shift.check(self.model)

    @cached_property
    def shifted(self) -> dict[float, Model]:
        """For a curve, the process by the shift's size: from none, through this one, to three times as much.

        Two parameters have no common unit, so their size is a multiple of the shift.
        """
        models = {}
        for multiple in _MULTIPLES:
            moves = [move.times(self.model, multiple) for move in self.shift.moves]
            with suppress(InputError):
                models[float(multiple) if self.shift.second else moves[0].size] = moved(self.model, moves)
        return models

    @property
    def sizes(self) -> tuple[float, ...]:
        return tuple(self.shifted)

    @property
    def size(self) -> float:
        """The shift's own, among `sizes`."""
        return 1.0 if self.shift.second else self.shift.size

    @property
    def widens(self) -> bool:
        """Whether the limits allow for the model's being an estimate."""
        return self.model.baseline is not None and self.settings.guarantee > 0

    @property
    def smoothing(self) -> float:
        return self.settings.values()["smoothing"]

    def describe(self) -> str:
        return self.shift.in_own_units(self.model)

    @property
    def charts(self) -> list[type[Chart]]:
        return charts_for(self.model)

    @cached_property
    def is_slow(self) -> bool:
        """Whether its first curve would be long in coming, so that a sketch of all should go before."""
        return self.settings.runs is None and self.charts[0](self.model).cost * self.settings.arl0 > _SLOW_RUN

    @property
    def target(self) -> Model | None:
        """For a chart that looks in one direction; None leaves it its default."""
        aims = [one for one in self.shift.moves if self.model.parameter(one.parameter).role == "coefficient"]
        return moved(self.model, aims) if self.one_way and aims else None

    def calibrated(self, chart: type[Chart], engine: Engine, **changes: Any) -> CalibratedChart:
        """With the limits that Monitor would set; by default for fixed sampling, which all charts have."""
        common: dict[str, Any] = {"intervals": None, "target": self.target}
        found = self.settings.changed(**common | changes).calibrated(chart.name, self.model, engine)
        # A published limit was chosen for this ARL, but does not say so itself.
        return replace(found, limits=replace(found.limits, arl0=found.limits.arl0 or self.settings.arl0))

    def runs_for_curve(self, chart: type[Chart]) -> int | None:
        """For its limit. Widened limits are too uncertain with fewer runs than Monitor's."""
        if self.settings.runs is not None or self.widens:
            return self.settings.runs
        affordable = affordable_runs(
            chart(self.model), self.settings.arl0, 1.0, _LEAST_RUNS, _USUAL_LEAST_RUNS
        )
        return affordable if affordable < _USUAL_LEAST_RUNS else None

    def samples_before(self, chart: Chart) -> int:
        """In-control samples before the shift. Few runs would outlast many more than the in-control ARL."""
        return min(settling_time(chart), int(self.settings.arl0)) if self.steady else 0

    def passed_over(self, chart: type[Chart]) -> str | None:
        """Why this chart cannot be the answer, however quick it is; None when it can."""
        if chart.learns:
            return "it does not use the known model"
        if self.settings.intervals is not None and not chart.takes_intervals:
            return "it has no variable sampling intervals"
        if "target" in settings_of(chart) and not self.one_way:
            return "it looks in one direction only"
        return None


# What the Design page shows first.
_LINE = PROCESSES["line"].model
OPENING = DesignQuestion(_LINE, Shift.usual(_LINE, "intercept", small=True), ChartSettings.of(baseline=20))
