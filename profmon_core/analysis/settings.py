"""What a user chooses before an analysis. Every page and command fills in these same classes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from profmon_core.baseline import Baseline, fit_baseline
from profmon_core.charts.base import Chart
from profmon_core.charts.limits import Limits
from profmon_core.charts.monitoring import CalibratedChart
from profmon_core.charts.registry import (
    CHARTS,
    build_chart,
    chart_settings,
    chart_type,
    charts_for,
    fixed_settings,
)
from profmon_core.examples import Example
from profmon_core.families import Model
from profmon_core.problems import InputError, Remedy, counted
from profmon_core.profiles import Profiles
from profmon_core.quotes import quoted
from profmon_core.rules import Rule, TaughtFaults, teach, tolerance_rules
from profmon_core.rules.taught import ResultColumn
from profmon_core.runlength.calibration import Aims, calibrate
from profmon_core.runlength.engine import Engine
from profmon_core.settings import Setting, checked_values, refuse_unknown, settings_of, settle, unused


@dataclass(frozen=True)
class ChartSettings(Aims):
    """How to set up charts. Each takes those of `own` that it has."""

    own: Mapping[str, Any] = field(
        default_factory=dict
    )  # the charts' settings that are not at their defaults
    runs: int | None = None
    seed: int = 0
    limits: Mapping[str, Sequence[float]] = field(default_factory=dict)  # typed, by chart name
    published: Mapping[str, float] = field(default_factory=dict)  # limits that hold for the default settings

    def __post_init__(self) -> None:
        super().__post_init__()
        declared = chart_settings()
        own = checked_values(declared, self.own)
        settle(self, own={name: value for name, value in own.items() if value != declared[name].default})

    @staticmethod
    def declared(charts: Iterable[type[Chart]] | None = None) -> dict[str, Setting]:
        """The settings of these charts, or of all, and then the aims."""
        return chart_settings(charts) | settings_of(Aims)

    @classmethod
    def of(cls, **values: Any) -> Self:
        """From fields and charts' settings alike, by name."""
        return cls().changed(**values)

    def changed(self, **values: Any) -> Self:
        refuse_unknown(values, [*chart_settings(), *self.__dataclass_fields__])
        own = {name: values.pop(name) for name in chart_settings() if name in values}
        return replace(self, own={**self.own, **own}, **values)

    def values(self) -> dict[str, Any]:
        """Of all the `declared` settings."""
        return {name: one.default for name, one in chart_settings().items()} | {**self.own, **self.settings()}

    def chart(self, name: str, model: Model) -> Chart:
        return build_chart(name, model, **{**self.own, **fixed_settings(model)})

    def calibrated(self, name: str, model: Model, engine: Engine | None = None) -> CalibratedChart:
        chart = self.chart(name, model)
        typed = self.limits.get(chart.name) or None
        usual = self.arl0 == Aims.arl0 and not self.own.keys() & chart.settings()
        if usual and typed is None and chart.name in self.published:
            return CalibratedChart(chart, Limits((self.published[chart.name],), "published"))
        return calibrate(chart, limit=typed, runs=self.runs, seed=self.seed, engine=engine, **self.settings())

    def calibrated_all(
        self, names: Sequence[str], model: Model, engine: Engine | None = None
    ) -> tuple[CalibratedChart, ...]:
        """Variable intervals go to the charts that take them. If none does, they are refused."""
        takers = [name for name in names if chart_type(name).takes_intervals] or names
        return tuple(
            (self if name in takers else replace(self, intervals=None)).calibrated(name, model, part)
            for name, part in zip(names, (engine or Engine()).shares([1] * len(names)), strict=True)
        )


