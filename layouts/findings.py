"""An analysis on a page: its verdict, how its limits were set, its warnings and its evidence."""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from layouts.components import alert, card, folded, graph, icon, note, row
from profmon_core.adjusting.registry import adjusting_facts
from profmon_core.analysis import Analysis, Verdict
from profmon_core.analysis.verdict import baseline_cost
from profmon_core.charts.monitoring import CalibratedChart
from profmon_core.figures.canvas import Panel, plots_apart
from profmon_core.figures.control import diagnosis_marks
from profmon_core.figures.evidence import answer_panels
from profmon_core.problems import Notice, Remedy

RemedyButton = Callable[[Remedy, int], Component | None]

_GLYPHS = {"signal": "alert", "calm": "check", "waiting": "info", "unsure": "info"}


def verdict_text(
    verdict: Verdict, *extras: Any, steps: Sequence[Component] = (), folds: bool = False
) -> Component:
    """Where it is unsure, the findings stand back and the `steps` stand out. It `folds` its details away."""
    findings, aside = " ".join(verdict.findings), "" if folds else " ".join(verdict.details)
    if verdict.step:
        findings, aside = "", f"{findings} {aside}".strip()
    answer = html.P([html.Strong(verdict.title), " ", findings], className="answer")
    below = [note(aside, *(part for one in extras for part in (" ", one)))] if aside or extras else []
    words: list[Component] = [html.Div([answer, *([row(*steps)] if steps else []), *below], role="status")]
    if folds and verdict.details:
        words.append(folded("Evidence", note(" ".join(verdict.details))))
    return html.Div([icon(_GLYPHS[verdict.look]), html.Div(words)], className=f"verdict {verdict.look}")


def method_link(calibrated: CalibratedChart) -> Component:
    chart = calibrated.chart
    return dcc.Link(chart.title, href=f"/methods#{chart.name}", title=f"How {chart.title} works")


def limit_notes(charts: Sequence[CalibratedChart]) -> list[Component]:
    """Each chart's link to its method and how its limits were set, then what the baseline's size costs."""
    cost = next(filter(None, map(baseline_cost, charts)), None)
    notes = [note(method_link(chart), f": {chart.limits.describe()}{_rescaled(chart)}") for chart in charts]
    if len(charts) > 1:
        notes.append(
            note("Each chart has its own false alarms, so several together give more than one alone.")
        )
    return notes + ([note(cost)] if cost else [])


def _rescaled(chart: CalibratedChart) -> str:
    plotted = tuple(bounds.upper for bounds in chart.bounds.values())
    return (
        ""
        if plotted == chart.limits.values
        else " They are in standard errors, and the plot shows them in the data's units."
    )


def band_note(analysis: Analysis) -> list[Component]:
    return (
        [note("The blue band holds the other plausible change points.")]
        if diagnosis_marks(analysis)[1]
        else []
    )


def download_buttons(action: Callable[..., Component]) -> list[Component]:
    """`action` makes a button of the page that they are for."""
    kinds = {"CSV": "as CSV", "Excel": "for Excel"}
    statistics = [
        action(
            kind,
            "download",
            kind.lower(),
            glyph="download",
            **{"aria-label": f"Download the statistics {how}"},
        )
        for kind, how in kinds.items()
    ]
    return [action("Report", "download", "report", glyph="report"), *statistics]


def model_summary(analysis: Analysis, *actions: Any) -> Component:
    learns = all(result.chart.learns for result in analysis.results)
    title = "The fit of the starting samples" if learns else "The in-control model"
    facts = " ".join([analysis.model.summary(), *adjusting_facts(analysis.model)])
    return card(title, equations(analysis.model.equations()), note(facts), actions=actions)


def remedy_buttons(
    remedies: Sequence[Remedy], button: RemedyButton | None, first: int = 0
) -> list[Component]:
    """`button` is given each remedy with its number, counted from `first`, and may decline it."""
    made = (button(remedy, number) for number, remedy in enumerate(remedies, first) if button)
    return [one for one in made if one is not None]


def notice_list(notices: Sequence[Notice], button: RemedyButton | None = None) -> list[Component]:
    """Remedies are numbered through all the notices."""
    firsts = accumulate((len(notice.remedies) for notice in notices), initial=0)
    return [
        alert(
            notice.message,
            *remedy_buttons(notice.remedies, button, first),
            kind="warning" if notice.warns else "info",
        )
        for notice, first in zip(notices, firsts, strict=False)
    ]


def answer_cards(analysis: Analysis) -> list[Component]:
    return [
        card(None, graph(panel.figure), note(panel.caption), wide=True, **{"data-panel": panel.key})
        for panel in answer_panels(analysis)
    ]


def evidence(panels: Sequence[Panel]) -> Component:
    cards = [
        card(
            panel.title,
            note(panel.caption),
            _plots(panel),
            wide=panel.wide,
            id=f"panel-{panel.key}-{panel.wide}-{panel.columns}".lower(),  # a reused plot keeps its width
            **{"data-panel": panel.key},
        )
        for panel in panels
    ]
    return html.Div(cards, className="card-grid")


def _plots(panel: Panel) -> Component:
    if panel.columns == 1:
        return graph(panel.figure)
    graphs = [graph(figure) for figure in plots_apart(panel.figure)]
    return html.Div(graphs, className="plots", style={"--columns": str(panel.columns)})


def equations(lines: Sequence[str]) -> Component:
    return row(*[html.Code(line) for line in lines])
