"""Drawing the Saved page, and keeping it up to date."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple
from urllib.parse import parse_qs

from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, set_props
from dash.development.base_component import Component
from flask import request

from callbacks.feedback import fill
from callbacks.forms import TAB, tab_of
from callbacks.saved.state import MONITOR, SavedState, Visit
from layouts import findings
from layouts.saved import results, side
from layouts.saved.page import closed_to_learners, nothing_saved, saved_page
from profmon_core.figures.evidence import evidence_panels
from profmon_core.problems import InputError
from profmon_core.store import History, NoSuchMonitor, StorageError
from profmon_core.store.incoming import next_id
from profmon_core.store.telling import history_verdict, overview
from server.access import is_owner
from server.services import saved_monitors, services
from server.tabs import Tab


class Drawing(NamedTuple):
    origin: Any  # what it is drawn from
    draw: Callable[[], None]


Places = dict[str, Drawing]

# The answer is drawn first, and the slower evidence by a second request.
_ANSWER = ("adding", "title", "overview", "verdict", "acts", "chart", "notices", "log")
_EVIDENCE = ("evidence", "periods", "script")


def render(tab: Tab, query: str) -> Component:
    if not is_owner():
        return closed_to_learners()
    tab.state(SavedState).looked_at = None
    wanted = parse_qs(query).get("monitor", [""])[0]
    return saved_page(int(wanted) if wanted.isdecimal() and len(wanted) < 10 else None)


clientside_callback(
    ClientsideFunction("profmon", "savedNews"),
    Output("saved-news", "data"),
    Output("saved-lost", "hidden"),
    Input("saved-poll", "n_intervals"),
    State("saved-news", "data"),
    State("saved-lost", "hidden"),
    State("saved-drawn", "data"),
)


@callback(Input("saved-news", "data"), MONITOR, TAB, prevent_initial_call=True)
def changed(news: object, shown: object, key: str) -> None:
    """`afresh` says that the page may lack something that the server believes to be on it."""
    show(Visit(tab_of(key), shown), afresh=isinstance(news, dict) and bool(news.get("afresh")))


@callback(Input("saved-drawn", "data"), MONITOR, TAB, prevent_initial_call=True)
def answered(_: float, shown: object, key: str) -> None:
    _draw(Visit(tab_of(key), shown), _evidence)


def show(visit: Visit, *, afresh: bool = False) -> None:
    _draw(visit, _answer, afresh=afresh)
    set_props("saved-drawn", {"data": time.time()})


def _draw(visit: Visit, places_of: Callable[[Visit], Places], *, afresh: bool = False) -> None:
    """Redraws only what has changed, so that typing, clicking and zooming are not disturbed."""
    state = visit.state
    with state.drawing:
        if afresh:
            state.drawn.clear()
        due = {
            place: drawing
            for place, drawing in places_of(visit).items()
            if place not in state.drawn or state.drawn[place] != drawing.origin
        }
        if "chart" in due and "figure" in due:  # the card comes with its figure
            state.drawn["figure"] = due.pop("figure").origin
        for place, (origin, draw) in due.items():
            draw()
            state.drawn[place] = origin


def _filled(**places: tuple[Any, Callable[[], Any]]) -> Places:
    """Each place with what it is drawn from, and the function that builds its children."""

    def draw(place: str, build: Callable[[], Any]) -> None:
        fill(f"saved-{place}", build())

    return {place: Drawing(origin, partial(draw, place, build)) for place, (origin, build) in places.items()}


def _blank(places: tuple[str, ...]) -> Places:
    return _filled(**dict.fromkeys(places, (None, lambda: None)))


def _answer(visit: Visit) -> Places:
    places = _blank(_ANSWER)
    try:
        summaries = saved_monitors().summaries()
    except StorageError as error:
        return places | _problem(str(error), deletable=False)
    if visit.shown is None and summaries:
        urgent = next((summary for summary in summaries if summary.state == "signal"), summaries[0])
        visit = Visit(visit.tab, urgent.id)
        set_props("saved-monitor", {"data": urgent.id})
    current = None if visit.shown is None else visit.monitor_id
    places |= _filled(list=((summaries, current), lambda: side.monitor_list(summaries, current)))
    if current is None:
        return places | _filled(verdict=("nothing", nothing_saved))
    try:
        return places | _monitor_answer(visit.history(), visit.state.looked_at)
    except (NoSuchMonitor, StorageError) as error:
        return places | _problem(str(error), deletable=isinstance(error, StorageError))


def _problem(message: str, *, deletable: bool) -> Places:
    return _filled(verdict=(message, lambda: results.unreadable(message, deletable=deletable)))


def _charted(history: History, sample: str | None) -> tuple[object, ...]:
    return history.summary.id, len(history.data), len(history.periods), history.alarm, sample


def _monitor_answer(history: History, sample: str | None) -> Places:
    summary, period = history.summary, (history.summary.id, len(history.periods))
    looked_at = None if sample is None else history.analysis_at(sample)
    possible = (
        bool(history.open_signals),
        summary.samples > history.periods[-1].record.start,
        summary.samples > 0,
    )

    def extend_chart() -> None:
        set_props(results.CHART, {"figure": results.live_figure(history, looked_at)})
        fill("saved-band", findings.band_note(looked_at or history.analysis))
        set_props(side.READINGS.id("id"), {"placeholder": next_id(history)})

    return _filled(
        adding=(period, lambda: side.adding_section(history)),
        title=(summary.name, lambda: results.title(summary.name)),
        overview=(summary, lambda: overview(history)),
        verdict=(summary, lambda: findings.verdict_text(history_verdict(history))),
        acts=(possible, lambda: results.acts(*possible)),
        chart=((period, sample), lambda: results.chart_card(history, looked_at)),
        notices=(history.analysis.notices, lambda: findings.notice_list(history.analysis.notices)),
        log=(history.log, lambda: results.log_card(history)),
    ) | {"figure": Drawing(_charted(history, sample), extend_chart)}


def _evidence(visit: Visit) -> Places:
    try:
        history, sample = visit.history(), visit.state.looked_at
    except InputError:  # the answer has said why
        return _blank(_EVIDENCE)
    charted, needs_token = _charted(history, sample), services().access.tokens is not None
    return _filled(
        evidence=(charted, lambda: findings.evidence(evidence_panels(history.analysis_at(sample)))),
        periods=(charted, lambda: results.period_cards(history)),
        script=(charted, lambda: results.script_card(history, request.url_root, needs_token=needs_token)),
    )
