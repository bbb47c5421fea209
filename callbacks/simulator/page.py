"""Opening the page, and starting a run once its limits are set."""

from typing import NamedTuple

from dash.development.base_component import Component

from callbacks.feedback import fill
from callbacks.forms import when_shown
from callbacks.job_slot import JobSlot
from callbacks.simulator.form import show_run_in_fields, side_panel, still_in_use
from callbacks.simulator.player import cue
from callbacks.simulator.state import SimulatorState
from layouts.components import alert
from layouts.simulator.page import simulator_page
from profmon_core.problems import InputError
from profmon_core.simulator.links import link_of, scenario_from
from profmon_core.simulator.run import Run
from profmon_core.simulator.scenario import Scenario
from server.jobs import Job
from server.tabs import Tab


class Takeover(NamedTuple):
    """How a new run takes over from the one before."""

    recharting: bool = False  # the same samples and events, under other charts
    opening: bool = False  # another lesson, mystery or process, with a side panel of its own
    playing: bool | None = False  # None leaves the clock as it is


def render(tab: Tab, query: str) -> Component:
    state, problem = tab.state(SimulatorState), None
    try:
        resuming = state.run is not None and query == link_of(state.scenario)
        scenario = None if resuming else scenario_from(query)
    except InputError as error:
        scenario, problem = Scenario(), str(error)
    with tab.lock:
        if scenario is not None:
            state.origin, state.run, state.debrief = scenario, None, None
        side = side_panel(state)
        return simulator_page(side, state.panel.edition, problem)


@when_shown("simulator-opened")
def opened(tab: Tab) -> None:
    if (state := tab.state(SimulatorState)).run is None:
        begin(tab, state.origin, Takeover())
    else:
        cue()
        LIMITS.look_in(tab)


def begin(tab: Tab, scenario: Scenario, start: Takeover) -> None:
    """The run in hand goes on until the new one is ready, and stays if that fails."""

    def work(job: Job[tuple[Run, Takeover]]) -> tuple[Run, Takeover]:
        return Run(scenario, scenario.calibrated(job.engine)), start

    if tab.state(SimulatorState).run is not None:
        fill("simulator-refusal", None)
        fill("simulator-unused", None)
    LIMITS.start(tab, "Setting the limits. A chart's first use takes longest.", work)


def _ready(tab: Tab, outcome: tuple[Run, Takeover]) -> None:
    (run, start), state = outcome, tab.state(SimulatorState)
    if start.recharting and state.run is not None:
        run.catch_up_with(state.run)
    else:
        state.debrief = None
    if start.opening:
        state.origin, state.planned = run.scenario, {}
    redraw = start.opening or run.scenario.mystery != state.scenario.mystery
    state.run, state.serial = run, state.serial + 1
    if redraw:
        fill("simulator-side", side_panel(state))
    else:
        show_run_in_fields(state)
    cue(playing=start.playing)


def _stopped(tab: Tab) -> None:
    if (state := tab.state(SimulatorState)).run is None:
        fill("simulator-verdict", None)
        fill("simulator-scoreboard", "The charts have no limits yet.")
    else:
        fill("simulator-unused", (words := still_in_use(state)) and alert(words, kind="info"))


LIMITS = JobSlot("limits", _ready, stopped=_stopped)
