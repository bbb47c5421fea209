"""One analysis for each machine, cavity or other group of a file."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

from profmon_core.analysis.baseline_spans import span_that_fits
from profmon_core.analysis.present import present_of
from profmon_core.analysis.result import Analysis
from profmon_core.analysis.settings import BaselineSettings
from profmon_core.analysis.verdict import verdict_of
from profmon_core.problems import InputError, Notice, counted, named
from profmon_core.profiles import Profiles

Outcome = TypeVar("Outcome")

_WORST_FIRST = ("signal", "unsure", "waiting", "calm")


def for_each_group(
    groups: Mapping[str, Profiles], work: Callable[[str, Profiles], Outcome]
) -> dict[str, Outcome | InputError]:
    """A group that fails does not stop the others. If all do, the first one's problem is raised."""
    outcomes: dict[str, Outcome | InputError] = {}
    for value, data in groups.items():
        try:
            outcomes[value] = work(value, data)
        except InputError as error:
            outcomes[value] = error.with_traceback(None)
    problems = [(value, outcome) for value, outcome in outcomes.items() if isinstance(outcome, InputError)]
    if len(problems) == len(outcomes):
        value, first = problems[0]
        raise InputError(f"In {named('group', [value])}: {first}", *first.remedies)
    return outcomes


def with_own_baseline(
    data: Profiles, asked: BaselineSettings, groups: Mapping[str, Profiles], *, monitored: bool
) -> tuple[Profiles, BaselineSettings]:
    """One of the `groups` that is too short for their baseline takes a shorter one, and carries a notice.

    A baseline that is too long for them all is a mistake, and is left to be refused.
    """
    span = span_that_fits(data, asked.span, monitored=monitored)
    if span == asked.span or all(len(one) < asked.stop + monitored for one in groups.values()):
        return data, asked
    message = (
        f"This group has only {counted(len(data), 'sample')}, too few for a baseline up to sample number "
        f"{asked.stop:,}. Its baseline is sample number {span.start + 1:,} to {span.stop:,}."
    )
    later = set(data.ids[span.stop :])
    excluded = {sample: reason for sample, reason in asked.exclude.items() if sample not in later}
    told = replace(data, notices=(*data.notices, Notice("baseline-shortened", message)))
    return told, replace(asked, stop=span.stop, exclude=excluded)


def worst_first(outcomes: Mapping[str, Analysis | InputError]) -> dict[str, Analysis | InputError]:
    """Out of control now, then earlier; then those with no verdict; then those in control."""

    def badness(outcome: Analysis | InputError) -> tuple[float, bool, int]:
        if isinstance(outcome, InputError):
            return _WORST_FIRST.index("unsure") + 0.5, True, 0
        state = verdict_of(outcome).state
        signals = len(outcome.earliest.signals) if state == "signal" else 0
        return _WORST_FIRST.index(state), not signals or present_of(outcome) == "back", -signals

    return dict(sorted(outcomes.items(), key=lambda entry: badness(entry[1])))


def groups_headline(by: str, outcomes: Mapping[str, Analysis | InputError]) -> str:
    states: dict[str, list[str]] = {}
    for value, outcome in outcomes.items():
        state = "unsure" if isinstance(outcome, InputError) else verdict_of(outcome).state
        states.setdefault("unsure" if state == "waiting" else state, []).append(value)
    words = {"signal": "Out of control", "unsure": "No safe verdict", "calm": "In control"}
    return " ".join(f"{words[state]}: {named(by, values, 8)}." for state, values in states.items())
