"""What each button of the Simulator does on the server."""

import secrets
from dataclasses import replace

from dash import set_props

from callbacks.dispatch import Buttons
from callbacks.feedback import fill, notify, send_file
from callbacks.forms import form_values, whole_number
from callbacks.simulator.form import scenario_of, shift_of, show_run_in_fields, side_panel, still_in_use
from callbacks.simulator.page import Takeover, begin
from callbacks.simulator.player import cue
from callbacks.simulator.state import SimulatorState
from callbacks.workspace import Handover, NamedModel, Source, hand_to_monitor
from profmon_core.families.model_files import model_text
from profmon_core.families.registry import options_of
from profmon_core.problems import InputError
from profmon_core.report import profiles_csv
from profmon_core.simulator import mystery
from profmon_core.simulator.lessons import LESSONS, lesson_of
from profmon_core.simulator.run import Run
from profmon_core.simulator.scenario import Scenario, offered_settings
from profmon_core.simulator.transfer import transfer_of
from server.tabs import Tab

_FRESH_SEEDS = 100_000

BUTTONS = Buttons("simulator", SimulatorState, "shift", "guess")


def _in_fields(tab: Tab, state: SimulatorState) -> Scenario:
    """A new run takes what the fields show, though the run in hand may lack it. A bad value is put back."""
    if not state.panel.edition:  # the server has forgotten this page
        return state.running.scenario
    try:
        return scenario_of(tab, state.panel.values, state.scenario)
    except InputError as error:
        notify(f"{error} {still_in_use(state) or ''}".strip(), problem=True)
        show_run_in_fields(state)
        return state.scenario


@BUTTONS.on("reset")
def _reset(tab: Tab, state: SimulatorState, _: str) -> None:
    scenario = _in_fields(tab, state)
    same = scenario.is_of_same_process(state.origin)
    begin(tab, scenario.with_events_of(state.origin) if same else scenario, Takeover(opening=not same))


@BUTTONS.on("new-seed")
def _new_seed(tab: Tab, state: SimulatorState, _: str) -> None:
    scenario = replace(_in_fields(tab, state), seed=secrets.randbelow(_FRESH_SEEDS))
    begin(tab, scenario, Takeover(opening=not scenario.is_of_same_process(state.scenario), playing=True))


@BUTTONS.on("lesson")
def _lesson(tab: Tab, state: SimulatorState, key: str) -> None:
    lesson = LESSONS[key]
    set_props("simulator-speed", {"value": str(lesson.speed)})
    begin(tab, lesson.scenario, Takeover(opening=True, playing=True))


@BUTTONS.on("mystery")
def _mystery(tab: Tab, state: SimulatorState, _: str) -> None:
    scenario = replace(
        _in_fields(tab, state),
        seed=secrets.randbelow(_FRESH_SEEDS),
        shifts=(),
        repairs=(),
        mystery=True,
        any_form=True,
        around="",
    )
    begin(tab, scenario, Takeover(opening=True, playing=True))


@BUTTONS.on("reveal")
def _reveal(tab: Tab, state: SimulatorState, _: str) -> None:
    run, guess = state.running, form_values("guess")
    if not guess.get("parameter"):
        raise InputError("Choose what you think moved.")
    with tab.lock:
        start = whole_number(guess, "start", "the first changed sample")
        model, truth = run.scenario.model, run.scenario.hidden_shift
        state.debrief = mystery.debrief(model, truth, guess["parameter"], start, guess.get("form"))
        run.advance_to(mystery.LENGTH)
        run.reveal()
    fill("simulator-side", side_panel(state))
    for complaint in ("limits-problem", "simulator-unused"):  # about fields that show the run's values again
        fill(complaint, None)
    cue(playing=False)


@BUTTONS.on("inject")
def _inject(tab: Tab, state: SimulatorState, _: str) -> None:
    with tab.lock:
        run = state.running
        period, earlier = run.period, run.scenario.shifts
        run.inject(shift_of(form_values("shift"), len(run) + 1))
        state.debrief = None
        if run.period != period:
            notify("The earlier shift was repaired first, and the charts started afresh.")
        elif any(shift not in run.scenario.shifts for shift in earlier):
            notify("This replaces the shift that had not begun. To move two parameters, add a second one.")
    cue()


@BUTTONS.on("repair")
def _repair(tab: Tab, state: SimulatorState, _: str) -> None:
    with tab.lock:
        state.running.repair()
        state.debrief = None
    cue()


def _drawn_run(state: SimulatorState) -> Run:
    if not len(state.running):
        raise InputError("There are no samples yet. Press Play or Step first.")
    return state.running


@BUTTONS.on("samples")
def _samples(tab: Tab, state: SimulatorState, _: str) -> None:
    run = _drawn_run(state)
    send_file(f"simulated-{run.scenario.process}-seed-{run.scenario.seed}", ".csv", profiles_csv(run.data()))
    if run.scenario.period_of(len(run)):
        notify("The file holds every sample. Charted elsewhere, it will not start afresh at your repairs.")


@BUTTONS.on("model")
def _model(tab: Tab, state: SimulatorState, _: str) -> None:
    send_file(state.scenario.process, "-model.json", model_text(state.scenario.model))


@BUTTONS.on("monitor")
def _monitor(tab: Tab, state: SimulatorState, _: str) -> None:
    scenario, (data, model, charts, summary) = state.scenario, transfer_of(_drawn_run(state))
    is_true = scenario.own_model is not None or model is scenario.model
    given = NamedModel(f"The model that {'was simulated' if is_true else 'the chart assumed'}", model)
    rules = lesson.rules if (lesson := lesson_of(scenario)) else ()
    source = Source("Simulated run", data, summary, given, scenario.published_limits, rules=rules)
    values = {name: scenario.settings.values()[name] for name in offered_settings()}
    values |= options_of(model) if charts[0].learns else {}
    hand_to_monitor(tab, Handover(tuple(chart.name for chart in charts), values, source))
