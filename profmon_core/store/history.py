"""A monitor as it stood at one moment. Later samples do not change it, so it can be drawn at leisure."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from profmon_core.analysis import Analysis
from profmon_core.analysis.status import MonitorState, Status
from profmon_core.analysis.steps import analysis_of
from profmon_core.baseline import Baseline
from profmon_core.charts.monitoring import CalibratedChart, Result
from profmon_core.families import Model
from profmon_core.problems import InputError
from profmon_core.profiles import Profiles
from profmon_core.rules import Judgement, Judgements, Rule
from profmon_core.rules.judgement import RecordedJudgements, Ruling
from profmon_core.rules.tolerances import required_rules, tolerances_among
from profmon_core.specification import Conformance, Requirements, Specification
from profmon_core.store.ledger import CorrectedSample, Numbering
from profmon_core.store.records import Columns, Entry, Gap, Period


class Summary(NamedTuple):
    id: int
    name: str
    revision: int  # grows with every change
    status: Status  # as far as its rows tell: a fitted baseline is not checked, and troubles are unknown
    samples: int = 0
    latest: str | None = None  # the latest sample's id
    latest_named: str | None = None  # the same for a sentence: "day 7"
    received: datetime | None = None  # when that sample was stored
    silent_from: datetime | None = None  # when the next sample will be long overdue
    recent: tuple[float, ...] = ()  # the latest statistics, on a scale on which the limit is 1
    since_signal: int = 0  # samples from the period's first signal on
    edition: int = 0  # grows with every new period and every correction
    stored: int = 0  # samples, with the voided ones
    numbers: int = 0  # those that it would hold with one more sample like its latest
    expected_gap: Gap = "learned"

    @property
    def state(self) -> MonitorState:
        return self.status.monitor_state

    def as_json(self) -> dict[str, object]:
        """`monitor` in the routes' answers."""
        keys = ("id", "name", "state", "samples", "latest", "revision")
        received = self.received and self.received.isoformat()
        return {key: getattr(self, key) for key in keys} | {"received": received}


@dataclass(frozen=True, eq=False)
class ChartedPeriod:
    record: Period
    data: Profiles  # all of the monitor's samples, up to the period's last
    results: tuple[Result, ...]
    baseline: Callable[[], Baseline | None]
    rules: tuple[Rule, ...]  # those for the monitor's next sample
    rulings: Callable[[range], Sequence[Ruling]]  # by positions within `span`

    @property
    def span(self) -> range:
        return range(self.record.start, len(self.data))

    @property
    def baseline_span(self) -> range:
        return self.record.baseline.span if self.record.baseline else range(0)

    @cached_property
    def analysis(self) -> Analysis:
        """Whoever freezes a baseline is told of its flagged samples, and so has chosen to keep them."""
        analysis = analysis_of(
            self.data, self.results, self.baseline(), self.baseline_span, resumed=self.record.start
        )
        return replace(analysis, rules=self.rules, recorded=self.rulings).keeping()

    def explaining(self, sample: str) -> Analysis | None:
        """The analysis of this sample's signal, if it gave one in this period."""
        index = next((i for i, result in enumerate(self.results) if sample in result.signals), None)
        return None if index is None else replace(self.analysis, alarm=sample, chart_index=index)


@dataclass(frozen=True, eq=False)
class History:
    summary: Summary
    columns: Columns
    periods: tuple[ChartedPeriod, ...]
    log: tuple[Entry, ...]
    signals: tuple[int, ...]  # the positions at which any chart signalled, in the latest period
    acknowledgements: tuple[int, ...]  # each covers the signals before this position
    numbering: Numbering  # `log` counts the stored samples, and all else here leaves out the voided ones
    stored_ids: tuple[str, ...]
    corrections: tuple[CorrectedSample, ...]
    specification: Specification | None
    uncovered: tuple[int, ...] = ()  # signals that a correction has brought about behind an acknowledgement

    @property
    def data(self) -> Profiles:
        return self.periods[-1].data

    @property
    def charts(self) -> list[CalibratedChart]:
        return [result.calibrated for result in self.periods[-1].results]

    @property
    def model(self) -> Model:
        return self.charts[0].chart.model

    @property
    def results(self) -> list[Result]:
        """Of every chart in every period."""
        return [result for period in self.periods for result in period.results]

    @property
    def rules(self) -> tuple[Rule, ...]:
        """Those that will judge the next sample."""
        return self.periods[-1].rules

    @cached_property
    def judgements(self) -> Judgements:
        """Of the monitored samples of every period."""
        recorded = [one for period in self.periods for one in period.rulings(period.span)]
        return RecordedJudgements(self.data[self.periods[0].record.start :], recorded)

    def judgement_of(self, sample: str) -> Judgement | None:
        """None for one that is void or was never monitored. It judges no other sample."""
        if sample not in self.data.ids:
            return None
        at = self.data.position(sample)
        return next(
            (one.rulings(range(at, at + 1))[0].judgement for one in self.periods if at in one.span), None
        )

    @property
    def open_signals(self) -> tuple[int, ...]:
        later = self.signals[bisect_left(self.signals, max(self.acknowledgements, default=0)) :]
        return self.uncovered + later

    @cached_property
    def alarm(self) -> int | None:
        """The signal to explain: the first since the last acknowledgement that a new signal followed."""
        if not self.signals:
            return None
        if self.uncovered:
            return self.uncovered[0]
        since = max((mark for mark in self.acknowledgements if mark <= self.signals[-1]), default=0)
        return self.signals[bisect_left(self.signals, since)]

    @cached_property
    def analysis(self) -> Analysis:
        """The latest period, which explains `alarm`."""
        latest = self.periods[-1]
        if self.alarm is None or self.alarm == self.signals[0]:
            return latest.analysis
        return latest.explaining(self.data.ids[self.alarm]) or latest.analysis

    @property
    def monitored(self) -> Profiles:
        """The latest period's samples."""
        return self.data[self.periods[-1].record.start :]

    @cached_property
    def status(self) -> Status:
        return self.summary.status.examined(self.analysis)

    @cached_property
    def conformance(self) -> Conformance | None:
        return self._with_earlier(self.analysis)

    def held_against(self, requirements: Requirements) -> Conformance:
        """What `conformance` would be, with these added."""
        requirements.check(self.data)
        tolerances = requirements.added_to(tolerances_among(self.analysis.rules))
        rules = required_rules(Requirements(requirements.specification or self.specification, tolerances))
        conformance = self._with_earlier(self.analysis.held_to(rules))
        assert conformance is not None
        return conformance

    def _with_earlier(self, analysis: Analysis) -> Conformance | None:
        """The latest period's samples, with a word on any that came before."""
        conformance, latest = analysis.conformance, self.periods[-1].record
        if conformance is None or not len(before := self.data[self.periods[0].record.start : latest.start]):
            return conformance
        since = "the restart" if latest.model == self.periods[-2].record.model else "the new baseline"
        return replace(conformance, since=since, earlier=analysis.conformance_of(before))

    def analysis_at(self, sample: str | None) -> Analysis:
        """The period that holds this sample, diagnosed there; with no sample, `analysis`."""
        if sample is None:
            return self.analysis
        position = self.data.position(sample)
        for period in self.periods:
            if position < len(period.data) and sample in period.analysis.lead.samples:
                return period.analysis.looking_at(sample)
        raise InputError(f"The {self.columns.sample} “{sample}” is not on the chart. Choose one that is.")
