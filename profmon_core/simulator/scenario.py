"""All that decides a run: the process, the charts, the seed, and what is done to the process when."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from profmon_core.analysis import ChartSettings
from profmon_core.charts.base import Chart, Smoothed
from profmon_core.charts.monitoring import CalibratedChart
from profmon_core.charts.registry import chart_type, charts_for, fixed_settings
from profmon_core.examples import PROCESSES
from profmon_core.families import Model, family_of
from profmon_core.problems import InputError, listing
from profmon_core.runlength.engine import Engine
from profmon_core.runlength.intervals import check_takes_intervals
from profmon_core.settings import Setting, settle
from profmon_core.shifts import MOST_SAMPLES, Shift
from profmon_core.simulator.mystery import hidden_shift
from profmon_core.simulator.surroundings import PRESS, SURROUNDINGS, NamedChart, Surroundings

OWN = "own"  # the process whose model the user brought
MOST_SEED = 999_999_999
MOST_REPAIRS = 50


def offered_settings(charts: Iterable[type[Chart]] | None = None) -> dict[str, Setting]:
    """Those that a link can hold. The model is known, so there is no guarantee."""
    declared = ChartSettings.declared(charts).items()
    return {
        name: one for name, one in declared if not (one.from_data or one.kind is Model or name == "guarantee")
    }


def usual_charts(model: Model) -> tuple[str, ...]:
    """The recommended chart, and any that its family runs beside it."""
    return tuple(chart.name for chart in charts_for(model) if chart.name in family_of(model).charts)


@dataclass(frozen=True)
class Scenario:
    """Each of `repairs` is the first sample of a new period: the shift is gone, and the charts start afresh.

    A period has at most one shift. A `mystery` has one that follows from the seed, and no other event.
    """

    process: str = "line"
    own_model: Model | None = None
    seed: int = 1
    charts: tuple[str, ...] = ()  # by default, the usual ones
    settings: ChartSettings = field(default_factory=ChartSettings)
    second_smoothing: float | None = None  # each chart that has a λ runs with this one too
    shifts: tuple[Shift, ...] = ()
    repairs: tuple[int, ...] = ()
    mystery: bool = False
    any_form: bool = False  # of the mystery. Links that do not say so are of a step
    around: str = ""  # a key of `SURROUNDINGS`. Each chart then runs twice: fixed, and allowing for them

    def __post_init__(self) -> None:
        if self.process == OWN and self.own_model is None:
            raise InputError("The process's model is missing. Chart it on the Monitor page, then choose it.")
        if self.process not in (OWN, *PROCESSES):
            raise InputError(f"There is no process “{self.process}”. Choose from {listing(list(PROCESSES))}.")
        if self.around and (self.around not in SURROUNDINGS or self.process != PRESS):
            raise InputError(f"Only the press has surroundings, and they are {listing(list(SURROUNDINGS))}.")
        if not 0 <= self.seed <= MOST_SEED:
            raise InputError(f"The seed must be a whole number from 0 to {MOST_SEED:,}.")
        names = dict.fromkeys(chart_type(name).name for name in self.charts)
        settle(self, charts=tuple(names) or usual_charts(self.model))
        charts = [
            settings.chart(name, model) for names, model, settings in self._line_ups() for name in names
        ]
        if self.settings.intervals is not None:
            check_takes_intervals(max(charts, key=lambda chart: chart.takes_intervals))
        self._check_events()

    def _check_events(self) -> None:
        if self.mystery and (self.shifts or self.repairs):
            raise InputError("A mystery has its own shift. Reveal it before changing the process.")
        if len(self.repairs) > MOST_REPAIRS:
            raise InputError(f"A run can be repaired {MOST_REPAIRS} times at most. Press Reset.")
        if (np.diff([1, *self.repairs, MOST_SAMPLES + 2]) <= 0).any():
            raise InputError(f"Repairs must be in rising order, at samples from 2 to {MOST_SAMPLES:,}.")
        if (np.diff([self.period_of(shift.start) for shift in self.shifts]) <= 0).any():
            raise InputError("Shifts must be in rising order, with a repair between one and the next.")
        for shift in self.shifts:
            shift.check(self.model)

    @property
    def model(self) -> Model:
        model = self.own_model or PROCESSES[self.process].model
        return model.without_serial().carrying({})  # as its samples are drawn: independent, and adjusted

    @property
    def surroundings(self) -> Surroundings | None:
        return SURROUNDINGS.get(self.around)

    @property
    def trusted_model(self) -> Model:
        """The one that is right about good samples."""
        return self.surroundings.model if self.surroundings else self.model

    @property
    def title(self) -> str:
        return "Your own model" if self.process == OWN else PROCESSES[self.process].title

    @property
    def published_limits(self) -> tuple[tuple[str, float], ...]:
        return () if self.process == OWN else PROCESSES[self.process].published_limits

    @property
    def _rival(self) -> tuple[type[Chart], Model] | None:
        rival = None if self.process == OWN else PROCESSES[self.process].rival
        return rival and (charts_for(rival())[0], rival())

    @property
    def offered_charts(self) -> list[type[Chart]]:
        return charts_for(self.model) + ([self._rival[0]] if self._rival else [])

    def _line_ups(self) -> list[tuple[list[str], Model, ChartSettings]]:
        """Charts that share a model and their settings."""
        first, rival = replace(self.settings, published=dict(self.published_limits)), self._rival
        own = [name for name in self.charts if not rival or name != rival[0].name]
        line_ups = [(own, self.model, first)]
        if rival and rival[0].name in self.charts:
            line_ups = [(own, self.model, replace(first, intervals=None)), ([rival[0].name], rival[1], first)]
        if self.surroundings:
            line_ups.append((own, self.trusted_model, line_ups[0][2]))
        if self.second_smoothing in (None, first.values()["smoothing"]):
            return line_ups
        return line_ups + [
            (
                [name for name in names if issubclass(chart_type(name), Smoothed)],
                model,
                settings.changed(smoothing=self.second_smoothing),
            )
            for names, model, settings in line_ups
            if "smoothing" not in fixed_settings(model)
        ]

    def calibrated(self, engine: Engine | None = None) -> tuple[CalibratedChart, ...]:
        engine, line_ups = engine or Engine(), self._line_ups()
        parts = engine.shares([1] * len(line_ups))
        return tuple(
            self._named(chart)
            for (names, model, settings), part in zip(line_ups, parts, strict=True)
            for chart in settings.calibrated_all(names, model, part)
        )

    def _named(self, one: CalibratedChart) -> CalibratedChart:
        if self.surroundings is None:
            return one
        role = self.surroundings.role if one.chart.model is self.trusted_model else "fixed"
        return NamedChart(one.chart, one.limits, role)

    def period_of(self, sample: int) -> int:
        return bisect_right(self.repairs, sample)

    def period_start(self, period: int) -> int:
        return (1, *self.repairs)[period]

    def period_end(self, period: int) -> int:
        return (*self.repairs, MOST_SAMPLES + 1)[period] - 1

    @property
    def hidden_shift(self) -> Shift:
        return hidden_shift(self.model, self.seed, self.any_form)

    @cached_property
    def _shift_by_period(self) -> dict[int, Shift]:
        shifts = (self.hidden_shift,) if self.mystery else self.shifts
        return {self.period_of(shift.start): shift for shift in shifts}

    def shift_in(self, period: int) -> Shift | None:
        """The true shift, a mystery's too. What may be shown is in `shifts`."""
        return self._shift_by_period.get(period)

    def repaired(self, drawn: int) -> Self:
        """In control from the next sample on, once `drawn` samples exist. Later events are dropped."""
        shifts = tuple(shift for shift in self.shifts if shift.start <= drawn)
        repairs = (*(sample for sample in self.repairs if sample <= drawn), drawn + 1) if drawn else ()
        return replace(self, shifts=shifts, repairs=repairs)

    def injected(self, shift: Shift, drawn: int) -> Self:
        """With this shift in place of any still to come. One that is under way is repaired first."""
        if shift.start <= drawn:
            raise InputError(
                f"Sample {shift.start} is already drawn. Choose {drawn + 1} or later, or leave it empty."
            )
        kept = self.repaired(drawn)
        under_way = kept.shift_in(self.period_of(drawn)) is not None
        repairs = kept.repairs if under_way or drawn + 1 in self.repairs else kept.repairs[:-1]
        return replace(kept, shifts=(*kept.shifts, shift), repairs=repairs)

    def revealed(self) -> Self:
        """The same run, with a mystery's shift in the open."""
        return replace(self, mystery=False, any_form=False, shifts=tuple(self._shift_by_period.values()))

    def is_of_same_process(self, other: "Scenario") -> bool:
        return self.process == other.process and self.own_model is other.own_model

    def with_events_of(self, other: "Scenario") -> Self:
        return replace(
            self, shifts=other.shifts, repairs=other.repairs, mystery=other.mystery, any_form=other.any_form
        )
