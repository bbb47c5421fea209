"""One monitor on the Saved page."""

import shlex

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from layouts.components import alert, card, graph, note, row, table
from layouts.findings import equations, limit_notes, verdict_text
from layouts.saved.actions import action
from profmon_core.analysis import Analysis, verdict_of
from profmon_core.report.wording import model_facts
from profmon_core.store import History
from profmon_core.store.incoming import example_request
from profmon_core.store.telling import history_figure, history_verdict, log_table, overview, period_table

_MOST_ENTRIES = 200


def title(history: History) -> Component:
    actions = row(
        action("Rename…", "ask", "rename", glyph="edit", variant="subtle", size="compact-xs"),
        action("Export", "download", "export", glyph="download", variant="subtle", size="compact-xs"),
        action("Delete…", "ask", "delete", glyph="bin", variant="subtle", size="compact-xs"),
    )
    head = html.Div([html.H2(history.summary.name), actions], className="card-head")
    return html.Div([head, note(overview(history))], className="story")


def unreadable(message: str, *, deletable: bool) -> Component:
    return alert(message, *([action("Delete…", "ask", "delete", glyph="bin")] if deletable else []))


def verdict(history: History) -> Component:
    fresh = history.periods[-1].record.start == len(history.data)
    acknowledge = action("Acknowledge…", "ask", "acknowledge", glyph="check", primary=True)
    actions = row(
        *([acknowledge] if history.open_signals else []),
        action("Restart the chart…", "ask", "restart", glyph="reset", disabled=fresh),
        action("New baseline…", "ask", "baseline", disabled=not len(history.data)),
        action("Add a note…", "ask", "note", glyph="edit"),
    )
    return html.Div([verdict_text(history_verdict(history)), actions], className="stack tight")


def chart_card(history: History, looked_at: Analysis | None) -> list[Component]:
    exports = row(
        action("Report", "download", "report", glyph="report"),
        action(
            "CSV", "download", "csv", glyph="download", **{"aria-label": "Download the statistics as CSV"}
        ),
        action(
            "Excel",
            "download",
            "excel",
            glyph="download",
            **{"aria-label": "Download the statistics for Excel"},
        ),
        action("Samples", "download", "data", glyph="download", **{"aria-label": "Download the samples"}),
    )
    chooser = row(
        note("Click a point to diagnose there, or"),
        action("Choose a sample…", "ask", "look", variant="subtle", size="compact-xs"),
    )
    head = html.Div([chooser, exports], className="card-head")
    figure = history_figure(history, looked_at)
    figure["layout"]["uirevision"] = history.summary.id  # a new sample leaves the user's zoom alone
    notes = [] if looked_at is None else [_looking(looked_at)]
    return [card(None, head, *notes, graph(figure, {"saved-graph": "control"}), *limit_notes(history.charts))]


def _looking(analysis: Analysis) -> Component:
    back = action("Reset", "stop-looking", size="compact-xs")
    return alert(" ".join(verdict_of(analysis).findings), back, kind="info")


def log_card(history: History) -> list[Component]:
    head, rows = log_table(history)
    more = [note(f"These are the latest {_MOST_ENTRIES}. The report has all.")] * (len(rows) > _MOST_ENTRIES)
    return [card("Log", table(head, rows[:_MOST_ENTRIES], "The log"), *more)]


def period_cards(history: History) -> list[Component]:
    learns = all(chart.chart.learns for chart in history.charts)
    heading = "The fit of the starting samples" if learns else "The in-control model"
    cards = [card(heading, equations(history.model.equations()), note(model_facts(history.model)))]
    if len(history.periods) > 1:
        cards.append(card("Periods", table(*period_table(history), "The periods and their limits")))
    return cards


def script_card(history: History, root: str, *, needs_token: bool) -> list[Component]:
    """The token itself is never shown, since the page may be on a projector."""
    lines = [
        f"curl {shlex.quote(f'{root}api/monitors/{history.summary.id}/samples')}",
        *(['-H "Authorization: Bearer $PROFMON_TOKEN"'] if needs_token else []),
        "-H 'Content-Type: application/json'",
        f"-d {shlex.quote(example_request(history))}",
    ]
    command = " \\\n  ".join(lines)
    caption = (
        "Put the instrument's readings in place of these examples. Sending a sample twice stores it once, so "
        "a script can safely retry. The answer lists any signals."
        + " PROFMON_TOKEN is the token in your link."
        * needs_token
    )
    copy = dmc.CopyButton("Copy", value=command, copiedChildren="Copied", size="xs", variant="default")
    request = html.Pre(command, tabIndex=0, className="saved-request")
    return [card("Feed it from a script", note(caption), request, actions=[copy])]
