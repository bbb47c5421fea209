"""Changes made in the Simulator's side panel."""

from typing import Any

from dash import State, callback, set_props

from callbacks.feedback import fill
from callbacks.forms import TAB, SidePanel, form_fields, form_values, tab_of
from callbacks.simulator.form import preview, scenario_of, usual_shift
from callbacks.simulator.page import LIMITS, Takeover, begin
from callbacks.simulator.state import SimulatorState
from layouts.fields import Form
from layouts.second_parameter import NOTHING
from layouts.simulator.side import second_size_looks
from profmon_core.problems import InputError


@callback(*SidePanel.inputs("simulator"), prevent_initial_call=True)
def settings_changed(_: Any, __: Any, edition: int, key: str) -> None:
    tab = tab_of(key)
    state = tab.state(SimulatorState)
    if not state.panel.edition or not (changes := state.panel.changes(edition)):
        return
    state.panel.values |= changes
    try:
        scenario = scenario_of(tab, state.panel.values, current := state.scenario)
    except InputError as error:
        LIMITS.stop(tab, str(error))
        return
    if scenario.is_of_same_process(current):
        begin(tab, scenario, Takeover(recharting=scenario.seed == current.seed, playing=None))
    else:
        begin(tab, scenario, Takeover(opening=True))


@callback(*form_fields("shift"), State("simulator-edition", "data"), TAB, prevent_initial_call=True)
def shift_changed(_: Any, __: Any, edition: int, key: str) -> None:
    state, values = tab_of(key).state(SimulatorState), form_values("shift")
    if edition != state.panel.edition or not values:
        return
    model = state.scenario.model
    if values["parameter"] != state.planned["parameter"]:
        values |= usual_shift(model, values["parameter"])
        label = model.parameter(values["parameter"]).scale.label
        set_props(Form("shift", values).id("size"), {"value": values["size"], "label": label})
    if (second := values["second_parameter"]) != state.planned["second_parameter"]:
        values["second_size"] = "" if second == NOTHING else usual_shift(model, second)["size"]
        looks = second_size_looks(model, values)
        set_props(Form("shift", values).id("second_size"), {"value": values["second_size"], **looks})
    state.planned = values
    fill("simulator-preview", preview(model, values))
