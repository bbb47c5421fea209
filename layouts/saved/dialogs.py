"""The questions that the Saved page asks before it changes anything."""

from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from layouts.components import button_maker, columns, note, table
from layouts.fields import Form
from layouts.findings import notice_list
from layouts.saved import action
from profmon_core.problems import counted
from profmon_core.store import History, Summary
from profmon_core.store.incoming import Batch
from profmon_core.store.monitors import MAX_NAME
from profmon_core.store.samples import Sample

ANSWERS = "answers"

_FIRST: dict[str, Any] = {"data-autofocus": True, "debounce": False}
_USUAL_BASELINE = 25
_POINTS_SHOWN = 8


def _foot(confirm: Component) -> list[Any]:
    """assets/saved.js presses `confirm` on Enter, and keeps it from being pressed twice."""
    buttons = dmc.Group(
        [button_maker("dialog")("Cancel", "close"), confirm],
        justify="flex-end",
        gap="xs",
        className="saved-foot",
    )
    return [html.Div(id="saved-problem", className="stack"), buttons]


def _note_field(label: str, **props: Any) -> Component:
    help = "Kept in the log, and printed in the report"
    typing = {"debounce": False, "minRows": 2}
    return Form(ANSWERS, {}).lines("note", label, help, **typing | props)


def _name_field(name: str) -> Component:
    return Form(ANSWERS, {"name": name[:MAX_NAME]}).text("name", "Name", **_FIRST)


def saving(name: str, charted: int) -> list[Any]:
    help = "For a chart that was only tried out on these data"
    empty = Form(ANSWERS, {}).flag("empty", f"Leave out the {counted(charted, 'charted sample')}", help)
    return [
        html.P("The model and the limits are frozen as they are now. New samples go on the Saved page."),
        _name_field(name),
        *([empty] if charted else []),
        *_foot(button_maker("monitor")("Save", "save", primary=True)),
    ]


def renaming(summary: Summary) -> list[Any]:
    return [_name_field(summary.name), *_foot(action("Rename", "answer", "rename", primary=True))]


def deleting(summary: Summary) -> list[Any]:
    samples = "its samples" if summary.state == "damaged" else f"its {counted(summary.samples, 'sample')}"
    warning = f" will be deleted, with {samples} and its log. Export it first if you may need it again."
    return [
        html.P([html.Strong(summary.name), warning]),
        *_foot(action("Delete", "answer", "delete", primary=True)),
    ]


def noting() -> list[Any]:
    return [_note_field("Note", **_FIRST), *_foot(action("Add the note", "answer", "note", primary=True))]


def acknowledging(history: History) -> list[Any]:
    data = history.data
    signals = data.named(*(data.ids[position] for position in history.open_signals))
    return [
        html.P(f"This records that you have seen the signal at {signals}. The chart carries on unchanged."),
        _note_field("What you found, or what you did", **_FIRST),
        *_foot(action("Acknowledge", "acknowledge", len(data), primary=True)),
    ]


def restarting() -> list[Any]:
    return [
        html.P(
            "Do this once the cause is removed. The chart forgets the samples so far, and starts afresh with "
            "the next one, on the same model and limits. Earlier points stay on the chart."
        ),
        _note_field("Reason", **_FIRST),
        *_foot(action("Restart", "answer", "restart", primary=True)),
    ]


def rebasing(history: History) -> list[Any]:
    ids, name, diagnosis = history.data.ids, history.columns.sample, history.analysis.hindsight
    first, why = ids[-_USUAL_BASELINE:][0], "the latest"
    if diagnosis is not None and not (change := diagnosis.changes[-1]).came_back:
        first, why = diagnosis.data.ids[change.positions[0]], "those since the change"
    form = Form(ANSWERS, {"first": first, "last": ids[-1]})
    return [
        html.P(
            "Do this when the change is permanent. A new model is fitted, and its limits apply from "
            "the next sample. Earlier points keep their own limits."
        ),
        columns(
            form.text("first", f"From {name}", **_FIRST), form.text("last", f"To {name}", debounce=False)
        ),
        note(f"Suggested: {why}. Choose samples that you trust, and 20 or more if you have them."),
        form.text("exclude", "Leave out", "Ids, with commas between them", debounce=False),
        _note_field("Reason"),
        *_foot(action("Set the baseline", "answer", "baseline", primary=True)),
    ]


def looking(history: History) -> list[Any]:
    field = Form(ANSWERS, {}).text("sample", f"Diagnose at {history.columns.sample}", **_FIRST)
    return [field, *_foot(action("Diagnose", "answer", "look", primary=True))]


def adding(history: History, batch: Batch, new: list[Sample]) -> list[Any]:
    """A stored sample never changes, so its numbers are shown first."""
    columns, known = history.columns, len(batch.samples) - len(new)
    points = [
        [sample.id, *(f"{value:.10g}" for value in point)]
        for sample in new[:_POINTS_SHOWN]
        for point in sample.rows(columns)[: _POINTS_SHOWN + 1]
    ]
    facts = f"New: {history.data.named(*(sample.id for sample in new))}."
    facts += f" Already stored, so not added: {counted(known, 'sample')}." * bool(known)
    more = f"These are the first {_POINTS_SHOWN} points. " * (
        len(points) > _POINTS_SHOWN or len(new) > _POINTS_SHOWN
    )
    label = f"Add {counted(len(new), 'sample')}"
    return [
        html.P(facts),
        *([note(batch.summary)] if batch.summary else []),
        *notice_list(batch.notices),
        table([columns.sample, *columns.point_names], points[:_POINTS_SHOWN], "The new points"),
        note(f"{more}Check them: a stored sample cannot be changed."),
        *_foot(action(label, "add", primary=True, **{"data-autofocus": True})),
    ]
