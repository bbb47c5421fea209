"""Changes made in the Monitor page's side panel, or on its plots."""

import time
from functools import partial
from typing import Any

from dash import ALL, ClientsideFunction, Input, callback, clientside_callback, ctx, set_props

from callbacks.feedback import notify
from callbacks.forms import TAB, SidePanel, tab_of
from callbacks.monitor.page import look_at, refresh, show_baseline
from callbacks.monitor.state import MonitorState
from callbacks.workspace import NamedModel
from layouts.components import upload_id
from layouts.monitor.side import DAY_LABELS
from profmon_core.analysis.baseline_spans import position_of_day
from profmon_core.charts.registry import chart_settings
from profmon_core.families import Model, family_of
from profmon_core.families.model_files import parse_model
from profmon_core.families.registry import AUTO
from profmon_core.figures.sample_axis import SampleAxis
from profmon_core.problems import InputError, counted
from profmon_core.specification import read_requirements


def monitor_of(key: str) -> MonitorState:
    return tab_of(key).state(MonitorState)


def _starts_afresh(key: str) -> bool:
    """Whether the side panel in the browser is unknown to the server, which then draws its own."""
    if unknown := not monitor_of(key).panel.edition:
        notify("The server no longer has this page's work, so the page starts afresh.", problem=True)
        refresh(tab_of(key), redraw_side=True)
    return unknown


@callback(*SidePanel.inputs("monitor"), prevent_initial_call=True)
def form_changed(_: Any, __: Any, edition: int, key: str) -> None:
    state = monitor_of(key)
    if _starts_afresh(key) or not (changes := state.panel.changes(edition)):
        return
    if (
        changes.get("model") == "typed"
        and state.analysis
        and (typed := state.family.typed)
        and family_of(state.analysis.model) is state.family
    ):
        changes |= typed.write(state.analysis.model)
    was_automatic = state.is_automatic
    state.own_charts = "charts" in changes or (state.own_charts and changes.get("curve") != AUTO)
    state.change(**changes)
    refresh(tab_of(key), redraw_side=was_automatic and state.form["curve"] != AUTO)
    _show_days(state)


def _show_days(state: MonitorState, **reply: Any) -> None:
    """assets/monitor.js puts them into their fields, unless the user is typing there."""
    if days := state.days:
        set_props("monitor-days", {"data": {"days": days, "reply": reply, "at": time.time()}})


def _day_typed(end: str, typed: dict[str, Any] | None, key: str) -> None:
    """Moves only this end of the baseline, since the other may lie in the middle of a day."""
    state, problem = monitor_of(key), None
    if not typed or _starts_afresh(key):
        return
    try:
        position = position_of_day(state.source.data, str(typed["day"]).strip(), last=end == "last")
    except InputError as error:
        problem = str(error)
    else:
        state.change(**{end: position + 1})
        refresh(tab_of(key))
    _show_days(state, end=end, edit=typed["edit"], number=state.form[end], problem=problem)


for _end in DAY_LABELS:
    callback(Input(f"monitor-{_end}-day-typed", "data"), TAB, prevent_initial_call=True)(
        partial(_day_typed, _end)
    )

clientside_callback(
    ClientsideFunction("profmon", "showDays"), Input("monitor-days", "data"), prevent_initial_call=True
)


def _model_uploaded(slot: str, arrived: int | None, key: str) -> None:
    """The in-control model, or a setting that is a model."""
    if arrived:
        state, (name, content) = monitor_of(key), tab_of(key).take_upload()
        if slot == "model":
            if state.load(NamedModel(name, parse_model(content))):
                notify(f"The faults in “{name}” take the place of those that were taught here.")
        else:
            state.change(**{slot: NamedModel(name, parse_model(content))})
        refresh(tab_of(key))


@callback(Input(upload_id("specification"), "data"), TAB, prevent_initial_call=True)
def specification_uploaded(arrived: int | None, key: str) -> None:
    if arrived:
        state, (name, content) = monitor_of(key), tab_of(key).take_upload()
        requirements = read_requirements(content, name)
        state.require(name, requirements)
        if requirements.tolerances:
            notify(f"Loaded {counted(len(requirements.tolerances), 'tolerance')}. See the tab “Tolerances”.")
        refresh(tab_of(key))


for _slot in ("model", *(name for name, one in chart_settings().items() if one.kind is Model)):
    callback(Input(upload_id(_slot), "data"), TAB, prevent_initial_call=True)(partial(_model_uploaded, _slot))


@callback(Input({"graph": ALL}, "clickData"), TAB, prevent_initial_call=True)
def point_clicked(_: Any, key: str) -> None:
    state, click = monitor_of(key), ctx.triggered[0]["value"]
    if click and state.charted and "customdata" in (point := click["points"][0]):
        data = state.charted.analysis.data
        look_at(state, data.ids[SampleAxis(data).position(point["x"])], point["customdata"])


@callback(Input({"sample": ALL}, "value"), TAB, prevent_initial_call=True)
def sample_typed(typed: list[str], key: str) -> None:
    state, sample = monitor_of(key), "".join(typed).strip() or None
    if typed and state.charted and sample != state.charted.analysis.at:
        look_at(state, sample)


@callback(Input({"graph": ALL}, "selectedData"), TAB, prevent_initial_call=True)
def baseline_dragged(_: Any, key: str) -> None:
    state, selection = monitor_of(key), ctx.triggered[0]["value"]
    if selection and "range" in selection and state.analysis:
        (left, right), axis = sorted(selection["range"]["x"]), SampleAxis(state.source.data)
        first, last = axis.position(left + 0.499), axis.position(right - 0.499)
        state.take_span(range(first, max(first, last) + 1))
        refresh(tab_of(key), redraw_side=True)


@callback(Input("monitor-baseline-title", "n_clicks"), TAB, prevent_initial_call=True)
def baseline_unfolded(clicks: int | None, key: str) -> None:
    """Its cards take several more fits, so they wait until they are asked for."""
    if clicks and (state := monitor_of(key)).charted:
        state.baseline_shown = True
        show_baseline(state)
