"""What a designer asks."""

from dataclasses import dataclass, field, replace
from typing import Any

from profmon_core.analysis import ChartSettings
from profmon_core.charts.base import Chart
from profmon_core.charts.monitoring import CalibratedChart
from profmon_core.charts.registry import charts_for
from profmon_core.design.shifts import Shift
from profmon_core.examples import PROCESSES
from profmon_core.models import Model
from profmon_core.runlength.engine import Engine
from profmon_core.runlength.intervals import settling_time
from profmon_core.runlength.paths import affordable_runs

# A study sets many limits, so a costly chart gets fewer runs than it would on its own.
_LEAST_RUNS, _USUAL_LEAST_RUNS = 600, 2000


@dataclass(frozen=True, eq=False)
class Question:
    """Which chart signals this shift soonest, at the in-control ARL of the settings?"""

    shift: Shift
    settings: ChartSettings = field(default_factory=ChartSettings)
    steady: bool = True  # the shift comes once the chart has settled, and not at its first sample
    one_way: bool = False  # the opposite shift does not matter, so a chart may be aimed at this one

    @property
    def model(self) -> Model:
        return self.shift.model

    @property
    def charts(self) -> list[type[Chart]]:
        return charts_for(self.model)

    @property
    def target(self) -> Model | None:
        """For a chart that looks in one direction; None leaves it its default."""
        return self.shift.result if self.one_way and self.shift.parameter.role == "coefficient" else None

    def calibrated(self, chart: type[Chart], engine: Engine, **changes: Any) -> CalibratedChart:
        """By default with fixed sampling and textbook limits, so that all charts share one ARL."""
        common: dict[str, Any] = {"intervals": None, "guarantee": 0, "target": self.target}
        settings = replace(self.settings, **common | changes)
        affordable = affordable_runs(chart(self.model), settings.arl0, 1.0, _LEAST_RUNS, _USUAL_LEAST_RUNS)
        if settings.runs is None and affordable < _USUAL_LEAST_RUNS:
            settings = replace(settings, runs=affordable)
        return settings.calibrated(chart.name, self.model, engine)

    def samples_before(self, chart: Chart) -> int:
        """In-control samples before the shift. Few runs would outlast many more than the in-control ARL."""
        return min(settling_time(chart), int(self.settings.arl0)) if self.steady else 0

    def passed_over(self, chart: type[Chart]) -> str | None:
        """Why this chart cannot be the answer, however quick it is; None when it can."""
        if chart.learns:
            return "it ignores the known model"
        if self.settings.intervals is not None and not chart.takes_intervals:
            return "it has no variable sampling intervals"
        if "target" in chart.setting_names() and not self.one_way:
            return "it looks in one direction only"
        return None


# What the Design page shows first.
OPENING = Question(Shift.usual(PROCESSES["line"].model, "intercept"), ChartSettings(lead_in=20))
