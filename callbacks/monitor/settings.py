"""Changes made in the Monitor page's side panel, or on its plots."""

from typing import Any

from dash import ALL, Input, State, callback, ctx

from callbacks.feedback import notify
from callbacks.forms import TAB, form_changes, form_fields, tab_of
from callbacks.monitor.showing import look_at, refresh
from callbacks.monitor.state import MonitorState, NamedModel
from layouts.components import upload_id
from profmon_core.analysis.typed_model import typed_texts
from profmon_core.figures.sample_axis import SampleAxis
from profmon_core.models import parse_model


def monitor_of(key: str) -> MonitorState:
    return tab_of(key).state(MonitorState)


@callback(*form_fields("monitor"), State("monitor-edition", "data"), TAB, prevent_initial_call=True)
def form_changed(_: Any, __: Any, edition: int, key: str) -> None:
    state = monitor_of(key)
    if not state.edition:
        notify("The server no longer has this page's work, so the page starts afresh.", problem=True)
        refresh(tab_of(key), redraw_side=True)
        return
    changes = form_changes("monitor", state.form)
    if edition != state.edition or not changes:
        return
    charted = state.charted
    if changes.get("model") == "typed" and charted and charted.source is state.source:
        changes |= typed_texts(charted.analysis.model)
    state.change(**changes)
    refresh(tab_of(key))


@callback(Input(upload_id("model"), "data"), TAB, prevent_initial_call=True)
def model_uploaded(arrived: int | None, key: str) -> None:
    if arrived:
        monitor_of(key).loaded = _uploaded_model(key)
        refresh(tab_of(key))


@callback(Input(upload_id("target"), "data"), TAB, prevent_initial_call=True)
def target_uploaded(arrived: int | None, key: str) -> None:
    if arrived:
        monitor_of(key).target = _uploaded_model(key)
        refresh(tab_of(key))


def _uploaded_model(key: str) -> NamedModel:
    name, content = tab_of(key).take_upload()
    return NamedModel(name, parse_model(content))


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
    if selection and "range" in selection and state.charted and state.charted.source is state.source:
        (left, right), axis = sorted(selection["range"]["x"]), SampleAxis(state.source.data)
        first, last = axis.position(left + 0.499), axis.position(right - 0.499)
        state.change(model="baseline", first=first + 1, last=max(first, last) + 1)
        refresh(tab_of(key), redraw_side=True)
