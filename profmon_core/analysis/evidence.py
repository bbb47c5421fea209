"""What stands behind a verdict, in sentences: the signals, the rest of the account, and how sure it is."""

import math
from collections.abc import Sequence

import numpy as np

from profmon_core.analysis.account import Account, Story
from profmon_core.analysis.narrative import in_full, scattered_signals, what, when
from profmon_core.analysis.result import Analysis
from profmon_core.charts.monitoring import Result
from profmon_core.diagnosis import wording
from profmon_core.diagnosis.changes import Change
from profmon_core.problems import Codes, counted, listing, sentence_case

_NOTABLE_CHANCE = 0.25


def evidence_of(analysis: Analysis, account: Account | None, findings: Sequence[str]) -> list[str]:
    """It leaves out the changes that the verdict's `findings` tell in full."""
    sentences = []
    if account is not None:
        sentences += [_signals(result) for result in analysis.results]
        sentences += [*_untold(account, findings), *_doubts(account.story), *_later_samples(account)]
        sentences += [*_memory(account), *_later_alarms(account), *_chance_alarm(account)]
        sentences += [one for one in scattered_signals(account.story) if one not in findings]
    return [*sentences, *_unjudged(analysis), *filter(None, map(next_sample, analysis.results))]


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


def _untold(account: Account, findings: Sequence[str]) -> list[str]:
    story, said = account.story, " ".join(findings).casefold()

    def is_told(change: Change) -> bool:
        dates = when(story, change).partition(" began ")[2]
        return change in story.spell and all(one.casefold() in said for one in [dates, *what(story, change)])

    if all(map(is_told, story.notable)):
        return []
    opening = "From all the samples:" if account.analysis.at else "In order of time:"
    return [*([opening] if account.analysis.at or story.notable[1:] else []), *in_full(story, story.notable)]


def _doubts(story: Story) -> list[str]:
    """How sure the cause, the pattern and the start are, of the change that the verdict is about."""
    change, diagnosis = story.subject, story.diagnosis
    if change is None or (change.is_doubtful and change is not story.going_on):
        return []
    doubts = wording.cause_doubts(change, diagnosis.model)
    doubts += wording.pattern_doubts(change, has_ended=story.has_ended(change))
    doubts += [] if story.is_alone(change) else wording.start_doubts(change, diagnosis.data)
    if doubts and len(story.notable) > 1:
        moment = wording.moment(diagnosis.data, change.start.split)
        doubts[0] = f"On the change {moment}: {doubts[0][0].lower()}{doubts[0][1:]}"
    return doubts


def _later_samples(account: Account) -> list[str]:
    """How the samples after the one that was diagnosed at bear on its diagnosis."""
    analysis, story = account.analysis, account.story
    early, late, is_chosen = analysis.diagnosis, story.diagnosis, analysis.at is not None
    if early is None or not early.signalled or early.position == late.position:
        return []
    count = int((analysis.lead.positions > early.position).sum())
    later, moment = f"The {counted(count, 'later sample').removeprefix('1 ')}", early.data.named(early.at)
    s, do = ("s", "does") if count == 1 else ("", "do")
    same = next((one for one in story.changes if one.overlaps(early.change)), None)
    if not is_chosen and same not in story.spell:
        return []
    if same is not None and same is story.going_on and (story.may_have_ended or not same.is_clear):
        return []  # they have settled nothing
    if same is None or same.is_doubtful:
        if story.may_have_ended and not story.changes[1:]:
            return []
        signal = "the signal" if is_chosen else f"the signal at {moment}"
        return [f"{later} {do} not bear out {signal}, so it may be a false alarm."]
    if same.came_back and not early.change.came_back:
        return [f"{later} show{s} that it did not last."] if is_chosen else []
    if _agree(early.change, same):
        further = f", and show{s} further change" if same.last < late.position and not same.came_back else ""
        return [f"{later} bear{s} out the diagnosis at {moment}{further}."]
    if is_chosen:
        return [f"{later} {do} not bear out the diagnosis at {moment}."]
    return [f"{later} changed the diagnosis since the signal. This account uses all the samples."]


def _agree(early: Change, late: Change) -> bool:
    """On the cause and its direction, and on anything that the early one claims of the pattern."""
    first, second = (
        {(one.parameter.key, one.after > one.before) for one in change.movements} for change in (early, late)
    )
    alike = first <= second if len(first) == 1 else bool(first & second)
    return alike and early.drifts == late.drifts and late.start.split in early.start.plausible


def _signals_since(account: Account) -> tuple[list[str], list[str]]:
    """After the last change of a process that is back: the unbroken signals, and then the others."""
    result = account.analysis.lead
    if account.present != "back" or account.story.scattered:
        return [], []
    after = result.positions > max(change.last for change in account.story.notable)
    positions, signalled = result.positions[after], result.signalled[after]
    unbroken = np.logical_and.accumulate(signalled) & result.chart.remembers
    echoes, others = (
        [result.data.ids[i] for i in positions[own]] for own in (unbroken, signalled & ~unbroken)
    )
    return echoes, others


def _memory(account: Account) -> list[str]:
    story, (echoes, _) = account.story, _signals_since(account)
    if not echoes:
        return []
    last = max(story.notable, key=lambda change: change.last)
    if any(one.last > last.last for one in story.changes if one.start.split <= last.last):
        return []
    samples, s = listing(list(map(account.analysis.data.named, echoes)), 3), "" if echoes[1:] else "s"
    return [sentence_case(f"{samples} look{s} as usual, and signal{s} only through the chart's memory.")]


def _later_alarms(account: Account) -> list[str]:
    if not (ids := _signals_since(account)[1]):
        return []
    which = account.analysis.data.named(*ids, most=3)
    if len(ids) == 1:
        return [f"The signal at {which} shows no clear change, and may be a false alarm."]
    return [f"The signals at {which} show no clear change, and may be false alarms."]


def _chance_alarm(account: Account) -> list[str]:
    """In a long series some signal is to be expected, which the reader should know."""
    result = account.analysis.earliest
    arl0 = result.calibrated.limits.arl0
    if arl0 is None or account.story.scattered or account.story.diagnosis.change.is_clear:
        return []
    waited = int(result.signalled.argmax()) + 1
    chance = 1 - math.exp(-waited / arl0)
    if chance < _NOTABLE_CHANCE:
        return []
    return [
        f"Even in control, a false alarm comes within {waited:,} samples {min(chance, 0.99):.0%} of the time."
    ]


def _unjudged(analysis: Analysis) -> list[str]:
    """A sample that the chart saw in part, or not at all, must not pass for one in control."""
    result = analysis.lead
    partly = [
        notice.message for notice in result.notices if notice.code in (Codes.CUT_SHORT, Codes.BEYOND_THE_GRID)
    ]
    partly += [notice.message for notice in analysis.notices if notice.code == Codes.PARTIAL_SAMPLE]
    skipped = result.data.take(result.skipped[~result.adjusted.withheld[result.skipped]]).ids
    return (
        [f"Not judged, for too few usable readings: {result.data.named(*skipped)}."] if skipped else []
    ) + partly


def next_sample(result: Result) -> str | None:
    """With variable sampling, when to sample again."""
    wait, intervals = result.next_interval, result.calibrated.limits.intervals
    if wait is None or intervals is None:
        return None
    timing, side = ("early", "above") if wait == intervals.short else ("later", "below")
    return (
        f"Take the next sample {timing}, after {wait:g} × the usual interval: "
        f"{result.chart.title} is {side} its warning limit."
    )
