"""What each button of the Monitor page does."""

from pathlib import PurePath
from typing import Any

from dash import set_props

from callbacks.dialogs import answers
from callbacks.dispatch import Buttons
from callbacks.feedback import close_dialog, go_to, notify, open_dialog, send_file, send_statistics
from callbacks.forms import field_values, form_values
from callbacks.monitor import import_dialog
from callbacks.monitor.carry_over import CarriedOver
from callbacks.monitor.comparison import compare_groups, send_comparison
from callbacks.monitor.form import model_settings
from callbacks.monitor.line_aim import HOW_TO_GIVE_PACE, line_request
from callbacks.monitor.page import look_at, open_source, refresh, show_change_of_data, show_group
from callbacks.monitor.state import MonitorState
from callbacks.workspace import Charted, Source
from layouts.components import alert, note
from layouts.dialogs import ANSWERS
from layouts.monitor.baseline import exclusion_dialog
from layouts.monitor.import_dialog import paste_dialog
from layouts.monitor.results import kept_by_saving
from layouts.saved.dialogs import saving
from layouts.saved.line_aim import aim_fields
from layouts.saved.side import monitor_address
from profmon_core.analysis import Analysis, verdict_of
from profmon_core.analysis.doubts import SPAN
from profmon_core.analysis.file_preview import remedied
from profmon_core.analysis.odd_baseline import OddBaseline
from profmon_core.baseline.screened import AUTO_REMEDY, Baseline
from profmon_core.examples import EXAMPLES
from profmon_core.families.model_files import model_text
from profmon_core.families.registry import baseline_options
from profmon_core.monitoring.lengthening import lengthening_of
from profmon_core.monitoring.offers import notices_and_offers
from profmon_core.monitoring.results import GroupedResult, MonitorResult
from profmon_core.monitoring.saving import not_saved, save_result
from profmon_core.problems import InputError, Remedy, counted, named, remedies_of, sentence_case
from profmon_core.report import profiles_csv
from profmon_core.rules import with_rules
from server.authors import signed, usual_name
from server.services import saved_monitors, services
from server.tabs import Tab, Upload

BUTTONS = Buttons("monitor", MonitorState, "paste", "exclusion", ANSWERS)


@BUTTONS.on("example", "variant")
def _example(tab: Tab, state: MonitorState, key: str) -> None:
    open_source(tab, Source.of_example(EXAMPLES[key]))


@BUTTONS.on("undo", "bring-back")
def _bring_back(tab: Tab, state: MonitorState, number: int) -> None:
    state.bring_back(number)
    refresh(tab, redraw_side=True)


@BUTTONS.on("hide-change")
def _hide_change(tab: Tab, state: MonitorState, _: Any) -> None:
    state.undoable, state.account = None, CarriedOver()
    show_change_of_data(state)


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
    if state.shows_other_data:
        _in_hand(state)
    show_group(tab, list(state.groups)[place])


@BUTTONS.on("compare")
def _compare(tab: Tab, _: MonitorState, __: Any) -> None:
    compare_groups(tab)


@BUTTONS.on("comparison-report")
def _comparison_report(tab: Tab, _: MonitorState, __: Any) -> None:
    send_comparison(tab)


@BUTTONS.on("share-range")
def _share_range(tab: Tab, state: MonitorState, _: Any) -> None:
    if short := state.share_span():
        notify(
            f"Too short for this range, and left as before: {named(state.source.by, short)}.", problem=True
        )
    refresh(tab)


@BUTTONS.on("download")
def _download(tab: Tab, state: MonitorState, what: str) -> None:
    source, analysis, _ = state.result()
    stem = source.example.key if source.example else source.stem
    match what:
        case "data":
            send_file(stem, ".csv", profiles_csv(source.data))
        case "csv" | "excel":
            send_statistics(stem, what, analysis.results, analysis.judgements)
        case "model":
            send_file(stem, "-model.json", model_text(with_rules(analysis.model, analysis.rules)))
        case "report":
            send_file(stem, "-report.html", state.result().answer.report())


