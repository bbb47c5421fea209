"""The Saved page's side panel: the monitors, and the ways to add samples."""

from collections.abc import Sequence

from dash import dcc, html
from dash.development.base_component import Component

from layouts.components import DATA_FILES, columns, note, side_section, upload_button
from layouts.fields import Form, Values
from layouts.saved import action
from profmon_core.store import History, Summary
from profmon_core.store.intake.batches import typing_help
from profmon_core.store.intake.posted_samples import next_id

READINGS = Form("readings", {})


def monitor_address(monitor_id: int) -> str:
    return f"/saved?monitor={monitor_id}"


def number(summary: Summary) -> Component:
    """It goes with every name, since two monitors may have the same."""
    return html.Span(f"No. {summary.id}", className="saved-number")


def monitor_list(monitors: Sequence[Summary], current: int | None) -> Component:
    if not monitors:
        return note("None yet.")
    return html.Ul([html.Li(_entry(one, one.id == current)) for one in monitors])


def _entry(summary: Summary, current: bool) -> Component:
    status = summary.status
    latest = f"Latest: {summary.latest_named}" if summary.samples else "No sample yet"
    latest += f", added {summary.received.astimezone():%Y-%m-%d}" if summary.received else ""
    lines = [
        html.Span([html.Strong(summary.name), " ", number(summary)]),
        html.Span(status.word, className=f"saved-state {status.tone}"),
        html.Span("It cannot be read" if status.damaged else latest, className="note"),
        *([html.Span(" · ".join(status.flags), className="note flags")] if status.flags else []),
    ]
    address = monitor_address(summary.id)
    return dcc.Link(lines, href=address, id=f"saved-link-{summary.id}", className="current" * current)


def adding_section(history: History, typed: Values) -> Component:
    """It keeps what has been `typed`, since a new period or a restarted server draws it again."""
    form = Form(READINGS.name, typed)
    pasting = " Or paste cells with their header."
    return side_section(
        "New samples",
        form.text(
            "id",
            f"Id of the {history.columns.sample}",
            "A file with no ids takes the file's name",
            placeholder=next_id(history),
            debounce=False,
        ),
        form.lines("readings", "Readings", typing_help(history) + pasting, debounce=False, minRows=2),
        columns(
            action("Add…", "typed", glyph="plus", primary=True),
            upload_button("Upload files", "samples", DATA_FILES),
        ),
    )
