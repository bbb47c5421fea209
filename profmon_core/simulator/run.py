"""A scenario being played."""

from collections.abc import Sequence

import numpy as np

from profmon_core.charts.monitoring import CalibratedChart, Result
from profmon_core.families import Model, draw_profiles
from profmon_core.problems import InputError
from profmon_core.profiles import Profiles, join_profiles
from profmon_core.rules import Judgement, Rule, judgements_of
from profmon_core.shifts import MOST_SAMPLES, Shift
from profmon_core.simulator.live_chart import LiveChart
from profmon_core.simulator.scenario import Scenario

_BLOCK = 24  # charting this many samples costs little more than charting one
_MOST_BYTES = 30_000_000
_BYTES_A_SAMPLE = 1500  # beside its readings: the objects that hold them, and the charts' series


class Run:
    """Samples are numbered from 1. Each is seeded by its number, so no event changes those before it."""

    def __init__(self, scenario: Scenario, charts: Sequence[CalibratedChart]) -> None:
        self.scenario = scenario
        self.live_charts = [LiveChart(chart) for chart in charts]
        self._event_after: int | None = None  # the samples drawn when Inject or Repair was last pressed
        self._samples: list[Profiles] = []
        self._judgements: dict[tuple[Rule, ...], list[Judgement]] = {}
        self._ahead: list[Profiles] = []  # the rest of the latest block; an event throws it away
        self._truth: tuple[tuple[Shift | None, float], Model] = ((None, 0.0), scenario.model)
        trial = draw_profiles(scenario.model, 1)
        self._nothing = trial[:0]
        self._sample_bytes = _BYTES_A_SAMPLE + trial.x.nbytes + 2 * trial.y.nbytes
        self.capacity = min(MOST_SAMPLES, _MOST_BYTES // self._sample_bytes)
        self._prepare(_BLOCK)  # now, since a whole class presses Play at once

    def __len__(self) -> int:
        return len(self._samples)

    @property
    def held_bytes(self) -> int:
        return len(self) * self._sample_bytes

    @property
    def charts(self) -> list[CalibratedChart]:
        return [live.calibrated for live in self.live_charts]

    @property
    def trusted(self) -> list[LiveChart]:
        """The charts to diagnose from: those with the true model, if any has it."""
        return [
            live for live in self.live_charts if live.calibrated.chart.model is self.scenario.trusted_model
        ] or self.live_charts

    @property
    def period(self) -> int:
        """The one on view. A repair by hand shows at once, and one that is replayed with its sample."""
        return self._next_period if self._event_after == len(self) else self.scenario.period_of(len(self))

    @property
    def _next_period(self) -> int:
        return self.scenario.period_of(len(self) + 1)

    def advance_to(self, last: int) -> None:
        scenario, last = self.scenario, min(last, self.capacity)
        if self._ahead and self._block_scenario is not scenario:
            self._ahead, shown = [], self.data(self._block_start)
            for live in self.live_charts:
                live.rechart(shown, self._block_start)
        while (wanted := last - len(self)) > 0:
            if not self._ahead:
                self._prepare(max(wanted, _BLOCK))
            due, self._ahead = self._ahead[:wanted], self._ahead[wanted:]
            period = self._next_period
            for live in self.live_charts:
                live.sort_signals(len(self) + 1, len(due), period, scenario.shift_in(period))
            self._samples += due

    def catch_up_with(self, other: "Run") -> None:
        """Chart the other run's samples and events."""
        self.scenario, self._event_after = self.scenario.with_events_of(other.scenario), other._event_after
        self.advance_to(len(other))

    def _prepare(self, count: int) -> None:
        """Draw and chart the next samples of this period, ahead of their time."""
        scenario, period, first = self.scenario, self._next_period, len(self) + 1
        numbers = [number for number in range(first, first + count) if scenario.period_of(number) == period]
        self._ahead = [self._drawn(number, scenario.shift_in(period)) for number in numbers]
        self._block_scenario, self._block_start, data = scenario, first, join_profiles(self._ahead)
        for live in self.live_charts:
            if first in scenario.repairs:
                live.restart()
            live.chart(data, first)

    def _drawn(self, number: int, shift: Shift | None) -> Profiles:
        model, share = self.scenario.model, shift.share_at(number) if shift else 0.0
        if self._truth[0] != (shift, share):
            self._truth = (shift, share), shift.applied(model, share) if shift else model
        rng = np.random.default_rng([self.scenario.seed, number])
        sample, scenario = draw_profiles(self._truth[1], 1, seed=rng, first=number), self.scenario
        if scenario.surroundings is None:
            return sample
        age = number - scenario.period_start(scenario.period_of(number))
        return scenario.surroundings.applied(sample, np.array([number]), np.array([age]))

    def inject(self, shift: Shift) -> None:
        if shift.start > self.capacity:
            raise InputError(f"This run ends at sample {self.capacity:,}. Shift it sooner, or press Reset.")
        self.scenario, self._event_after = self.scenario.injected(shift, len(self)), len(self)

    def repair(self) -> None:
        self.scenario, self._event_after = self.scenario.repaired(len(self)), len(self)

    def reveal(self) -> None:
        self.scenario = self.scenario.revealed()

    def data(self, first: int = 1, last: int | None = None) -> Profiles:
        return join_profiles(self._samples[first - 1 : last] or [self._nothing])

    def judgements(self, rules: tuple[Rule, ...]) -> list[Judgement]:
        """Of every sample so far. Each is judged once, when it is first asked for."""
        known = self._judgements.setdefault(rules, [])
        if len(known) < len(self):
            known += judgements_of(self.scenario.model, rules, self.data(len(known) + 1)).values()
        return known

    def results(self, first: int = 1, last: int | None = None) -> tuple[Result, ...]:
        """Each chart over these samples, straight through any repair."""
        data = self.data(first, last)
        return tuple(live.result(data, first) for live in self.live_charts)
