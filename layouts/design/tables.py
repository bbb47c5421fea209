"""The published tables, beside profmon's own simulation of them."""

from collections.abc import Mapping
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from layouts.components import alert, card, job_status, note, page, row, side_section, table
from layouts.design import action
from layouts.design.page import views
from layouts.findings import verdict_text
from profmon_core.analysis import Verdict
from profmon_core.charts.registry import CHARTS
from profmon_core.design.published import RecomputedRow, Row, published_rows
from profmon_core.design.published_notes import DISPUTED, TABLES, PublishedTable, difference, summary
from profmon_core.examples import published_model

Checks = Mapping[Row, RecomputedRow]


def tables_page(checks: Checks) -> Component:
    everything = action(
        f"Recompute all {len(published_rows())} rows", "recompute", glyph="play", primary=True
    )
    links = [
        html.A(f"{own.title}: {len(own.rows)} rows", href=f"#tables-{key}") for key, own in TABLES.items()
    ]
    side = [
        views(tables=True),
        side_section("Check profmon", everything, note("In a terminal: ", html.Code("profmon tables"))),
        side_section("Tables", *links),
        side_section(
            "Reading them",
            note(
                "Each value is an average run length (ARL): the mean number of samples from a shift to "
                "its signal."
            ),
            note(
                "Every chart has an in-control ARL near 200, and λ = 0.2. profmon's values come ± their "
                "standard error. The rows are a selection from the papers, so some cells are empty."
            ),
        ),
    ]
    results = [
        job_status("recomputing"),
        html.Div(verdict(checks), id="tables-verdict"),
        *[html.Div(table_card(own, checks), id=f"tables-{key}") for key, own in TABLES.items()],
    ]
    return html.Div([page("Published tables", side, results), dcc.Store(id="tables-opened")])


def verdict(checks: Checks) -> Component:
    if checks:
        return verdict_text(summary(list(checks.values())))
    offer = "Recompute them to see profmon's own simulation beside each one."
    headline = f"A selection of {len(published_rows())} ARLs from three papers."
    return verdict_text(Verdict("waiting", headline, (offer,)))


def table_card(own: PublishedTable, checks: Checks) -> Component:
    charts = [chart for chart in CHARTS if any(one.chart == chart for one in own.rows)]
    by_shift: dict[str, dict[str, Row]] = {}
    for one in own.rows:
        by_shift.setdefault(one.describe_shift(), {})[one.chart] = one
    head = [
        "Shift",
        *(f"{CHARTS[chart].title}, {whose}" for chart in charts for whose in ("printed", "profmon")),
    ]
    lines = [
        [shift, *(cell for chart in charts for cell in _cells(rows.get(chart), checks))]
        for shift, rows in by_shift.items()
    ]
    model = published_model(own.model)
    disputed = [html.Li(difference(one, checks.get(one))) for one in own.rows if one.differs]
    return card(
        f"{own.title}: {own.paper}",
        row(*map(html.Code, model.equations()), note(model.summary())),
        note(" ".join(own.notes)),
        alert([f"† {DISPUTED}", html.Ul(disputed)], kind="info"),
        html.Div(table(head, lines, own.title), className="design-published"),
        actions=[action("Recompute", "recompute", own.model, **{"aria-label": f"Recompute: {own.title}"})],
    )


def _cells(one: Row | None, checks: Checks) -> list[Any]:
    if one is None:
        return ["", ""]
    printed, check = f"{one.published:g}{' †' * one.differs}", checks.get(one)
    if check is None:
        return [printed, html.Span("not yet", className="note")]
    value = check.lengths.describe()
    return [printed, value if check.agrees else html.Strong(f"{value}, disagrees")]
