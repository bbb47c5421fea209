"""Between the side panel's fields and a scenario."""

from dataclasses import replace
from typing import Any

from dash.development.base_component import Component

from callbacks.forms import field_values, number, setting_values, whole_number
from callbacks.simulator.state import SimulatorState
from callbacks.workspace import Workspace
from layouts.fields import Form, Values, by_prominence
from layouts.simulator import side
from profmon_core.analysis import ChartSettings
from profmon_core.families import Model
from profmon_core.problems import InputError, sentence_case
from profmon_core.shifts import Shift
from profmon_core.simulator.scenario import OWN, Scenario, offered_settings
from server.tabs import Tab


def side_panel(state: SimulatorState) -> list[Component]:
    scenario, model = state.scenario, state.scenario.model
    own = {"process": scenario.process, "seed": scenario.seed, "charts": list(scenario.charts)}
    state.panel.values = (
        field_values(scenario.settings.values()) | own | {"second_smoothing": scenario.second_smoothing}
    )
    keys = [parameter.key for parameter in model.parameters]
    if state.planned.get("parameter") not in keys:
        state.planned = {"form": "step"} | usual_shift(model, keys[0])
    change = (
        side.guess_fields(Form("guess", {}), model)
        if scenario.mystery
        else side.shift_fields(Form("shift", state.planned), model, preview(model, state.planned))
    )
    return side.side_panel(scenario, state.panel.form, state.panel.next_edition(), change)


def scenario_of(tab: Tab, values: Values, current: Scenario) -> Scenario:
    """The fields' scenario, with no events. Another process starts with its usual charts."""
    chosen, seed = setting_values(offered_settings(), values), whole_number(values, "seed", "the seed")
    if (process := values["process"]) != current.process:
        kept = ChartSettings.of(
            **{one.name: chosen[one.name] for one in by_prominence(offered_settings())[0]}
        )
        own = _monitored_model(tab) if process == side.FROM_MONITOR else None
        return Scenario(OWN if own else process, own, seed, settings=kept)
    if not values["charts"]:
        raise InputError("No chart is chosen. Tick at least one.")
    second = number(values, "second_smoothing", "the second λ") if given(values, "second_smoothing") else None
    charts = tuple(values["charts"]), ChartSettings.of(**chosen), second
    return Scenario(process, current.own_model, seed, *charts)


def _monitored_model(tab: Tab) -> Model:
    state = tab.state(Workspace)
    model = state.charted.analysis.model if state.charted else state.source.given and state.source.given.model
    if model is None:
        raise InputError("The Monitor page has no model yet. Chart your data there first.")
    return replace(model, baseline=None)  # here it is the truth, and no longer an estimate


def given(values: Values, field: str) -> bool:
    return values.get(field) not in (None, "")


def usual_shift(model: Model, key: str) -> dict[str, Any]:
    return {"parameter": key, "size": Shift.usual(model, key).size}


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
