"""An analysis in sentences."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from profmon_core.analysis.doubts import doubt_of
from profmon_core.analysis.odd_baseline import OddBaseline
from profmon_core.analysis.present import later_alarms, later_samples, present_sentence
from profmon_core.analysis.result import Analysis
from profmon_core.charts.monitoring import CalibratedChart, Result
from profmon_core.problems import Remedy, counted

_NOTABLE_CHANCE = 0.25


@dataclass(frozen=True)
class Verdict:
    state: Literal["signal", "calm", "waiting", "unsure"]
    headline: str
    findings: tuple[str, ...]  # when it began, and what moved
    details: tuple[str, ...] = ()
    present: str = ""  # how things stand at the latest sample
    remedy: Remedy | None = None  # the step that an unsure headline names
    other_remedy: Remedy | None = None  # where it leaves a choice

    @property
    def title(self) -> str:
        return f"{self.headline} {self.present}".strip()

    def __str__(self) -> str:
        return " ".join([self.title, *self.findings])


def verdict_of(analysis: Analysis) -> Verdict:
    return with_doubt(at_face_value(analysis), analysis)


def with_doubt(verdict: Verdict, analysis: Analysis) -> Verdict:
    if verdict.state == "waiting" or (doubt := doubt_of(analysis)) is None:
        return _with_odd_baseline(verdict, OddBaseline.of(analysis))
    taken = f"Taken at face value: {verdict.title[0].lower()}{verdict.title[1:]}"
    headline = f"No safe verdict: {doubt.cause}. {doubt.step}"
    return Verdict("unsure", headline, (taken, *verdict.findings), verdict.details, remedy=doubt.remedy)


def _with_odd_baseline(verdict: Verdict, odd: OddBaseline) -> Verdict:
    """Green would say that nothing was found. A signal stands as it is."""
    if verdict.state != "calm":
        return replace(verdict, details=(*verdict.details, *odd.warning(), *odd.remarks()))
    if not odd.undecided:
        return replace(verdict, findings=(*verdict.findings, *odd.remarks()))
    headline, (exclude, keep) = f"No signal, but {odd.fault}. {odd.step}", odd.remedies
    details = (*verdict.details, *odd.remarks())
    return Verdict("unsure", headline, verdict.findings, details, verdict.present, exclude, keep)


def at_face_value(analysis: Analysis, *, with_details: bool = True) -> Verdict:
    """What the charts say, whether or not their model holds. The details take a second diagnosis."""
    result, data = analysis.earliest, analysis.data
    if not len(result.positions):
        return Verdict("waiting", "No sample to judge yet.", (_why_waiting(analysis),))
    findings, details = _findings(analysis), _details(analysis) if with_details else ()
    unjudged = f"The latest, {data.named(data.ids[-1])}, could not be judged."
    present = unjudged if len(result.data) - 1 in result.skipped else present_sentence(analysis)
    if result.first_signal is not None:
        return Verdict(
            "signal", f"Out of control at {data.named(result.first_signal)}.", findings, details, present
        )
    span = " to ".join(map(data.named, dict.fromkeys([result.samples[0], result.samples[-1]])))
    calm = f"No signal in {counted(len(result.positions), 'sample')}, {span}."
    return Verdict("calm", "In control.", (calm, *findings), details, present)


def _why_waiting(analysis: Analysis) -> str:
    if len(analysis.lead.skipped):
        return "No monitored sample has enough readings to be judged."
    if not len(analysis.data):
        return "The chart starts with the first sample."
    count = counted(len(analysis.data), "sample")
    return f"The baseline takes the {count} so far, and the chart starts with the next."


def _findings(analysis: Analysis) -> tuple[str, ...]:
    diagnosis = analysis.told
    if diagnosis is None:
        return ()
    moment = analysis.data.named(diagnosis.at)
    if not diagnosis.signalled:
        return (
            f"{analysis.lead.chart.title} had not signalled by {moment}, so no change is diagnosed there.",
        )
    return (*[f"Seen from {moment}:"] * (analysis.at is not None), *diagnosis.sentences())


def _details(analysis: Analysis) -> tuple[str, ...]:
    diagnosis, details = analysis.told, []
    if any(result.signalled.any() for result in analysis.results):
        details += [_signals(result) for result in analysis.results]
    if diagnosis is not None and diagnosis.signalled:
        details += [*later_samples(analysis), *diagnosis.doubts(), *later_alarms(analysis)]
    waits = filter(None, map(next_sample, analysis.results))
    return (*details, *_chance_alarm(analysis), *_unjudged(analysis), *waits)


def _unjudged(analysis: Analysis) -> list[str]:
    """A sample that the chart saw in part, or not at all, must not pass for one in control."""
    result = analysis.lead
    partly = [notice.message for notice in result.notices if notice.code in ("cut-short", "beyond-the-grid")]
    partly += [notice.message for notice in analysis.notices if notice.code == "partial-sample"]
    skipped = result.data.take(result.skipped).ids
    return (
        [f"Not judged, for too few usable readings: {result.data.named(*skipped)}."] if skipped else []
    ) + partly


def _signals(result: Result) -> str:
    signals, title = result.signals, result.chart.title
    if not signals:
        return f"{title} gives no signal."
    first = int(result.signalled.argmax())
    label = result.labels[first]
    part = {"": "", "both": ", first on both mean and variability"}.get(label, f", first on its {label} part")
    if any(
        watches == label and result.components[key][first] < 0 for key, watches in result.chart.parts.items()
    ):
        part += ", which is negative: the samples vary less than the model predicts"
    return f"{title} signals at {result.data.named(*signals, most=4)}{part}."


def _chance_alarm(analysis: Analysis) -> list[str]:
    """In a long series some signal is to be expected, which the reader should know."""
    result = analysis.earliest
    arl0 = result.calibrated.limits.arl0
    if arl0 is None or analysis.hindsight is None or analysis.hindsight.change.is_clear:
        return []
    waited = int(result.signalled.argmax()) + 1
    chance = 1 - math.exp(-waited / arl0)
    if chance < _NOTABLE_CHANCE:
        return []
    return [
        f"Even in control, a false alarm comes within {waited:,} samples {min(chance, 0.99):.0%} of the time."
    ]


def next_sample(result: Result) -> str | None:
    """With variable sampling, when to sample again."""
    wait, intervals = result.next_interval, result.calibrated.limits.intervals
    if wait is None or intervals is None:
        return None
    when, side = ("early", "above") if wait == intervals.short else ("later", "below")
    return (
        f"Take the next sample {when}, after {wait:g} × the usual interval: "
        f"{result.chart.title} is {side} its warning limit."
    )


def baseline_cost(calibrated: CalibratedChart) -> str | None:
    """What the baseline's size does to this chart, in a sentence."""
    size, limits = calibrated.chart.model.baseline, calibrated.limits
    if size is None or calibrated.chart.learns or limits.arl0 is None:
        return None
    baseline = f"a baseline of {counted(size.samples, 'sample')}"
    if limits.textbook_arl0 is None:
        return f"These limits treat the model as known, so with {baseline} false alarms will come more often."
    if limits.textbook_arl0 > 0.9 * limits.arl0:
        return f"With {baseline}, estimating the model costs little: the limits are close to the textbook's."
    return (
        f"With {baseline}, textbook limits would typically give a false alarm every "
        f"{limits.textbook_arl0:,.0f} samples, not {limits.arl0:,.0f}. These are wider to make up for it, so "
        "small shifts are seen later; a longer baseline narrows them."
    )
