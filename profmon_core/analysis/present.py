"""Whether a process that signalled is out of control now, and what the samples since the signal show."""

from typing import Literal

import numpy as np

from profmon_core.analysis.result import Analysis
from profmon_core.charts.monitoring import Result
from profmon_core.diagnosis import Diagnosis
from profmon_core.diagnosis.changes import SURE, Change
from profmon_core.diagnosis.patterns import ECHO
from profmon_core.diagnosis.tracing import last_run
from profmon_core.problems import counted, listing, sentence_case

Present = Literal["out", "back", "unclear"]

_LIKELY = 0.7


def _latest(diagnosis: Diagnosis) -> Change:
    return max(diagnosis.changes, key=lambda change: change.last)


def _signals_afresh(analysis: Analysis, result: Result, after: int) -> bool:
    """Whether it signals now, for something later than the position `after` in the analysis's data."""
    if not result.signalled[-1:].any():
        return False
    began = result.positions[last_run(result.signalled, result.chart)] + analysis.offset(result)
    return bool(began > after + ECHO * result.chart.remembers)


def chance_out(analysis: Analysis) -> float | None:
    """That the latest sample is out of control. None if no chart has signalled."""
    seen = analysis if analysis.hindsight else analysis.looking_at(None)
    if (hindsight := seen.hindsight) is None:
        return None
    change, lead = _latest(hindsight), seen.lead
    if any(_signals_afresh(seen, result, change.last + seen.offset(lead)) for result in seen.results):
        return 1.0
    signals = any(result.signalled[-1:].any() for result in seen.results)
    if not change.odds:  # a family with no patterns has only the charts to go by
        return float(signals)
    if change.last == hindsight.position and not signals and not change.is_clear:
        return min(change.lasts, 0.5)
    return change.lasts if change.came_back or not signals else max(change.lasts, _LIKELY)


def present_of(analysis: Analysis) -> Present | None:
    if (chance := chance_out(analysis)) is None:
        return None
    return "out" if chance >= _LIKELY else "back" if chance <= 1 - _LIKELY else "unclear"


def present_sentence(analysis: Analysis) -> str:
    chance, present, result = chance_out(analysis), present_of(analysis), analysis.earliest
    if chance is None:
        return ""
    if (analysis.alarm or result.first_signal) == result.samples[-1]:
        return "That is the latest sample."
    if present == "unclear":
        return "It is too early to tell if it still is."
    signals = any(one.signalled[-1:].any() for one in analysis.results)
    probably = "probably " * (1 - SURE < chance < SURE or (present == "out" and not signals))
    if present == "back":
        return sentence_case(f"{probably}back in control now.")
    returned = analysis.hindsight is not None and analysis.hindsight.change.came_back
    return sentence_case(
        probably + ("out of control again now." if returned else "still out of control now.")
    )


def later_samples(analysis: Analysis) -> list[str]:
    """How the samples after the one that was diagnosed at bear on its diagnosis."""
    early, late = analysis.diagnosis, analysis.hindsight
    if early is None or late is None or not early.signalled or early.position == late.position:
        return []
    result = analysis.lead
    count = int((result.positions > early.position).sum())
    later, s = f"The {counted(count, 'later sample').removeprefix('1 ')}", "s" * (count == 1)
    same = next((one for one in (late.change, *late.changes) if one.overlaps(early.change)), None)
    if same is None or (not same.is_clear and (same.came_back or not result.signalled[-1])):
        signal = f"the signal at {early.data.named(early.at)}"
        doubt = f"{later} do{'es' * (count == 1)} not bear out {signal}, so it may be a false alarm."
        return [] if analysis.at is None and len(late.told) > 1 else [doubt]
    if same.came_back and not early.change.came_back:
        ended = [] if analysis.at is None else [f"{later} show{s} that it did not last."]
        return ended + _memory(result, same, late)
    if _agree(early.change, same):
        further = f", and show{s} further change" * (same.last < late.position and not same.came_back)
        return [f"{later} bear{s} out the diagnosis at {early.data.named(early.at)}{further}."]
    if analysis.at is None:
        return [f"{later} changed the diagnosis since the signal. This account uses all the samples."]
    return [f"{later} do{'es' * (count == 1)} not bear this out. Diagnose at the last to see what they show."]


def later_alarms(analysis: Analysis) -> list[str]:
    """Signals that came afresh after the last change that the verdict tells of."""
    late, result = analysis.hindsight, analysis.lead
    if analysis.at is not None or late is None or present_of(analysis) != "back":
        return []
    after = result.positions > max(change.last for change in late.told)
    positions, signalled = result.positions[after], result.signalled[after]
    afresh = signalled & ~np.logical_and.accumulate(signalled)
    if not (ids := result.data.take(positions[afresh]).ids):
        return []
    which = result.data.named(*ids, most=3)
    if len(ids) == 1:
        return [f"The signal at {which} shows no clear change, and may be a false alarm."]
    return [f"The signals at {which} show no clear change, and may be false alarms."]


def _agree(early: Change, late: Change) -> bool:
    """On the cause and its direction, and on anything that the early one claims of the pattern."""
    first, second = (
        {(one.parameter.key, one.after > one.before) for one in change.movements} for change in (early, late)
    )
    alike = first <= second if len(first) == 1 else bool(first & second)
    return alike and early.drifts == late.drifts and late.start.split in early.start.plausible


def _memory(result: Result, change: Change, diagnosis: Diagnosis) -> list[str]:
    """The unbroken signals that follow a change, up to any other."""
    following = [int(one.positions[0]) for one in diagnosis.changes if one.positions[0] > change.last]
    after = (result.positions > change.last) & (result.positions < min(following, default=len(result.data)))
    echoes = result.positions[after][np.logical_and.accumulate(result.signalled[after])].tolist()
    if not (echoes and result.chart.remembers):
        return []
    names, one = [result.data.named(result.data.ids[i]) for i in echoes], len(echoes) == 1
    samples = sentence_case(listing(names, 3))
    return [f"{samples} look{'s' * one} as usual, and signal{'s' * one} only through the chart's memory."]
