"""Changes made in the Simulator's side panel."""

from typing import Any

from dash import State, callback, set_props

from callbacks.feedback import fill
from callbacks.forms import TAB, form_changes, form_fields, form_values, tab_of
from callbacks.simulator.fields import preview, scenario_of, usual_shift
from callbacks.simulator.starting import LIMITS, Start, begin
from callbacks.simulator.state import SimulatorState
from layouts.fields import Form
from profmon_core.models.parameters import find_parameter
from profmon_core.problems import InputError
from profmon_core.simulator.shifts import size_label

_EDITION = State("simulator-edition", "data")


@callback(*form_fields("simulator"), _EDITION, TAB, prevent_initial_call=True)
def settings_changed(_: Any, __: Any, edition: int, key: str) -> None:
    tab = tab_of(key)
    state = tab.state(SimulatorState)
    changes, current = form_changes("simulator", state.form), state.scenario
    if edition != state.edition or not changes:
        return
    state.form |= changes
    try:
        scenario = scenario_of(tab, state.form, current)
    except InputError as error:
        LIMITS.stop(tab, str(error))
        return
    if scenario.model is not current.model:
        begin(tab, scenario, Start(opening=True))
    else:
        same_samples = scenario.seed == current.seed
        begin(tab, scenario.with_events_of(current), Start(recharting=same_samples, playing=None))


@callback(*form_fields("shift"), _EDITION, TAB, prevent_initial_call=True)
def shift_changed(_: Any, __: Any, edition: int, key: str) -> None:
    state, values = tab_of(key).state(SimulatorState), form_values("shift")
    if edition != state.edition or not values:
        return
    model = state.scenario.model
    if values["parameter"] != state.planned["parameter"]:
        values |= usual_shift(model, values["parameter"])
        label = size_label(model, find_parameter(model, values["parameter"]))
        set_props(Form("shift", values).id("size"), {"value": values["size"], "label": label})
    state.planned = values
    fill("simulator-preview", preview(model, values))
