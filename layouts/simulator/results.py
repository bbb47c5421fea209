"""What the Simulator says about a run."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from layouts.components import alert, note, row, table
from layouts.findings import equations, evidence, method_link
from profmon_core.analysis import Analysis
from profmon_core.charts.monitoring import CalibratedChart
from profmon_core.figures.evidence import answer_panels, evidence_panels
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


def story(scenario: Scenario, debrief: str | None) -> Component:
    if debrief is not None:
        return _told("The mystery revealed", debrief)
    if scenario.mystery:
        return _told("Mystery shift", _MYSTERY)
    if lesson := lesson_of(scenario):
        return _told(lesson.title, lesson.text_for(scenario.seed))
    facts = [note("Simulated from"), equations(scenario.model.equations()[:_MOST_EQUATIONS])]
    unshared = [] if is_shareable(scenario) else [note("This model is too large to fit in a link.")]
    return html.Div(row(html.H2(scenario.title), *facts, *unshared), className="story")


def _told(title: str, text: str) -> Component:
    return html.Div(html.P([html.Strong(f"{title}. "), text]), className="story")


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
