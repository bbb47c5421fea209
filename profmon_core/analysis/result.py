"""Charts that were run on the same data, with their baseline, checks and diagnosis."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from profmon_core.adjusting import Adjusted
from profmon_core.adjusting.registry import usual_labels
from profmon_core.analysis.unjudged import USUAL_SAMPLES, Unjudged, unjudged_of
from profmon_core.analysis.wear import Wear
from profmon_core.baseline import Baseline
from profmon_core.charts.monitoring import Result
from profmon_core.diagnosis import Diagnosis, diagnose, diagnosis_at
from profmon_core.diagnosis.changes import Change
from profmon_core.diagnosis.coincidence import Coincidence, coincidences
from profmon_core.families import Model
from profmon_core.families.base.checks import Check
from profmon_core.families.model_files import ADJUSTMENTS
from profmon_core.problems import Notice
from profmon_core.profiles import Profiles, join_profiles
from profmon_core.reading.names import folded
from profmon_core.rules import (
    Finding,
    Judgement,
    Judgements,
    Rule,
    SpecificationRule,
    findings_of,
    judgements_of,
    rules_for,
)
from profmon_core.rules.judgement import FreshJudgements, RecordedJudgements, Ruling
from profmon_core.rules.specification import SpecificationAssessment
from profmon_core.rules.tolerances import tolerances_among
from profmon_core.specification import Conformance, judge


@dataclass(frozen=True, eq=False)
class Analysis:
    """Charts run on the same data. Each result holds the end of `data`, from its `offset` on."""

    data: Profiles  # as they were measured
    results: tuple[Result, ...]
    baseline: Baseline | None = None
    baseline_span: range = range(0)  # positions in `data`
    checks: tuple[Check, ...] = ()
    notices: tuple[Notice, ...] = ()
    at: str | None = None  # the sample to diagnose at, in place of the first signal
    alarm: str | None = None  # the signal to explain, in place of the first
    chart_index: int | None = None  # the result to diagnose, in place of the first to signal
    kept: frozenset[str] = frozenset()  # flagged baseline samples that the user knows to be good
    rules: tuple[Rule, ...] = ()
    resumed: int = 0  # the position at which a saved monitor's period starts
    # A saved monitor's judgements at these positions. Its `rules` are only those for the next sample.
    recorded: Callable[[range], Sequence[Ruling]] | None = None
    # Shared with the copies that `looking_at` makes, since a click should not trace the whole series again.
    _hindsights: dict[tuple[int | None, str | None], Diagnosis | None] = field(default_factory=dict)

    @property
    def model(self) -> Model:
        return self.lead.chart.model

    @property
    def adjusts(self) -> bool:
        return ADJUSTMENTS in self.model.carried

    @cached_property
    def adjusted(self) -> Adjusted:
        """`data` as the model saw them. One that it neither was fitted to nor monitors stays as it was."""
        if not self.adjusts:
            return Adjusted(self.data)
        first, result = self._first_monitored, self.results[0]
        monitored, before = result.adjusted.part(first - self.offset(result)), self.data[:first]
        if self.baseline is not None:
            order = np.arange(first)
            order[self.baseline_positions] = first + np.arange(len(self.baseline.data))
            before = join_profiles([before, self.baseline.data]).take(order)
        both = join_profiles([before, monitored.samples])
        samples = replace(self.data, offsets=both.offsets, x=both.x, y=both.y, weights=both.weights)
        return Adjusted(samples, {at + first: one for at, one in monitored.reservations.items()})

    @cached_property
    def drawn(self) -> Profiles:
        """As `adjusted`, but a withheld sample keeps its readings: its adjustment is only a guess."""
        samples, withheld = self.adjusted.samples, self.adjusted.withheld
        if not withheld.any():
            return samples
        own = np.arange(len(samples))
        both = join_profiles([samples, self.data]).take(np.where(withheld, own + len(own), own))
        return replace(samples, offsets=both.offsets, x=both.x, y=both.y, weights=both.weights)

    @property
    def by_ranks(self) -> bool:
        return all(result.chart.distribution_free for result in self.results)

    @property
    def baseline_positions(self) -> list[int]:
        return self.baseline.positions_in(self.data, self.baseline_span) if self.baseline else []

    @property
    def monitored(self) -> Profiles:
        return self.data[self._first_monitored :]

    @property
    def _first_monitored(self) -> int:
        return max(self.baseline_span.stop, self.resumed)

    @property
    def _latest(self) -> Profiles:
        """The latest monitored sample, if there is one."""
        return self.data[max(self._first_monitored, len(self.data) - 1) :]

    @cached_property
    def judgements(self) -> Judgements:
        """Of the monitored samples, by id."""
        return self._judgements_from(self._first_monitored)

    @cached_property
    def latest_judgement(self) -> Judgement | None:
        return self._judgements_from(len(self.data) - 1).at(0) if len(self._latest) else None

    def _judgements_from(self, first: int) -> Judgements:
        if self.recorded is None:
            return self.judgements_of(self.data[first:], self.adjusted.part(first) if self.adjusts else None)
        return RecordedJudgements(self.data[first:], self.recorded(range(first, len(self.data))))

    def judgements_of(self, samples: Profiles, adjusted: Adjusted | None = None) -> Judgements:
        """Of any samples, by this model and these rules."""
        return judgements_of(
            self.model, self.rules, samples, self.data.take(self.baseline_span[:USUAL_SAMPLES]), adjusted
        )

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """Of the rules, on the monitored samples."""
        return self.judgements.findings

    @cached_property
    def latest_findings(self) -> tuple[Finding, ...]:
        return self.latest_judgement.findings if self.latest_judgement else ()

    @cached_property
    def conformance(self) -> Conformance | None:
        """The monitored samples against the specification and the tolerances, if they are among the rules."""
        judged = self.judgements if self.rules and self.recorded is None else None
        for _, found in judged.assessments if isinstance(judged, FreshJudgements) else ():
            if isinstance(found, SpecificationAssessment):
                features = (one.measure(found.conformance.data) for one in tolerances_among(self.rules))
                return replace(found.conformance, features=tuple(features))
        return self.conformance_of(self.monitored)

    def conformance_of(self, samples: Profiles) -> Conformance | None:
        rule = next((one for one in self.rules if isinstance(one, SpecificationRule)), None)
        tolerances = tolerances_among(self.rules)
        return (
            judge(rule.specification if rule else None, samples, tolerances) if rule or tolerances else None
        )

    @cached_property
    def unjudged(self) -> Unjudged | None:
        """The latest sample, unless the charts judged all of it."""
        return self.unjudged_in(latest) if len(latest := self._latest) else None

    def unjudged_in(self, sample: Profiles) -> Unjudged | None:
        usual = (self.baseline_span or range(len(self.data)))[:USUAL_SAMPLES]
        reservations = self.adjusted.reservations
        reservation = reservations.get(self.data.position(sample.ids[0])) if reservations else None
        return unjudged_of(self.model, sample, self.data.take(usual), reservation)

    def offset(self, result: Result) -> int:
        return len(self.data) - len(result.data)

    def first_signal(self, result: Result) -> int | None:
        """The position in `data` of a result's first signal."""
        if not result.signalled.any():
            return None
        return self.offset(result) + int(result.positions[result.signalled.argmax()])

    @property
    def earliest(self) -> Result:
        """The first result to signal; without a signal, the first result."""
        firsts = [self.first_signal(result) for result in self.results]
        return self.results[int(np.argmin([len(self.data) if first is None else first for first in firsts]))]

    @property
    def lead(self) -> Result:
        """The result that is diagnosed."""
        return self.earliest if self.chart_index is None else self.results[self.chart_index]

    @cached_property
    def diagnosis(self) -> Diagnosis | None:
        """From the samples up to `at`, or else up to the signal."""
        return diagnose(self.lead, self.at or self.alarm)

    @property
    def hindsight(self) -> Diagnosis | None:
        """The change behind the signal, from all the samples."""
        if (key := (self.chart_index, self.alarm)) not in self._hindsights:
            result, alarm = self.lead, self.alarm or self.lead.first_signal
            about = None if alarm is None else result.data.position(alarm)
            found = None if about is None else diagnosis_at(result, int(result.positions[-1]), about)
            self._hindsights[key] = found
        return self._hindsights[key]

    @property
    def told(self) -> Diagnosis | None:
        """The one that the sentences and the figures show."""
        return self.hindsight if self.at is None else self.diagnosis

    def coincidences(self, diagnosis: Diagnosis, change: Change | None = None) -> list[Coincidence]:
        """The labels, not adjusted for, that changed with one of its changes; by default its main one."""
        if not diagnosis.signalled:
            return []
        offset = len(self.data) - len(diagnosis.data)
        allowed_for = set(map(folded, usual_labels(self.model)))
        labels = {name: own for name, own in self.data.labels.items() if folded(name) not in allowed_for}
        return coincidences(labels, change or diagnosis.change, offset, offset + diagnosis.position)

    @cached_property
    def wear(self) -> Wear:
        return Wear(self.data, self.model, self.rules, self.baseline_span, self.resumed)

    def keeping(self, samples: Iterable[str] | None = None) -> Self:
        """With these baseline samples knowingly kept; by default, all that are flagged."""
        flagged = self.baseline.flagged if self.baseline else {}
        return self._judged_alike(kept=frozenset(flagged if samples is None else samples))

    def held_to(self, rules: Sequence[Rule]) -> Self:
        """With these given rules in place of its own. It refuses one that cannot judge these columns."""
        held = replace(self, rules=rules_for(self.model, rules), recorded=None)
        findings_of(held.rules, self.data[:0])
        return held

    def looking_at(self, sample: str | None, chart_index: int | None = None) -> Self:
        return self._judged_alike(at=sample, chart_index=chart_index)

    def _judged_alike(self, **changes: Any) -> Self:
        """A copy that need not judge the samples again."""
        copy = replace(self, **changes)
        vars(copy).update(
            {
                name: vars(self)[name]
                for name in {"judgements", "conformance", "adjusted", "wear"} & vars(self).keys()
            }
        )
        return copy
