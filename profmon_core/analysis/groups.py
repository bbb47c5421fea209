"""One analysis for each machine, cavity or other group of a file."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

from profmon_core.analysis.baseline_spans import span_that_fits
from profmon_core.analysis.result import Analysis
from profmon_core.analysis.settings import BaselineSettings
from profmon_core.analysis.status import status_of
from profmon_core.analysis.tally import Tally
from profmon_core.analysis.verdict import Verdict
from profmon_core.analysis.word_limits import VERDICT_WORDS, fullest_within, words_in
from profmon_core.problems import InputError, Notice, counted, named
from profmon_core.profiles import Profiles

Outcome = TypeVar("Outcome")

_WORST_FIRST = ("signal", "unsure", "waiting", "calm")
_MOST_NAMED = 8
_OWN_BASELINES = "Each is judged against its own baseline, so they may still differ from each other."
# How a group stands, the worst first: its words before their names, and before their count.
_STANDINGS = {
    "out": ("Out of control", "Out of control now in"),
    "unclear": ("Perhaps still out of control", "Perhaps still out of control in"),
    "unsure": ("No safe verdict", "No safe verdict for"),
    "broken": ("The latest sample breaks a rule", "The latest sample breaks a rule in"),
    "not ok": ("Some samples are not ok", "Some samples are not ok in"),
    "back": ("Back in control after a signal", "Back in control now, after a signal, in"),
    "chance": (
        "In control, with unusual samples as chance gives",
        "In control, with unusual samples as chance gives, in",
    ),
    "calm": ("In control", "In control in"),
}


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
        status = status_of(outcome)
        signals = len(outcome.earliest.signals) if status.state == "signal" else 0
        count = signals or len(outcome.judgements.positions())
        return _WORST_FIRST.index(status.state), not signals or status.now == "back", -count

    return dict(sorted(outcomes.items(), key=lambda entry: badness(entry[1])))


def groups_verdict(by: str, outcomes: Mapping[str, Analysis | InputError]) -> Verdict:
    """Its headline counts the groups that stand worst, and it names as many groups as there is room for."""
    standings = {value: _standing(outcome) for value, outcome in outcomes.items()}
    found = {key: [value for value in standings if standings[value] == key] for key in _STANDINGS}
    found = {key: values for key, values in found.items() if values}
    worst = next(iter(found))
    share = f"{len(found[worst]):,} of {counted(len(outcomes), 'group')}" if len(found) > 1 else "every group"
    headline = f"{_STANDINGS[worst][1]} {share}."

    def lists(most: int) -> list[str]:
        return [
            f"{_STANDINGS[key][0]}: {named(by, values, most) if most else counted(len(values), 'group')}."
            for key, values in found.items()
        ]

    steady = [
        outcomes[value] for value, key in standings.items() if key in ("calm", "chance", "not ok", "back")
    ]
    caution = [_OWN_BASELINES] if sum(bool(getattr(one, "baseline", None)) for one in steady) > 1 else []
    room = VERDICT_WORDS - words_in(" ".join([headline, *caution]))
    findings = (*fullest_within(room, map(lists, range(_MOST_NAMED, -1, -1))), *caution)
    states = {status_of(one).state if isinstance(one, Analysis) else "unsure" for one in outcomes.values()}
    state = min(states, key=_WORST_FIRST.index)
    is_amber = state == "calm" and worst in ("broken", "not ok")
    return Verdict(state, headline, findings, tone="warning" if is_amber else None)


def _standing(outcome: Analysis | InputError) -> str:
    if isinstance(outcome, InputError) or (status := status_of(outcome)).state in ("unsure", "waiting"):
        return "unsure"
    if status.now in ("out", "unclear"):
        return status.now
    if status.unjudged or status.broken:
        return "unsure" if status.unjudged else "broken"
    if status.now or not len((tally := Tally(outcome)).wrong):
        return status.now or "calm"
    return "chance" if tally.is_chance else "not ok"
