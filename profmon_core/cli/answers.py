"""What the data commands print, for people and for scripts, for a whole file or for each of its groups."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from profmon_core.analysis import Analysis, verdict_of
from profmon_core.analysis.baseline_words import baseline_span, screening_summary
from profmon_core.analysis.json_output import Json, fit_json, monitor_json, warnings_json
from profmon_core.analysis.verdict import baseline_cost
from profmon_core.baseline import Baseline
from profmon_core.cli.flags import choice_json, flagged, with_flags
from profmon_core.cli.terminal import print_json, say, warning_lines
from profmon_core.problems import InputError, sentence_case
from profmon_core.profiles import Profiles
from profmon_core.specification import Conformance

Outcome = TypeVar("Outcome")


class Answer(NamedTuple):
    lines: list[str | None]
    json: Callable[[], Json]

    def and_line(self, line: str | None) -> "Answer":
        return self._replace(lines=[*self.lines, line])


def monitor_answer(analysis: Analysis, conformance: Conformance | None, *, span_named: bool) -> Answer:
    verdict, chart = verdict_of(analysis), analysis.lead.calibrated
    notices, choice = flagged(analysis.notices), choice_json(analysis.baseline, chart.chart.name)
    if verdict.remedy is not None:
        steps = [one for one in (verdict.remedy, verdict.other_remedy) if one]
        verdict = replace(verdict, headline=with_flags(verdict.headline, steps))
    lines = [
        str(verdict),
        *verdict.details,
        f"{chart.title}. {chart.limits.describe()}",
        baseline_cost(chart),
    ]
    lines.insert(1 + len(verdict.details), str(conformance) if conformance else None)
    extras = choice | ({"spec": conformance.as_json()} if conformance else {})
    lines += [baseline_span(analysis) if analysis.baseline and not span_named else None, _told(choice)]
    return Answer(
        [*lines, *warning_lines(notices)],
        lambda: monitor_json(analysis) | {"warnings": warnings_json(notices)} | extras,
    )


def fit_answer(data: Profiles, fitted: Baseline) -> Answer:
    notices, choice = flagged(dict.fromkeys([*data.notices, *fitted.notices])), choice_json(fitted)
    lines = [*fitted.model.equations(), fitted.model.summary(), _told(choice), screening_summary(fitted)]
    lines += [f"Excluded {data.named(sample)}: {reason}." for sample, reason in fitted.excluded.items()]
    return Answer([*lines, *warning_lines(notices)], lambda: fit_json(fitted, notices) | choice)


def _told(content: Json) -> str | None:
    choice = content.get("choice")
    return choice and f"{' '.join(choice['reasons'])} To repeat this choice: {' '.join(choice['flags'])}"


def _refusal(problem: InputError) -> Answer:
    message = with_flags(str(problem), problem.remedies)
    return Answer([f"No result. {message}"], lambda: {"error": message})


def print_answers(
    data: Profiles,
    outcomes: Mapping[Any, Outcome | InputError],
    answer: Callable[[str | None, Outcome], Answer],
    as_json: bool,
    headline: str | None = None,
) -> None:
    """`outcomes` are by group, or under None for data that have no groups."""
    answers = {
        value: _refusal(one) if isinstance(one, InputError) else answer(value, one)
        for value, one in outcomes.items()
    }
    if as_json:
        parts = {value: one.json() for value, one in answers.items()}
        states = [part["state"] for part in parts.values() if "state" in part]
        overall = {"verdict": headline, "state": states[0]} if headline else {}
        print_json(parts[None] if data.by is None else overall | {"by": data.by, "groups": parts})
        return
    say(headline)
    for value, one in answers.items():
        say(*() if value is None else (" ", f"{sentence_case(data.group_name(value))}:"), *one.lines)
