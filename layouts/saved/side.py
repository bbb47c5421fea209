"""The Saved page's side panel: the monitors, and the ways to add samples."""

from collections.abc import Sequence

from dash import dcc, html
from dash.development.base_component import Component

from layouts.components import DATA_FILES, columns, note, side_section, upload_button
from layouts.fields import Form
from layouts.saved import action
from profmon_core.report.saved_monitor import STATE_WORDS
from profmon_core.store import History, Summary
from profmon_core.store.incoming import next_id, typing_help

READINGS = Form("readings", {})


def monitor_address(monitor_id: int) -> str:
    return f"/saved?monitor={monitor_id}"


def monitor_list(summaries: Sequence[Summary], current: int | None) -> Component:
    if not summaries:
        return note("None yet.")
    return html.Ul([html.Li(_entry(summary, summary.id == current)) for summary in summaries])


def _entry(summary: Summary, current: bool) -> Component:
    latest = f"Latest: {summary.latest_named}" if summary.samples else "No sample yet"
    latest += f", added {summary.received.astimezone():%Y-%m-%d}" if summary.received else ""
    lines = [
        html.Strong(summary.name),
        html.Span(STATE_WORDS[summary.state], className=f"saved-state {summary.state}"),
        html.Span("It cannot be read" if summary.state == "damaged" else latest, className="note"),
    ]
    address = monitor_address(summary.id)
    return dcc.Link(lines, href=address, id=f"saved-link-{summary.id}", className="current" * current)


def adding_section(history: History) -> Component:
    pasting = " Or paste cells with their header."
    return side_section(
        "New samples",
        READINGS.text(
            "id", f"Id of the {history.columns.sample}", placeholder=next_id(history), debounce=False
        ),
        READINGS.lines("readings", "Readings", typing_help(history) + pasting, debounce=False, minRows=2),
        columns(
            action("Add…", "typed", glyph="plus", primary=True),
            upload_button("Upload a file", "samples", DATA_FILES),
        ),
    )
