"""Drawing the Saved page, and keeping it up to date."""

from collections.abc import Callable
from typing import Any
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
from profmon_core.store import History, NoSuchMonitor, StorageError
from profmon_core.store.incoming import next_id
from server.access import is_owner
from server.services import saved_monitors, services
from server.tabs import Tab

Places = dict[str, tuple[Any, Callable[[], Any]]]  # place → what it is drawn from, and how

_PLACES = ("adding", "title", "verdict", "chart", "notices", "log", "evidence", "periods", "script")


def render(tab: Tab, query: str) -> Component:
    if not is_owner():
        return closed_to_learners()
    state = tab.state(SavedState)
    state.drawn.clear()
    state.looked_at = None
    wanted = parse_qs(query).get("monitor", [""])[0]
    return saved_page(int(wanted) if wanted.isdecimal() and len(wanted) < 10 else None)


clientside_callback(
    ClientsideFunction("profmon", "savedNews"),
    Output("saved-news", "data"),
    Output("saved-lost", "hidden"),
    Input("saved-poll", "n_intervals"),
    State("saved-news", "data"),
    State("saved-lost", "hidden"),
)


# Polling pauses meanwhile, so that a fast instrument cannot ask for drawings faster than they are made.
@callback(
    Input("saved-news", "data"),
    MONITOR,
    TAB,
    running=[(Output("saved-poll", "disabled"), True, False)],
    prevent_initial_call=True,
)
def changed(_: str, shown: object, key: str) -> None:
    show(Visit(tab_of(key), shown))


def show(visit: Visit) -> None:
    """Redraws only the places that have changed, so that typing and zooming are not disturbed."""
    state = visit.state
    with state.drawing:
        places: Places = dict.fromkeys(_PLACES, (None, lambda: None))
        for place, (origin, build) in (places | _places(visit)).items():
            if place not in state.drawn or state.drawn[place] != origin:
                fill(f"saved-{place}", build())
                state.drawn[place] = origin


def _places(visit: Visit) -> Places:
    store = saved_monitors()
    try:
        summaries = store.summaries()
    except StorageError as error:
        return _problem(error, deletable=False)
    if visit.shown is None and summaries:
        urgent = next((summary for summary in summaries if summary.state == "signal"), summaries[0])
        visit = Visit(visit.tab, urgent.id)
        set_props("saved-monitor", {"data": urgent.id})
    current = None if visit.shown is None else visit.monitor_id
    places: Places = {"list": ((summaries, current), lambda: side.monitor_list(summaries, current))}
    if current is None:
        return places | {"verdict": ("nothing", nothing_saved)}
    try:
        return places | _monitor_places(visit.history(), visit.state.looked_at)
    except (NoSuchMonitor, StorageError) as error:
        return places | _problem(error, deletable=isinstance(error, StorageError))


def _problem(error: Exception, *, deletable: bool) -> Places:
    return {"verdict": (str(error), lambda: results.unreadable(str(error), deletable=deletable))}


def _monitor_places(history: History, sample: str | None) -> Places:
    summary, needs_token = history.summary, services().access.tokens is not None
    charted = (summary.id, summary.samples, len(history.periods), history.alarm, sample)
    analysis = history.analysis_at(sample)
    set_props(side.READINGS.id("id"), {"placeholder": next_id(history)})
    return {
        "adding": ((summary.id, len(history.periods)), lambda: side.adding_section(history)),
        "title": (summary, lambda: results.title(history)),
        "verdict": (summary, lambda: results.verdict(history)),
        "chart": (charted, lambda: results.chart_card(history, None if sample is None else analysis)),
        "notices": (history.analysis.notices, lambda: findings.notice_list(history.analysis.notices)),
        "log": (history.log, lambda: results.log_card(history)),
        "evidence": (charted, lambda: findings.evidence(evidence_panels(analysis))),
        "periods": (charted, lambda: results.period_cards(history)),
        "script": (charted, lambda: results.script_card(history, request.url_root, needs_token=needs_token)),
    }
