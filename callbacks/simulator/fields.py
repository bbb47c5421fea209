"""Between the side panel's fields and a scenario."""

from dataclasses import replace
from typing import Any

from dash.development.base_component import Component

from callbacks.forms import CHART_DEFAULTS, chart_settings, number, whole_number
from callbacks.monitor.state import MonitorState
from callbacks.simulator.state import SimulatorState
from layouts.fields import Form, Values
from layouts.simulator import side
from profmon_core.figures.style import sentence_case
from profmon_core.models import Model
from profmon_core.models.parameters import find_parameter, parameters_of
from profmon_core.problems import InputError
from profmon_core.simulator.scenario import OWN, Scenario
from profmon_core.simulator.shifts import Shift, usual_size
from server.tabs import Tab


def side_panel(state: SimulatorState) -> list[Component]:
    scenario, model = state.scenario, state.scenario.model
    state.edition, state.form = state.edition + 1, _values_of(scenario)
    keys = [parameter.key for parameter in parameters_of(model)]
    if state.planned.get("parameter") not in keys:
        state.planned = {"form": "step"} | usual_shift(model, keys[0])
    change = (
        side.guess_fields(Form("guess", {}), model)
        if scenario.mystery
        else side.shift_fields(Form("shift", state.planned), model, preview(model, state.planned))
    )
    return side.side_panel(scenario, Form("simulator", state.form), state.edition, change)


def _values_of(scenario: Scenario) -> dict[str, Any]:
    waits = dict(zip(("short_wait", "long_wait"), scenario.intervals or (), strict=False))
    return {
        **CHART_DEFAULTS,
        **{name: getattr(scenario, name) for name in ("process", "seed", "smoothing", "arl0")},
        "second_smoothing": scenario.second_smoothing or "",
        "charts": list(scenario.charts),
        "intervals": scenario.intervals is not None,
        **waits,
    }


def scenario_of(tab: Tab, values: Values, current: Scenario) -> Scenario:
    """The fields' scenario, with no events. Another process starts with its usual charts."""
    settings, seed = chart_settings(values), whole_number(values, "seed", "the seed")
    shared: dict[str, Any] = {"seed": seed, "smoothing": settings.smoothing, "arl0": settings.arl0}
    if values["process"] == side.FROM_MONITOR:
        return Scenario(OWN, _monitored_model(tab), **shared)
    if values["process"] != current.process:
        return Scenario(values["process"], **shared)
    if not values["charts"]:
        raise InputError("No chart is chosen. Tick at least one.")
    second = number(values, "second_smoothing", "the second λ") if given(values, "second_smoothing") else None
    return Scenario(
        current.process,
        current.own_model,
        charts=tuple(values["charts"]),
        second_smoothing=second,
        intervals=settings.intervals,
        **shared,
    )


def _monitored_model(tab: Tab) -> Model:
    state = tab.state(MonitorState)
    model = state.charted.analysis.model if state.charted else state.source.given and state.source.given.model
    if model is None:
        raise InputError("The Monitor page has no model yet. Chart your data there first.")
    return replace(model, baseline=None)  # here it is the truth, and no longer an estimate


def given(values: Values, field: str) -> bool:
    return values.get(field) not in (None, "")


def usual_shift(model: Model, key: str) -> dict[str, Any]:
    return {"parameter": key, "size": usual_size(model, find_parameter(model, key))}


def shift_of(values: Values, next_sample: int) -> Shift:
    start = whole_number(values, "start", "the sample") if given(values, "start") else next_sample
    return Shift(values["parameter"], number(values, "size", "the size"), start, values["form"])


def preview(model: Model, values: Values) -> str:
    """The planned shift in the data's units, or what is wrong with it."""
    try:
        shift = shift_of(values, 1)
        shift.check(model)
    except InputError as error:
        return str(error)
    return f"{sentence_case(shift.extent(model))}."