@dataclass(frozen=True)
class BaselineSettings:
    """Which samples form the baseline, by position, and how they are fitted. Monitoring starts at `stop`."""

    stop: int
    start: int = 0
    exclude: Mapping[str, str] = field(default_factory=dict)  # id → reason
    options: Mapping[str, Any] = field(default_factory=dict)  # as `fit_baseline` takes them
    results: ResultColumn | None = None  # the samples that it calls bad are left out, and taught as faults

    @property
    def span(self) -> range:
        return range(self.start, self.stop)

    def fit(self, data: Profiles) -> Baseline:
        if self.stop > len(data):
            raise InputError(
                f"The baseline would end at sample number {self.stop:,}, but the data have only "
                f"{counted(len(data), 'sample')}. Choose a shorter baseline."
            )
        if not 0 <= self.start < self.stop:
            raise InputError("The baseline needs at least one sample. Let it end at or after its start.")
        notices = self.results.checked(data, self._included(data)) if self.results else []
        bad = {sample: f"an example of the fault {quoted(name)}" for sample, name in self._bad(data).items()}
        fitted = fit_baseline(data[self.start : self.stop], exclude={**self.exclude, **bad}, **self.options)
        return replace(fitted, skipped=(*fitted.skipped, *notices)) if notices else fitted

    def taught(self, data: Profiles, fitted: Baseline) -> TaughtFaults | None:
        """What `results` teach, against the samples of the baseline that `fit` gave."""
        bad = self._bad(data)
        examples = data.take(
            [i for i in self.span if data.ids[i] in bad and data.offsets[i + 1] > data.offsets[i]]
        )
        if not len(examples):
            return None
        return teach(
            data.take(fitted.positions_in(data, self.span)), examples, [bad[one] for one in examples.ids]
        )

    def _included(self, data: Profiles) -> list[int]:
        return [position for position in self.span if data.ids[position] not in self.exclude]

    def _bad(self, data: Profiles) -> dict[str, str]:
        return self.results.examples(data, self._included(data)) if self.results else {}


@dataclass(frozen=True)
class Plan:
    """Where the in-control model comes from, and the charts to run: by default, the recommended one."""

    source: Model | BaselineSettings
    charts: tuple[str, ...] = ()
    settings: ChartSettings = field(default_factory=ChartSettings)
    lenient: bool = False  # pass over charts and settings that do not fit, instead of refusing them
    rules: tuple[Rule, ...] = ()  # for each monitored sample, beside those that hold without being asked for

    @classmethod
    def of_example(cls, example: Example, **settings: Any) -> Self:
        process = example.process
        source = (
            process.model
            if process
            else BaselineSettings(example.baseline, 0, example.excluded, example.options)
        )
        published = dict(process.published_limits if process else ())
        charting = ChartSettings.of(published=published, **settings)
        return cls(source, example.charts, charting, rules=example_rules(example))

    def charts_for(self, model: Model) -> list[str]:
        fitting = [chart.name for chart in charts_for(model)]
        names = [name for name in self.charts if name in fitting or not self.lenient] or fitting[:1]
        taken = chart_settings(map(chart_type, names))
        for extra in () if self.lenient else unused(chart_settings(), self.settings.own, taken):
            owner = next(chart for chart in CHARTS.values() if extra.name in settings_of(chart))
            message = f"Only {owner.title} takes “{extra.label}”. Leave it out, or choose that chart."
            raise InputError(message, Remedy("chart", owner.name))
        fixed = fixed_settings(model)
        for name in () if self.lenient else fixed.keys() & self.settings.own.keys():
            if self.settings.own[name] != fixed[name]:
                label = chart_settings()[name].label
                message = f"While slow wander is followed, “{label}” is {fixed[name]:g}. Leave it out."
                raise InputError(message, Remedy(name))
        return names


def example_rules(example: Example) -> tuple[Rule, ...]:
    rules, data = tolerance_rules(example.tolerances), example.data
    if not example.faults:
        return rules
    faulty = data.take([data.position(sample) for sample in example.faults])
    return (*rules, teach(data[: example.baseline], faulty, list(example.faults.values())))
