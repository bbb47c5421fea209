"""What a user chooses before an analysis. Every page and command fills in these same classes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from profmon_core.baseline import Baseline, fit_baseline
from profmon_core.baseline.fitting import DEFAULT_FALSE_ALARM_RATE
from profmon_core.charts.base import Startup
from profmon_core.charts.limits import Limits
from profmon_core.charts.monitoring import CalibratedChart
from profmon_core.charts.registry import build_chart, chart_type, charts_for
from profmon_core.models import Model
from profmon_core.problems import InputError, counted
from profmon_core.profiles import Profiles
from profmon_core.runlength.calibration import DEFAULT_ARL, DEFAULT_GUARANTEE, calibrate
from profmon_core.runlength.engine import Engine

DEFAULT_SMOOTHING = 0.2
DEFAULT_LEAD_IN = 5


@dataclass(frozen=True)
class ChartSettings:
    """Each chart takes those of the settings that it has."""

    smoothing: float = DEFAULT_SMOOTHING
    arl0: float = DEFAULT_ARL
    startup: Startup = "exact"
    target: Model | None = None
    intervals: tuple[float, float] | None = None
    guarantee: float = DEFAULT_GUARANTEE
    lead_in: int = DEFAULT_LEAD_IN  # the self-starting chart's m
    runs: int | None = None
    seed: int = 0
    limits: Mapping[str, Sequence[float]] = field(default_factory=dict)  # typed, by chart name
    published: Mapping[str, float] = field(default_factory=dict)  # limits that hold for the default settings

    def __post_init__(self) -> None:
        if not 0 < self.smoothing <= 1:
            raise InputError(
                f"The smoothing λ must be above 0 and at most 1, not {self.smoothing:g}. 0.2 is usual."
            )

    def calibrated(self, name: str, model: Model, engine: Engine | None = None) -> CalibratedChart:
        chart = build_chart(
            name,
            model,
            smoothing=self.smoothing,
            startup=self.startup,
            target=self.target,
            baseline=self.lead_in,
        )
        typed = self.limits.get(chart.name) or None
        usual = (self.smoothing, self.arl0, self.startup) == (DEFAULT_SMOOTHING, DEFAULT_ARL, "exact")
        if usual and typed is None and chart.name in self.published:
            return CalibratedChart(chart, Limits((self.published[chart.name],), "published"))
        return calibrate(
            chart,
            self.arl0,
            limit=typed,
            guarantee=self.guarantee,
            intervals=self.intervals,
            runs=self.runs,
            seed=self.seed,
            engine=engine,
        )

    def calibrated_all(
        self, names: Sequence[str], model: Model, engine: Engine | None = None
    ) -> tuple[CalibratedChart, ...]:
        """Variable intervals go to the charts that take them; asking for them in vain is an error."""
        engine, takers = engine or Engine(), [name for name in names if chart_type(name).takes_intervals]
        fixed = replace(self, intervals=None) if takers else self
        return tuple(
            (self if name in takers else fixed).calibrated(
                name, model, engine.part(i / len(names), (i + 1) / len(names))
            )
            for i, name in enumerate(names)
        )


@dataclass(frozen=True)
class BaselineSettings:
    """Which samples form the baseline, by position, and how they are fitted. Monitoring starts at `stop`."""

    stop: int
    start: int = 0
    degree: int = 1
    between_samples: bool = False
    mean_curve: bool = False
    weights: str | None = None
    fixed_predictors: bool | None = None
    exclude: Mapping[str, str] = field(default_factory=dict)  # id → reason
    false_alarm_rate: float = DEFAULT_FALSE_ALARM_RATE

    def fit(self, data: Profiles) -> Baseline:
        if self.stop > len(data):
            raise InputError(
                f"The baseline would end at sample number {self.stop:,}, but the data have only "
                f"{counted(len(data), 'sample')}. Choose a shorter baseline."
            )
        if not 0 <= self.start < self.stop:
            raise InputError("The baseline needs at least one sample. Let it end at or after its start.")
        return fit_baseline(
            data[self.start : self.stop],
            degree=self.degree,
            between_samples=self.between_samples,
            mean_curve=self.mean_curve,
            weights=self.weights,
            fixed_predictors=self.fixed_predictors,
            exclude=self.exclude,
            false_alarm_rate=self.false_alarm_rate,
        )


@dataclass(frozen=True)
class Plan:
    """Where the in-control model comes from, and the charts to run: by default, the recommended one."""

    source: Model | BaselineSettings
    charts: tuple[str, ...] = ()
    settings: ChartSettings = field(default_factory=ChartSettings)
    only_fitting: bool = False  # pass over charts that do not fit the model, where otherwise they are refused

    def charts_for(self, model: Model) -> list[str]:
        fitting = [chart.name for chart in charts_for(model)]
        return [name for name in self.charts if name in fitting or not self.only_fitting] or fitting[:1]
