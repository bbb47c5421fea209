"""From an uploaded or pasted file, through the dialog of guesses, to the data of the Monitor page."""

import re
from typing import Any

from dash import Input, callback, set_props

from callbacks.feedback import fill
from callbacks.forms import TAB, form_fields, form_values, tab_of
from callbacks.job_slot import JobSlot
from callbacks.monitor.carry_over import first_reading
from callbacks.monitor.page import open_source
from callbacks.monitor.state import MonitorState
from callbacks.workspace import OpenFile, Source
from layouts.components import upload_id
from layouts.monitor.import_dialog import NO_COLUMN, import_form, import_values
from profmon_core.analysis.file_preview import Inspection, inspect
from profmon_core.reading import ReadOptions, parse_numbers
from profmon_core.reading.options import ROLES
from profmon_core.reading.sources import checked_options
from server.services import services
from server.tabs import Tab, Upload

_ROLES = (*ROLES, "x", "y", "kind", "event", "x_values")
# A choice is guessed anew when one that it rests on changes.
_DEPENDENTS = {
    "sheet": ("header_row", "layout", *_ROLES),
    "header_row": ("layout", *_ROLES),
    "delimiter": ("header_row", "layout", *_ROLES),
    "encoding": _ROLES,
    "layout": _ROLES,
    "kind": (*(name for name, role in ROLES.items() if role.kind_of_data), "event"),
    "y": ("event",),
    "trials": ("event",),
}


def _show(tab: Tab, file: OpenFile) -> None:
    tab.state(MonitorState).draft = file
    fill("import-form", import_form(file.upload.name, file.inspection))
    services().tabs.trim()


READING = JobSlot("reading", _show)


def open_dialog_for(tab: Tab, upload: Upload, earlier: Inspection | None = None) -> None:
    state = tab.state(MonitorState)
    state.draft = None
    fill("import-form", None)
    set_props("import", {"opened": True})
    if earlier:
        _read(tab, upload, earlier.given, earlier)
    else:
        known = [state.source, *(work.source for work in reversed(state.put_aside.values()))]
        READING.start(tab, f"Reading {upload.name}", lambda _: first_reading(upload, known))


def _read(tab: Tab, upload: Upload, options: ReadOptions, earlier: Inspection | None) -> None:
    def work(_: object) -> OpenFile:
        return OpenFile(upload, inspect(upload.content, upload.name, options, earlier=earlier))

    READING.start(tab, f"Reading {upload.name}", work)


def change_draft(tab: Tab, **changes: Any) -> None:
    if (draft := tab.state(MonitorState).draft) is not None:
        _read(tab, draft.upload, changed_options(draft.inspection.given, changes), draft.inspection)


def changed_options(given: ReadOptions, changes: dict[str, Any]) -> ReadOptions:
    stale = {name for changed in changes for name in _DEPENDENTS.get(changed, ())}
    return checked_options(**given.model_dump(exclude=stale) | changes)


def read_again(tab: Tab, file: OpenFile, **changes: Any) -> None:
    upload, earlier = file
    inspection = inspect(
        upload.content, upload.name, changed_options(earlier.given, changes), earlier=earlier
    )
    open_source(tab, Source.of_file(OpenFile(upload, inspection)))


def confirm(tab: Tab) -> None:
    state = tab.state(MonitorState)
    if state.draft is None:
        return
    source, state.draft = Source.of_file(state.draft), None
    set_props("import", {"opened": False})
    open_source(tab, source)


@callback(Input(upload_id("data"), "data"), TAB, prevent_initial_call=True)
def uploaded(arrived: int | None, key: str) -> None:
    if arrived:
        open_dialog_for(tab_of(key), tab_of(key).take_upload())


@callback(*form_fields("import"), TAB, prevent_initial_call=True)
def guess_changed(_: Any, __: Any, key: str) -> None:
    tab = tab_of(key)
    if (draft := tab.state(MonitorState).draft) is None:
        return
    shown = import_values(draft.inspection.guessed)
    changes = {
        name: _as_option(name, value)
        for name, value in form_values("import").items()
        if value != shown[name] and (value, shown[name]) != ("", None)
    }
    if changes:
        change_draft(tab, **changes)


def _as_option(name: str, value: Any) -> Any:
    if name == "missing":
        return [code for code in re.split(r";\s*|,\s+", value.strip()) if code]
    if name == "order":
        return "file" if value == NO_COLUMN else value
    if name == "x_values":
        return parse_numbers(value)
    return "" if value == NO_COLUMN else value
