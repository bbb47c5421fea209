"""One monitor on the Saved page."""

import shlex

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from layouts.components import DATA_FILES, alert, card, graph, note, row, table, upload_button
from layouts.findings import band_note, download_buttons, limit_notes, model_summary
from layouts.saved import action
from layouts.saved.side import number
from layouts.specification import specification_card
from profmon_core.analysis import Analysis, verdict_of
from profmon_core.figures.canvas import Figure
from profmon_core.monitoring.lengthening import lengthening_of
from profmon_core.report.saved_monitor import correction_table, history_figure, log_table, period_table
from profmon_core.store import History, Summary
from profmon_core.store.intake.posted_samples import example_request

CHART = {"saved-graph": "control"}

_MOST_ENTRIES = 200
_MOST_POINTS = 8


def title(summary: Summary) -> Component:
    actions = row(
        action("Rename…", "ask", "rename", glyph="edit", variant="subtle", size="compact-xs"),
        action("Export", "download", "export", glyph="download", variant="subtle", size="compact-xs"),
        action("Delete…", "ask", "delete", glyph="bin", variant="subtle", size="compact-xs"),
    )
    return html.Div(
        [html.Div([html.H2(summary.name), number(summary)], className="saved-name"), actions],
        className="card-head",
    )


def unreadable(message: str, *, deletable: bool) -> Component:
    return alert(message, *([action("Delete…", "ask", "delete", glyph="bin")] if deletable else []))


def acts(signal: bool, charted: bool, sampled: bool, stored: bool) -> Component:
    """Given an open signal, a sample since the chart started, any sample, and any even if void."""
    return row(
        *([action("Acknowledge…", "ask", "acknowledge", glyph="check", primary=True)] if signal else []),
        *([action("Restart the chart…", "ask", "restart", glyph="reset")] if charted else []),
        *([action("New baseline…", "ask", "baseline")] if sampled else []),
        *([action("Correct a sample…", "ask", "correct")] if stored else []),
        action("Add a note…", "ask", "note", glyph="edit"),
        action("Expected gap…", "ask", "gap"),
    )


def chart_card(history: History, looked_at: Analysis | None) -> list[Component]:
    """A new sample changes only the figure and the place `saved-band`."""
    samples = action(
        "Samples", "download", "data", glyph="download", **{"aria-label": "Download the samples"}
    )
    chooser = row(
        note("Click a point to diagnose there, or"),
        action("choose a sample…", "ask", "look", variant="subtle", size="compact-xs", px=2),
    )
    head = html.Div([chooser, row(*download_buttons(action), samples)], className="card-head")
    figure = graph(live_figure(history, looked_at), CHART)
    band = html.Div(band_note(looked_at or history.analysis), id="saved-band", className="stack")
    looking = [] if looked_at is None else [_looking(looked_at)]
    return [card(None, head, *looking, figure, *limit_notes(history.charts), *_shortfall(history), band)]


def _shortfall(history: History) -> list[Component]:
    line = history.periods[-1].record.line
    if line is None or (shortfall := line.shortfall(history.charts, history.columns.sample)) is None:
        return []
    return [note(f"The limits aim at {line.meaning(history.charts, history.columns.sample)}. {shortfall}")]


def offers(history: History) -> list[Component]:
    if (found := lengthening_of(history.periods[-1].analysis)) is None:
        return []
    return [alert(found.offer.message, action("Lengthen the baseline…", "ask", "lengthen"), kind="info")]


def live_figure(history: History, looked_at: Analysis | None) -> Figure:
    figure = history_figure(history, looked_at)
    figure["layout"]["uirevision"] = history.summary.id  # a new sample leaves the user's zoom alone
    return figure


def _looking(analysis: Analysis) -> Component:
    back = action("Reset", "stop-looking", size="compact-xs")
    return alert(" ".join(verdict_of(analysis).findings), back, kind="info")


def log_card(history: History) -> list[Component]:
    head, rows = log_table(history)
    more = [note(f"These are the latest {_MOST_ENTRIES}. The report has all.")] * (len(rows) > _MOST_ENTRIES)
    return [card("Log", table(head, rows[:_MOST_ENTRIES], "The log"), *more)]


def correction_cards(history: History) -> list[Component]:
    head, rows = correction_table(history, _MOST_POINTS)
    caption = note(
        "The chart uses the corrected values. The originals stay here, in the report and in the export."
    )
    return (
        [card("Corrections", caption, table(head, rows[:_MOST_ENTRIES], "The corrections"))] if rows else []
    )


def specification_cards(history: History) -> list[Component]:
    if history.conformance is not None and history.conformance.curves:
        remove = action("Remove…", "ask", "unspecify", glyph="bin")
        return [
            specification_card(history.conformance, upload_button("Replace", "limits", DATA_FILES), remove)
        ]
    caption = (
        "In control is not the same as good. Upload a file with the columns x, lower and upper, or a table "
        "of tolerances, to see which samples are outside those limits, and Ppk."
    )
    upload = upload_button("Upload limits", "limits", DATA_FILES)
    return [card("Specification", note(caption), actions=[upload])]


def period_cards(history: History) -> list[Component]:
    cards = [model_summary(history.analysis)]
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
        "a script can safely retry. The answer judges each sample, and lists any signals."
        + " PROFMON_TOKEN is the token in your link."
        * needs_token
    )
    copy = dmc.CopyButton("Copy", value=command, copiedChildren="Copied", size="xs", variant="default")
    request = html.Pre(command, tabIndex=0, className="saved-request")
    return [card("Feed it from a script", note(caption), request, actions=[copy])]
