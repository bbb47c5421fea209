"""What the Simulator says about a run."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.components import alert, note, row, table
from layouts.findings import equations, evidence, method_link
from profmon_core.analysis import Analysis
from profmon_core.charts.monitoring import CalibratedChart
from profmon_core.figures.evidence import answer_panels, evidence_panels
from profmon_core.figures.simulator_charts import WINDOW
from profmon_core.rules import Judgement
from profmon_core.simulator import mystery
from profmon_core.simulator.lessons import lesson_of
from profmon_core.simulator.links import is_shareable
from profmon_core.simulator.scenario import Scenario
from profmon_core.simulator.scoreboard import Scoreboard

_MYSTERY = (
    f"One thing changes, at some sample from {mystery.EARLIEST} to {mystery.LATEST}, and it may not last. "
    "Watch the charts and the newest sample, pause when you have seen enough, and give your guess in the "
    "side panel."
)
_MOST_EQUATIONS = 3
_MARKS = {"ok": "•", "unjudged": "?", "unusual": "!", "bad": "×"}


def story(scenario: Scenario, debrief: str | None) -> Component:
    if debrief is not None:
        return _told("The mystery revealed", debrief)
    if scenario.mystery:
        return _told("Mystery shift", _MYSTERY)
    if lesson := lesson_of(scenario):
        return _told(lesson.title, lesson.text_for(scenario.seed))
    facts = [note("Simulated from"), equations(scenario.model.equations()[:_MOST_EQUATIONS])]
    facts += [note(scenario.surroundings.description)] if scenario.surroundings else []
    unshared = [] if is_shareable(scenario) else [note("This model is too large to fit in a link.")]
    return html.Div(row(html.H2(scenario.title), *facts, *unshared), className="story")


def _told(title: str, text: str) -> Component:
    return html.Div(html.P([html.Strong(f"{title}. "), text]), className="story")


def parts_line(scenario: Scenario, judgements: Sequence[Judgement]) -> Component:
    """A lesson's count on each side of its change, the latest reason, and a mark for each recent part."""
    change, first = scenario.shifts[0].start - 1, max(len(judgements) - WINDOW, 0)
    sides = {"before the change": judgements[:change], "since": judgements[change:]}
    counts = [
        f"{sum(not one.ok for one in own)} of {len(own):,} {side}" for side, own in sides.items() if own
    ]
    told = f"Not ok: {', and '.join(counts)}." if counts else "No part has been made yet."
    if wrong := next(
        (number for number in range(len(judgements), 0, -1) if not judgements[number - 1].ok), 0
    ):
        told += f" Part {wrong}: {judgements[wrong - 1].reasons[0]}"
    marks = [
        html.Span(_MARKS[result] * len(list(own)), className=f"result {result}{' since' if since else ''}")
        for (result, since), own in groupby(
            (one.result, position >= change) for position, one in enumerate(judgements[first:], first)
        )
    ]
    hidden: dict[str, Any] = {"aria-hidden": "true"}
    words = html.P([html.Strong("Is each part good? "), told])
    return html.Div([words, html.Div(marks, className="marks", **hidden)], className="conformance")


def scoreboard_table(
    charts: Sequence[CalibratedChart], board: Scoreboard, remark: str | None
) -> list[Component]:
    names = [[method_link(chart), chart.title.removeprefix(chart.chart.title)] for chart in charts]
    rows = [[name, *cells] for name, cells in zip(names, board.rows, strict=True)]
    notes = [*filter(None, [remark]), *board.notes]
    return [table(["Chart", *board.head], rows, "Scoreboard"), note(" ".join(notes))]


def diagnosis(analysis: Analysis | None, *, hidden: bool) -> Component:
    if analysis is not None:
        return evidence([*answer_panels(analysis), *evidence_panels(analysis)])
    when = "after the reveal" if hidden else "once a chart has caught a shift"
    return alert(f"The evidence for the diagnosis appears here {when}.", kind="info")


def diagnosis_held() -> Component:
    return alert("Pause to see the evidence for the diagnosis.", kind="info")
