"""What each button of the Monitor page does."""

from pathlib import PurePath
from typing import Any

from dash import set_props

from callbacks.dialogs import answers
from callbacks.dispatch import Buttons
from callbacks.feedback import close_dialog, go_to, open_dialog, send_file, send_statistics
from callbacks.forms import field_values, form_values
from callbacks.monitor import import_dialog
from callbacks.monitor.form import model_settings
from callbacks.monitor.page import look_at, refresh, show_group
from callbacks.monitor.state import MonitorState
from callbacks.workspace import Charted, Source
from layouts.components import note
from layouts.monitor.baseline import exclusion_dialog
from layouts.monitor.import_dialog import paste_dialog
from layouts.saved.dialogs import ANSWERS, saving
from layouts.saved.side import monitor_address
from profmon_core.analysis import Analysis
from profmon_core.analysis.doubts import SPAN, doubt_of
from profmon_core.analysis.file_preview import remedied
from profmon_core.baseline.screened import AUTO_REMEDY, Baseline
from profmon_core.examples import EXAMPLES
from profmon_core.families.model_files import model_text
from profmon_core.families.registry import baseline_options
from profmon_core.problems import InputError, Remedy, remedies_of
from profmon_core.report import profiles_csv, report_html
from server.authors import signed, usual_name
from server.services import saved_monitors
from server.tabs import Tab, Upload

BUTTONS = Buttons("monitor", MonitorState, "paste", "exclusion", ANSWERS)


@BUTTONS.on("example", "variant")
def _example(tab: Tab, state: MonitorState, key: str) -> None:
    state.open(Source.of_example(EXAMPLES[key]))
    refresh(tab, redraw_side=True)


@BUTTONS.on("clear-model")
def _clear_model(tab: Tab, state: MonitorState, setting: str) -> None:
    state.change(**{setting: None})
    refresh(tab)


@BUTTONS.on("unspecify")
def _unspecify(tab: Tab, state: MonitorState, _: Any) -> None:
    state.specification = None
    refresh(tab)


@BUTTONS.on("first-signal")
def _first_signal(tab: Tab, state: MonitorState, _: Any) -> None:
    look_at(state, None)


@BUTTONS.on("group")
def _group(tab: Tab, state: MonitorState, place: int) -> None:
    settings, (value, analysis) = state.result().settings, list(state.groups.items())[place]
    if isinstance(analysis, Analysis) and state.analysis:
        state.group_chosen, current = True, state.current
        show_group(tab, value, analysis, settings)
        state.current = current


@BUTTONS.on("download")
def _download(tab: Tab, state: MonitorState, what: str) -> None:
    source, analysis, _ = state.result()
    stem = source.example.key if source.example else source.stem
    match what:
        case "data":
            send_file(stem, ".csv", profiles_csv(source.data))
        case "csv" | "excel":
            send_statistics(stem, what, analysis.results)
        case "model":
            send_file(stem, "-model.json", model_text(analysis.model))
        case "report":
            content = source.file and source.file.upload.content
            send_file(
                stem,
                "-report.html",
                report_html(
                    analysis,
                    source.full_title,
                    content,
                    source.summary,
                    conformance=state.conformance(analysis),
                ),
            )


@BUTTONS.on("ask-save")
def _ask_save(tab: Tab, state: MonitorState, _: Any) -> None:
    source, analysis, _ = state.result()
    name = source.example.family if source.example else source.stem
    state.saving_groups = False
    open_dialog(
        "Save as monitor", *saving(name, len(analysis.data) - analysis.baseline_span.stop, usual_name())
    )


@BUTTONS.on("ask-save-groups")
def _ask_save_groups(tab: Tab, state: MonitorState, _: Any) -> None:
    source = state.result().source
    charted = [one for one in state.groups.values() if isinstance(one, Analysis)]
    count = sum(len(one.data) - one.baseline_span.stop for one in charted)
    state.saving_groups = True
    told = note(f"The name of each {source.by} is added to the name below.")
    open_dialog("Save each as a monitor", told, *saving(PurePath(source.title).stem, count, usual_name()))


@BUTTONS.on("save")
def _save(tab: Tab, state: MonitorState, _: Any) -> None:
    with answers() as given:
        source, analysis, settings = state.result()
        if not state.saving_groups:
            go_to(monitor_address(_saved(state, Charted(source, analysis, settings), given["name"], given)))
            return
        for value, one in state.groups.items():
            if isinstance(one, Analysis):
                own = source.showing(value)
                _saved(state, Charted(own, one, settings), f"{given['name']} {own.group_name}".strip(), given)
        go_to("/saved")