@BUTTONS.on("ask-save")
def _ask_save(tab: Tab, state: MonitorState, _: Any) -> None:
    source, analysis, _ = state.result()
    name = source.example.family if source.example else source.stem
    state.saving_groups = False
    fields = saving(
        name, len(analysis.data) - analysis.baseline_span.stop, usual_name(), aim_fields(analysis)
    )
    open_dialog("Save as monitor", *kept_by_saving(analysis), *fields)


@BUTTONS.on("ask-save-groups")
def _ask_save_groups(tab: Tab, state: MonitorState, _: Any) -> None:
    source = state.result().source
    charted = [one for one in state.groups.values() if isinstance(one, Analysis)]
    count = sum(len(one.data) - one.baseline_span.stop for one in charted)
    state.saving_groups = True
    told = note(f"The name of each {source.by} is added to the name below.")
    left_out = [
        alert(
            f"{sentence_case(named(source.by, [value]))} has no result, and will not be saved. {one}",
            kind="warning",
        )
        for value, one in state.groups.items()
        if isinstance(one, InputError)
    ]
    fields = saving(PurePath(source.title).stem, count, usual_name(), aim_fields(state.result().analysis))
    odd = [
        warning
        for value, one in state.groups.items()
        if isinstance(one, Analysis)
        for warning in kept_by_saving(one, named(source.by, [value]))
    ]
    open_dialog("Save each as a monitor", *left_out, *odd, told, *fields)


@BUTTONS.on("save")
def _save(tab: Tab, state: MonitorState, _: Any) -> None:
    with answers() as given:
        source, _, settings = charted = state.result()
        result: MonitorResult | GroupedResult = charted.answer
        if state.saving_groups:
            result = GroupedResult.of(
                source.by,
                state.groups,
                source.origin,
                lambda one, own: MonitorResult(one, settings, own),
                source.groups,
            )
        store, by = saved_monitors(), signed(given["by"])
        request = line_request(given["pace"], given["false-alarms"])
        result, lines = request.applied(result, services().engine, HOW_TO_GIVE_PACE)
        ids = save_result(store, result, given["name"], empty=bool(given["empty"]), by=by, lines=lines)
        if isinstance(result, GroupedResult):
            left_out = not_saved(result)
            notify(" ".join([f"Saved {counted(len(ids), 'monitor')}.", *left_out]), problem=bool(left_out))
        go_to(monitor_address(ids[None]) if None in ids else "/saved")


@BUTTONS.on("remedy")
def _remedy(tab: Tab, state: MonitorState, number: int) -> None:
    _take(tab, state, remedies_of(notices_and_offers(state.result().analysis))[number])


@BUTTONS.on("next-step")
def _next_step(tab: Tab, state: MonitorState, _: Any) -> None:
    if remedy := verdict_of(state.result().analysis).remedy:
        _take(tab, state, remedy)


@BUTTONS.on("lengthen")
def _lengthen(tab: Tab, state: MonitorState, _: Any) -> None:
    if (found := lengthening_of(_in_hand(state).analysis)) is None:
        raise InputError("The samples after the baseline are not calm enough for that. Set its end yourself.")
    state.take_span(found.span)
    state.exclude({**state.baseline.excluded, **found.left_out})
    refresh(tab, redraw_side=True)


@BUTTONS.on("keep")
def _keep(tab: Tab, state: MonitorState, _: Any) -> None:
    state.keep(OddBaseline.of(_in_hand(state).analysis).undecided)
    refresh(tab)


def _take(tab: Tab, state: MonitorState, remedy: Remedy) -> None:
    source = _in_hand(state).source
    if remedy.option == SPAN:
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


def _in_hand(state: MonitorState) -> Charted:
    """For a button that changes the work, which must not be one of other data's results."""
    if (charted := state.result()).source is not state.source:
        raise InputError(f"That result is of the earlier data. “{state.source.full_title}” has none yet.")
    return charted


def _baseline(state: MonitorState) -> Baseline:
    if (baseline := _in_hand(state).analysis.baseline) is None:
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
    state.exclude({**state.baseline.excluded, sample: reason})
    close_dialog()
    refresh(tab)


@BUTTONS.on("restore")
def _restore(tab: Tab, state: MonitorState, index: int) -> None:
    restored = list(_baseline(state).excluded)[index]
    state.exclude({sample: why for sample, why in state.baseline.excluded.items() if sample != restored})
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
