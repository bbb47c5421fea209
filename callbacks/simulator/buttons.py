"""What each button of the Simulator does on the server."""

import secrets
from dataclasses import replace

from dash import set_props

from callbacks.dispatch import Buttons
from callbacks.feedback import fill, notify, send_file
from callbacks.forms import form_values, whole_number
from callbacks.simulator.form import shift_of, side_panel
from callbacks.simulator.page import Start, begin
from callbacks.simulator.player import cue
from callbacks.simulator.state import SimulatorState
from callbacks.workspace import Handover, NamedModel, Source, hand_to_monitor
from profmon_core.families.model_files import model_text
from profmon_core.problems import InputError
from profmon_core.report import profiles_csv
from profmon_core.simulator import mystery
from profmon_core.simulator.lessons import LESSONS
from profmon_core.simulator.run import Run
from profmon_core.simulator.scenario import offered_settings
from server.tabs import Tab

_FRESH_SEEDS = 100_000

BUTTONS = Buttons("simulator", SimulatorState, "shift", "guess")


@BUTTONS.on("reset")
def _reset(tab: Tab, state: SimulatorState, _: str) -> None:
    begin(tab, state.running.scenario.with_events_of(state.origin), Start())


@BUTTONS.on("new-seed")
def _new_seed(tab: Tab, state: SimulatorState, _: str) -> None:
    seed = state.panel.values["seed"] = secrets.randbelow(_FRESH_SEEDS)
    set_props(state.panel.form.id("seed"), {"value": seed})
    begin(tab, replace(state.running.scenario, seed=seed), Start(playing=True))


@BUTTONS.on("lesson")
def _lesson(tab: Tab, state: SimulatorState, key: str) -> None:
    lesson = LESSONS[key]
    set_props("simulator-speed", {"value": str(lesson.speed)})
    begin(tab, replace(lesson.scenario, seed=state.scenario.seed), Start(opening=True, playing=True))


@BUTTONS.on("mystery")
def _mystery(tab: Tab, state: SimulatorState, _: str) -> None:
    scenario = replace(
        state.scenario,
        seed=secrets.randbelow(_FRESH_SEEDS),
        shifts=(),
        repairs=(),
        mystery=True,
        any_form=True,
    )
    begin(tab, scenario, Start(opening=True, playing=True))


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
    cue(playing=False)


@BUTTONS.on("inject")
def _inject(tab: Tab, state: SimulatorState, _: str) -> None:
    with tab.lock:
        run = state.running
        period = run.period
        run.inject(shift_of(form_values("shift"), len(run) + 1))
        state.debrief = None
        if run.period != period:
            notify("The earlier shift was repaired first, and the charts started afresh.")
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
    """Sends the samples since the charts last started, so that the statistics are the same there."""
    run = _drawn_run(state)
    scenario = run.scenario
    first = scenario.period_start(scenario.period_of(len(run)))
    source = Source(
        "Simulated run",
        run.data(first),
        f"{scenario.title}, seed {scenario.seed}: samples {first:,} to {len(run):,} from the Simulator.",
        NamedModel("The model that was simulated", scenario.model),
        scenario.published_limits,
    )
    values = {name: scenario.settings.values()[name] for name in offered_settings()}
    hand_to_monitor(tab, Handover(scenario.charts, values, source))
