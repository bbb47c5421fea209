"""Between the side panel's fields and a scenario."""

import math
from dataclasses import replace
from typing import Any

from dash import set_props
from dash.development.base_component import Component

from callbacks.forms import field_values, number, setting_values, whole_number
from callbacks.second_parameter import second_move
from callbacks.simulator.state import SimulatorState
from callbacks.workspace import Workspace
from layouts.fields import WAITS, Form, Values, by_prominence
from layouts.second_parameter import NO_SECOND
from layouts.simulator import side
from profmon_core.analysis import ChartSettings
from profmon_core.charts.registry import chart_type
from profmon_core.families import Model
from profmon_core.problems import InputError, listing, sentence_case
from profmon_core.shifts import Shift
from profmon_core.simulator.scenario import OWN, Scenario, offered_settings
from server.tabs import Tab


def side_panel(state: SimulatorState) -> list[Component]:
    scenario, model = state.scenario, state.scenario.model
    state.panel.values = _fields_of(scenario)
    keys = [parameter.key for parameter in model.parameters]
    if state.planned.get("parameter") not in keys:
        state.planned = {"form": "step"} | usual_shift(model, keys[0]) | NO_SECOND
    change = (
        side.guess_fields(Form("guess", {}), model)
        if scenario.mystery
        else side.shift_fields(Form("shift", state.planned), model, preview(model, state.planned))
    )
    return side.side_panel(scenario, state.panel.form, state.panel.next_edition(), change)


def _fields_of(scenario: Scenario) -> dict[str, Any]:
    own = {"process": scenario.process, "seed": scenario.seed, "charts": list(scenario.charts)}
    return field_values(scenario.settings.values()) | own | {"second_smoothing": scenario.second_smoothing}


def unshown_values(state: SimulatorState) -> dict[str, Any]:
    """The run's own value, for each field that shows another."""
    used, shown = _fields_of(state.scenario), state.panel.values
    hidden = () if used["intervals"] else WAITS
    return {
        name: value
        for name, value in used.items()
        if name not in hidden and not _same(value, shown.get(name))
    }


def _same(used: Any, shown: Any) -> bool:
    if isinstance(used, list):
        return set(used) == set(shown or ())
    try:
        return math.isclose(float(used), float(shown))  # a field may send "0.20" as it was typed
    except (TypeError, ValueError):
        return used == (None if shown == "" else shown)


def show_run_in_fields(state: SimulatorState) -> None:
    """Sets only the fields that differ, so that typing and the focus are not disturbed."""
    form = state.panel.form
    for name, value in unshown_values(state).items():
        state.panel.values[name] = value
        if isinstance(value, bool):
            set_props({"form": form.name, "flag": name}, {"checked": value})
        else:
            set_props(form.id(name), {"value": "" if value is None else value})


def still_in_use(state: SimulatorState) -> str | None:
    """Says what the run uses, where a field shows something else."""
    scenario = state.scenario
    words = {
        "process": f"the process “{scenario.title}”",
        "charts": listing([chart_type(name).title for name in scenario.charts]),
        "intervals": f"{'variable' if scenario.settings.intervals else 'fixed'} sampling",
    }
    labels = {name: one.label for name, one in offered_settings().items()} | WAITS
    labels |= {"seed": "Seed", "second_smoothing": "Second λ"}
    phrases = [
        words.get(name) or f"{labels[name]} = {'none' if value is None else str(value).removesuffix('.0')}"
        for name, value in unshown_values(state).items()
    ]
    return f"The run still uses {listing(phrases)}." if phrases else None


def scenario_of(tab: Tab, values: Values, current: Scenario) -> Scenario:
    """The fields' scenario, with the current events. Another process starts afresh, with its usual charts."""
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
    return Scenario(process, current.own_model, seed, *charts, around=current.around).with_events_of(current)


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
    size = number(values, "size", "the size")
    return Shift(values["parameter"], size, start, values["form"], second_move(values))


def preview(model: Model, values: Values) -> str:
    """The planned shift in the data's units, or what is wrong with it."""
    try:
        shift = shift_of(values, 1)
        shift.check(model)
    except InputError as error:
        return str(error)
    return f"{sentence_case(shift.extent(model))}."
