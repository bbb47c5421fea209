"""What each button of the Monitor page does."""

from collections.abc import Callable
from pathlib import PurePath
from typing import Any

from dash import ALL, Input, State, callback, set_props

from callbacks.feedback import close_dialog, open_dialog, send_file
from callbacks.forms import TAB, clicked, form_fields, form_values, tab_of
from callbacks.monitor import importing
from callbacks.monitor.showing import look_at, refresh
from callbacks.monitor.state import Charted, MonitorState, OpenFile, Source
from layouts.monitor.baseline import exclusion_dialog
from layouts.monitor.importing import paste_dialog
from profmon_core.analysis.inspection import inspect
from profmon_core.baseline import Baseline
from profmon_core.examples import EXAMPLES
from profmon_core.models.files import model_text
from profmon_core.problems import InputError
from profmon_core.report import profiles_csv, report_html, statistics_csv, statistics_workbook
from server.tabs import Tab, Upload

Action = Callable[[Tab, MonitorState, Any], None]
_ACTIONS: dict[str, Action] = {}


def _action(*names: str) -> Callable[[Action], Action]:
    def register(function: Action) -> Action:
        _ACTIONS.update(dict.fromkeys(names, function))
        return function

    return register


@callback(
    Input({"monitor": ALL, "argument": ALL}, "n_clicks"),
    TAB,
    *form_fields("paste", State),
    *form_fields("exclusion", State),
    prevent_initial_call=True,
)
def pressed(_: Any, key: str, *fields: Any) -> None:
    if button := clicked():
        tab = tab_of(key)
        _ACTIONS[button["monitor"]](tab, tab.state(MonitorState), button["argument"])


def charted_of(state: MonitorState) -> Charted:
    if state.charted is None:
        raise InputError("The server no longer has this page's work. Reload the page.")
    return state.charted


def _baseline(state: MonitorState) -> Baseline:
    if (baseline := charted_of(state).analysis.baseline) is None:
        raise InputError("There is no baseline. Choose to estimate the model from one.")
    return baseline


@_action("example", "variant")
def _example(tab: Tab, state: MonitorState, key: str) -> None:
    state.open_example(EXAMPLES[key])
    refresh(tab, redraw_side=True)


@_action("paste")
def _paste(tab: Tab, state: MonitorState, _: Any) -> None:
    open_dialog("Paste cells", *paste_dialog())


@_action("pasted")
def _pasted(tab: Tab, state: MonitorState, _: Any) -> None:
    if not (cells := form_values("paste").get("cells") or "").strip():
        raise InputError(
            "Nothing has been pasted. Copy the cells, with their header, and paste them in the box."
        )
    close_dialog()
    importing.open_dialog_for(tab, Upload("Pasted cells", cells.encode(errors="replace")))


@_action("columns")
def _columns(tab: Tab, state: MonitorState, _: Any) -> None:
    if state.source.file is not None:
        importing.open_dialog_for(tab, *state.source.file)


@_action("confirm")
def _confirm(tab: Tab, state: MonitorState, _: Any) -> None:
    importing.confirm(tab)


@_action("dismiss")
def _dismiss(tab: Tab, state: MonitorState, _: Any) -> None:
    state.draft = None
    set_props("import", {"opened": False})


@_action("draft-decimal")
def _draft_decimal(tab: Tab, state: MonitorState, index: int) -> None:
    importing.change_draft(tab, decimal=".,"[index])


@_action("draft-missing")
def _draft_missing(tab: Tab, state: MonitorState, _: Any) -> None:
    if state.draft is not None:
        importing.change_draft(tab, missing=_with_suspects(state.draft))


def _with_suspects(file: OpenFile) -> tuple[str, ...]:
    return (*file.inspection.given.missing, *file.inspection.result().suspects)


@_action("missing")
def _missing(tab: Tab, state: MonitorState, _: Any) -> None:
    if (file := state.source.file) is not None:
        _read_again(tab, state, file, missing=_with_suspects(file))


@_action("flip")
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


@_action("remedy")
def _remedy(tab: Tab, state: MonitorState, which: str) -> None:
    code, index = which.split("/")
    check = next(check for check in charted_of(state).analysis.checks if check.code == code)
    settings = check.remedies[int(index)].settings
    learning = state.form["model"] == "self-starting" and set(settings) == {"degree"}
    state.change(model="self-starting" if learning else "baseline", **settings)
    refresh(tab, redraw_side=True)


@_action("ask-exclude")
def _ask_exclude(tab: Tab, state: MonitorState, position: int) -> None:
    open_dialog("Exclude from the baseline", *exclusion_dialog(_baseline(state), position))


@_action("exclude")
def _exclude(tab: Tab, state: MonitorState, _: Any) -> None:
    sample, reason = (form_values("exclusion")[field].strip() for field in ("sample", "reason"))
    _baseline(state).data.position(sample)
    if not reason:
        raise InputError("Give the reason for excluding this sample.")
    state.excluded = state.excluded | {sample: reason}
    close_dialog()
    refresh(tab)


@_action("restore")
def _restore(tab: Tab, state: MonitorState, index: int) -> None:
    state.excluded.pop(list(_baseline(state).excluded)[index], None)
    refresh(tab)


@_action("clear-target")
def _clear_target(tab: Tab, state: MonitorState, _: Any) -> None:
    state.target = None
    refresh(tab)


@_action("first-signal")
def _first_signal(tab: Tab, state: MonitorState, _: Any) -> None:
    look_at(state, None)


@_action("download")
def _download(tab: Tab, state: MonitorState, what: str) -> None:
    source, analysis, _ = charted_of(state)
    stem = source.example.key if source.example else PurePath(source.title).stem
    match what:
        case "data":
            send_file(stem, ".csv", profiles_csv(source.data))
        case "csv":
            send_file(stem, "-statistics.csv", statistics_csv(analysis.results))
        case "excel":
            send_file(stem, "-statistics.xlsx", statistics_workbook(analysis.results))
        case "model":
            send_file(stem, "-model.json", model_text(analysis.model))
        case "report":
            content = source.file and source.file.upload.content
            send_file(stem, "-report.html", report_html(analysis, source.title, content, source.summary))