def _saved(state: MonitorState, charted: Charted, name: str, given: dict[str, Any]) -> int:
    source, analysis, settings = charted
    told = [
        f"From “{source.full_title}”.",
        source.summary,
        *(notice.message for notice in source.data.notices),
    ]
    reading = source.file and source.file.inspection.guessed.replacing(group=source.group)
    origin = " ".join(filter(None, told))
    return saved_monitors().save(
        name,
        analysis,
        settings,
        origin=origin,
        reading=reading,
        empty=bool(given["empty"]),
        specification=state.specification and state.specification[1],
        by=signed(given["by"]),
    )


@BUTTONS.on("remedy")
def _remedy(tab: Tab, state: MonitorState, number: int) -> None:
    _take(tab, state, remedies_of(state.result().analysis.notices)[number])


@BUTTONS.on("next-step")
def _next_step(tab: Tab, state: MonitorState, _: Any) -> None:
    if (doubt := doubt_of(state.result().analysis)) and doubt.remedy:
        _take(tab, state, doubt.remedy)


def _take(tab: Tab, state: MonitorState, remedy: Remedy) -> None:
    source = state.result().source
    if remedy.option == SPAN:
        state.change(model="baseline")
        state.take_span(range(remedy.value[0] - 1, remedy.value[1]))
        refresh(tab, redraw_side=True)
    elif remedy.option == "exclude":
        _ask_exclude(tab, state, _baseline(state).data.position(remedy.value))
    elif remedy.option == "chart":
        state.choose([remedy.value])
        refresh(tab, redraw_side=True)
    elif remedy.option in baseline_options():
        state.own_charts &= remedy != AUTO_REMEDY
        learning = state.form["model"] == "self-starting" and remedy.option in model_settings(state)
        state.change(
            model="self-starting" if learning else "baseline", **field_values({remedy.option: remedy.value})
        )
        refresh(tab, redraw_side=True)
    elif remedy.value is None:
        _columns(tab, state, None)
    elif source.file is not None:
        import_dialog.read_again(tab, source.file, **remedied(source.file.inspection.given, remedy))


def _baseline(state: MonitorState) -> Baseline:
    if (baseline := state.result().analysis.baseline) is None:
        raise InputError("There is no baseline. Choose to estimate the model from one.")
    return baseline


@BUTTONS.on("ask-exclude")
def _ask_exclude(tab: Tab, state: MonitorState, position: int) -> None:
    open_dialog("Exclude from the baseline", *exclusion_dialog(_baseline(state), position))


@BUTTONS.on("exclude")
def _exclude(tab: Tab, state: MonitorState, _: Any) -> None:
    sample, reason = (form_values("exclusion")[field].strip() for field in ("sample", "reason"))
    _baseline(state).data.position(sample)
    if not reason:
        raise InputError("Give the reason for excluding this sample.")
    state.excluded = state.excluded | {sample: reason}
    close_dialog()
    refresh(tab)


@BUTTONS.on("restore")
def _restore(tab: Tab, state: MonitorState, index: int) -> None:
    state.excluded.pop(list(_baseline(state).excluded)[index], None)
    refresh(tab)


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
    import_dialog.open_dialog_for(tab, Upload("Pasted cells", cells.encode(errors="replace")))


@BUTTONS.on("columns")
def _columns(tab: Tab, state: MonitorState, _: Any) -> None:
    if state.source.file is not None:
        import_dialog.open_dialog_for(tab, *state.source.file)


@BUTTONS.on("confirm")
def _confirm(tab: Tab, state: MonitorState, _: Any) -> None:
    import_dialog.confirm(tab)


@BUTTONS.on("dismiss")
def _dismiss(tab: Tab, state: MonitorState, _: Any) -> None:
    state.draft = None
    set_props("import", {"opened": False})


@BUTTONS.on("draft-remedy")
def _draft_remedy(tab: Tab, state: MonitorState, number: int) -> None:
    if state.draft is not None:
        look = state.draft.inspection
        import_dialog.change_draft(tab, **remedied(look.given, look.remedies[number]))


@BUTTONS.on("flip")
def _flip(tab: Tab, state: MonitorState, _: Any) -> None:
    if (file := state.source.file) is not None:
        reading = file.inspection.result()
        import_dialog.read_again(
            tab, file, event=next(one for one in reading.outcomes if one != reading.options.event)
        )
