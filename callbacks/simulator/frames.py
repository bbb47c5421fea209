"""A tick: the browser says what it has and what it wants, and gets what it lacks.

The server remembers nothing of what it sent, so a lost answer is made good by the next.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from dash import Input, Output, callback
from pydantic import BaseModel, Field, ValidationError

from callbacks.feedback import fill, notify
from callbacks.forms import TAB, tab_of
from callbacks.simulator.averages import averages_for
from callbacks.simulator.state import SimulatorState
from layouts.findings import verdict_text
from layouts.simulator import results
from layouts.simulator.side import lesson_buttons
from profmon_core.figures.live import WINDOW, extension, live_figure
from profmon_core.figures.newest import RECENT, newest_figure
from profmon_core.problems import InputError
from profmon_core.simulator.judging import analysis_of, live_verdict, next_wait, standing_of, stops
from profmon_core.simulator.links import link_of
from profmon_core.simulator.run import Run
from profmon_core.simulator.scoreboard import scoreboard
from server.tabs import Tab


class Request(BaseModel):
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
    tab = tab_of(key)
    with tab.lock:
        if (state := tab.state(SimulatorState)).run is None:
            notify(
                "The server no longer has this run. Reload the page: its address replays it.", problem=True
            )
            return {"ticket": request.ticket, "lost": True}
        halted = request.serial == state.serial and _advance(state.run, request)
        return _frame(tab, request.model_copy(update={"playing": request.playing and not halted}), halted)


def _advance(run: Run, request: Request) -> bool:
    """Whether playing should pause here."""
    ahead = [stop for stop in stops(run) if stop > request.have]
    run.advance_to(min(request.want, request.have + WINDOW, *ahead))
    if request.want > len(run) == run.capacity:
        notify(f"A run ends at sample {run.capacity:,}. Press Reset or New seed for another.")
        return True
    return any(request.have < stop <= len(run) for stop in stops(run))


def _frame(tab: Tab, request: Request, halted: bool) -> dict[str, Any]:
    state = tab.state(SimulatorState)
    run, scenario, drawn = state.running, state.scenario, dict(request.drawn)
    standing, link, count = standing_of(run), link_of(scenario), len(run)
    averages, analysis = averages_for(tab, standing), cache(lambda: analysis_of(run, standing))

    def is_stale(place: str, *origin: object) -> bool:
        drawn[place] = str(hash((state.serial, link, *origin)))
        return drawn[place] != request.drawn.get(place)

    def draw(place: str, origin: object, build: Callable[[], Any]) -> None:
        if is_stale(place, origin):
            fill(f"simulator-{place}", build())

    def board() -> Any:
        cells = scoreboard(run.charts, standing, averages.found)
        return results.scoreboard_table(run.charts, cells, averages.remark)

    draw("story", state.debrief, lambda: results.story(scenario, state.debrief))
    draw("lessons", None, lambda: lesson_buttons(scenario))
    draw("verdict", standing, lambda: verdict_text(live_verdict(scenario, standing, analysis())))
    draw("scoreboard", (standing, averages), board)
    if request.playing and standing.diagnosed_at and is_stale("evidence", standing.diagnosed_at):
        draw("evidence", "held", results.diagnosis_held)  # drawing five figures would make playing stutter
    else:
        draw("evidence", standing.diagnosed_at, lambda: results.diagnosis(analysis(), hidden=standing.hidden))

    frame: dict[str, Any] = {"ticket": request.ticket, "serial": state.serial, "have": count, "link": link}
    if is_stale("charts", standing.diagnosed_at, request.whole) or not 0 <= count - request.have <= WINDOW:
        frame["figure"] = live_figure(run, 1 if request.whole else max(count - WINDOW + 1, 1), analysis())
    elif count > request.have:
        frame["extension"] = extension(run, request.have + 1)
    if is_stale("newest", count):
        frame["newest"] = newest_figure(scenario.model, run.data(max(count - RECENT + 1, 1)))
    frame["wait"], frame["advice"] = next_wait(run)
    return frame | {"drawn": drawn, "halted": halted, "pending": averages.pending, "whole": request.whole}
