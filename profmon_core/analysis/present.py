"""Whether a process that signalled is out of control now."""

from typing import Literal

import numpy as np

from profmon_core.analysis.result import Analysis
from profmon_core.charts.monitoring import Result
from profmon_core.diagnosis.patterns import ECHO, QUIET
from profmon_core.diagnosis.returns import climbs_again, fades, has_just_risen
from profmon_core.diagnosis.tracing import last_run

Present = Literal["out", "back", "unclear"]

_LIKELY = 0.7


def _signals_afresh(analysis: Analysis, result: Result, after: int) -> bool:
    """Whether it signals now, for something later than the position `after` in the analysis's data."""
    if not result.signalled[-1:].any():
        return False
    run = last_run(result.signalled, result.chart)
    is_memory = result.chart.remembers and run < len(result.positions) - 1
    return bool(result.positions[run] + analysis.offset(result) > after + ECHO * is_memory)


def _is_more_than_memory(analysis: Analysis, result: Result, after: int) -> bool:
    """Whether it signals now, by more than its memory of the position `after` would."""
    if not result.signalled[-1:].any():
        return False
    end = int(np.searchsorted(result.positions, after - analysis.offset(result), side="right")) - 1
    end, latest = max(end, 0), len(result.positions) - 1
    return has_just_risen(result, end) or climbs_again(result, end) or not fades(result, end, latest)


def long_quiet(analysis: Analysis) -> int:
    """The number of samples since any chart signalled, if they are many; or else 0."""
    count = min(int(np.append(result.signalled[::-1], True).argmax()) for result in analysis.results)
    return count if count >= QUIET else 0


def traced(analysis: Analysis) -> Analysis:
    """With a lead that has signalled, if any chart has."""
    return analysis if analysis.hindsight else analysis.looking_at(None)


def chance_out(analysis: Analysis) -> float | None:
    """That the latest sample is out of control. None if no chart has signalled."""
    seen = traced(analysis)
    if (hindsight := seen.hindsight) is None:
        return None
    change = max(hindsight.changes, key=lambda one: one.last)
    last = change.last + seen.offset(seen.lead)
    if any(_signals_afresh(seen, result, last) for result in seen.results):
        return 1.0
    signals = any(result.signalled[-1:].any() for result in seen.results)
    if not change.odds:  # a family with no patterns has only the charts to go by
        return float(signals)
    is_plain = change.is_clear and change.lasts >= _LIKELY
    if long_quiet(seen) and not is_plain:  # more samples would not settle it, so the charts do
        return min(change.lasts, 1 - _LIKELY)
    if change.last == hindsight.position and not signals and not change.is_clear:
        return min(change.lasts, 0.5)
    if signals and len(change.positions) > 1 and (seen.lead.positions > change.last).sum() == 1:
        return max(change.lasts, 0.5 if change.came_back else _LIKELY)  # one calm sample proves no return
    if change.came_back and any(_is_more_than_memory(seen, result, last) for result in seen.results):
        return max(change.lasts, 0.5)
    return change.lasts if change.came_back or not signals else max(change.lasts, _LIKELY)


def present_at(chance: float) -> Present:
    return "out" if chance >= _LIKELY else "back" if chance <= 1 - _LIKELY else "unclear"


def present_of(analysis: Analysis) -> Present | None:
    return None if (chance := chance_out(analysis)) is None else present_at(chance)
