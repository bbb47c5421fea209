"""A tick: the browser says what it has and what it wants, and gets what it lacks."""

import time
from functools import cache
from typing import Any

from dash import Input, Output, callback
from pydantic import Field, ValidationError

from callbacks.feedback import notify, reopen_page
from callbacks.forms import TAB, tab_of
from callbacks.places import Drawing, Places
from callbacks.simulator.averages import averages_for
from callbacks.simulator.state import SimulatorState
from layouts.findings import verdict_text
from layouts.simulator import results
from layouts.simulator.side import lesson_buttons
from profmon_core import outside_input
from profmon_core.figures.newest_sample import RECENT, newest_figure
from profmon_core.figures.simulator_charts import WINDOW, extension, live_figure
from profmon_core.problems import InputError
from profmon_core.simulator.lessons import lesson_of
from profmon_core.simulator.links import link_of, why_unlinkable
from profmon_core.simulator.run import Run
from profmon_core.simulator.scoreboard import scoreboard
from profmon_core.simulator.status import analysis_of, live_verdict, next_wait, play, status_of
from server.services import services
from server.tabs import Tab


class Request(outside_input.Input):
    ticket: int
    serial: int  # of the run on view
    have: int = Field(ge=0)  # samples on view
    want: int
    playing: bool
    whole: bool  # all samples, in place of the latest
    drawn: dict[str, str]  # for each place, a stamp of what it shows


@callback(
    Output("simulator-frame", "data"), Input("simulator-request", "data"), TAB, prevent_initial_call=True
)
def tick(content: Any, key: str) -> dict[str, Any]:
    try:
        request = Request.model_validate(content)
    except ValidationError:
        raise InputError("This page is from another version of profmon. Reload it.") from None
    tab, began = tab_of(key), time.thread_time()
    with tab.lock:
        if (state := tab.state(SimulatorState)).run is None:
            if not state.panel.edition:  # another server drew this page
                notify("The server no longer had this run, so it starts again from its link.", problem=True)
                reopen_page(key)
            return {"ticket": request.ticket, "lost": True}
        halted = request.serial == state.serial and _advance(state.run, request)
        frame = _frame(tab, request.model_copy(update={"playing": request.playing and not halted}), halted)
    rest = services().pace.rest_after(key, time.thread_time() - began) if request.playing else 0
    return frame | {"rest": rest}


def _advance(run: Run, request: Request) -> bool:
    """Whether playing should pause here."""
    stopped = play(run, request.have, min(request.want, request.have + WINDOW))
    if request.want > len(run) == run.capacity:
        notify(f"A run ends at sample {run.capacity:,}. Press Reset or New seed for another.")
        return True
    return stopped


def _frame(tab: Tab, request: Request, halted: bool) -> dict[str, Any]:
    state = tab.state(SimulatorState)
    run, scenario, places = state.running, state.scenario, Places("simulator", dict(request.drawn))
    status, link, count = status_of(run, playing=request.playing), link_of(scenario), len(run)
    deferred = request.playing and services().pace.is_crowded  # a diagnosis costs as much as ten frames
    averages, analysis = (
        averages_for(tab, status),
        cache(lambda: None if deferred else analysis_of(run, status)),
    )
    diagnosed_at = None if deferred else status.diagnosed_at

    def stamp(*origin: object) -> str:
        return str(hash((state.serial, link, *origin)))

    def board() -> Any:
        cells = scoreboard(run.charts, status, averages.found)
        return results.scoreboard_table(run.charts, cells, averages.remark)

    rules = lesson.rules if (lesson := lesson_of(scenario)) else ()
    evidence: Drawing = (
        stamp(status.diagnosed_at),
        lambda: results.diagnosis(analysis(), hidden=status.hidden),
    )
    if request.playing and status.diagnosed_at and not places.shows("evidence", evidence[0]):
        evidence = stamp("held"), results.diagnosis_held  # drawing five figures would make playing stutter
    places.draw(
        {
            "story": (stamp(state.debrief), lambda: results.story(scenario, state.debrief)),
            "lessons": (stamp(), lambda: lesson_buttons(scenario)),
            "verdict": (
                stamp(status, diagnosed_at, diagnosed_at and request.playing),
                lambda: verdict_text(live_verdict(scenario, status, analysis(), playing=request.playing)),
            ),
            "parts": (
                stamp(rules and count),
                lambda: results.parts_line(scenario, run.judgements(rules)) if rules else None,
            ),
            "scoreboard": (stamp(status._replace(diagnosed_at=None), averages), board),
            "evidence": evidence,
        }
    )

    frame: dict[str, Any] = {"ticket": request.ticket, "serial": state.serial, "have": count, "link": link}
    if places.update("charts", stamp(diagnosed_at, request.whole)) or not 0 <= count - request.have <= WINDOW:
        frame["figure"] = live_figure(run, 1 if request.whole else max(count - WINDOW + 1, 1), analysis())
    elif count > request.have:
        frame["extension"] = extension(run, request.have + 1)
    if places.update("newest", stamp(count)):
        frame["newest"] = newest_figure(scenario.model, run.data(max(count - RECENT + 1, 1)))
    frame["wait"], frame["advice"] = next_wait(run)
    return frame | {
        "drawn": places.origins,
        "halted": halted,
        "pending": averages.pending,
        "whole": request.whole,
        "unlinkable": why_unlinkable(scenario),
    }
