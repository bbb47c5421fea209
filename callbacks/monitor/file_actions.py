"""The buttons that bring data in, or read them anew."""

from typing import Any

from dash import set_props

from callbacks.feedback import close_dialog, open_dialog
from callbacks.forms import form_values
from callbacks.monitor import importing
from callbacks.monitor.actions import BUTTONS
from callbacks.monitor.showing import refresh
from callbacks.monitor.state import MonitorState, OpenFile, Source
from layouts.monitor.importing import paste_dialog
from profmon_core.analysis.inspection import inspect
from profmon_core.problems import InputError
from server.tabs import Tab, Upload


@BUTTONS.on("paste")
def _paste(tab: Tab, state: MonitorState, _: Any) -> None:
    open_dialog("Paste cells", *paste_dialog())


@BUTTONS.on("pasted")
def _pasted(tab: Tab, state: MonitorState, _: Any) -> None:
    if not (cells := form_values("paste").get("cells") or "").strip():
        raise InputError(
            "Nothing has been pasted. Copy the cells, with their header, and paste them in the box."
        )
    close_dialog()
    importing.open_dialog_for(tab, Upload("Pasted cells", cells.encode(errors="replace")))


@BUTTONS.on("columns")
def _columns(tab: Tab, state: MonitorState, _: Any) -> None:
    if state.source.file is not None:
        importing.open_dialog_for(tab, *state.source.file)


@BUTTONS.on("confirm")
def _confirm(tab: Tab, state: MonitorState, _: Any) -> None:
    importing.confirm(tab)


@BUTTONS.on("dismiss")
def _dismiss(tab: Tab, state: MonitorState, _: Any) -> None:
    state.draft = None
    set_props("import", {"opened": False})


@BUTTONS.on("draft-decimal")
def _draft_decimal(tab: Tab, state: MonitorState, index: int) -> None:
    importing.change_draft(tab, decimal=".,"[index])


@BUTTONS.on("draft-missing")
def _draft_missing(tab: Tab, state: MonitorState, _: Any) -> None:
    if state.draft is not None:
        importing.change_draft(tab, missing=_with_suspects(state.draft))


def _with_suspects(file: OpenFile) -> tuple[str, ...]:
    return (*file.inspection.given.missing, *file.inspection.result().suspects)


@BUTTONS.on("missing")
def _missing(tab: Tab, state: MonitorState, _: Any) -> None:
    if (file := state.source.file) is not None:
        _read_again(tab, state, file, missing=_with_suspects(file))


@BUTTONS.on("flip")
def _flip(tab: Tab, state: MonitorState, _: Any) -> None:
    if (file := state.source.file) is not None:
        reading = file.inspection.result()
        _read_again(tab, state, file, event=next(o for o in reading.outcomes if o != reading.options.event))


def _read_again(tab: Tab, state: MonitorState, file: OpenFile, **changes: Any) -> None:
    upload, earlier = file
    options = importing.changed_options(earlier.given, changes)
    state.source = Source.of_file(
        OpenFile(upload, inspect(upload.content, upload.name, options, earlier=earlier))
    )
    refresh(tab, redraw_side=True)
