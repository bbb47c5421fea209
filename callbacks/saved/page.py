"""Drawing the Saved page, and keeping it up to date."""

import time
from functools import partial
from urllib.parse import parse_qs

from dash import ClientsideFunction, Input, State, callback, clientside_callback, set_props
from dash.development.base_component import Component
from flask import request

from callbacks.feedback import fill
from callbacks.forms import TAB, form_fields, form_values, tab_of
from callbacks.parts.card import clear_card, forget_card, show_card
from callbacks.places import Drawing, Places
from callbacks.saved.host import SavedHost
from callbacks.saved.state import MONITOR, SavedState, shown_history, shown_monitor
from layouts import findings
from layouts.parts.card import card_link
from layouts.saved import results, side
from layouts.saved.page import closed_to_learners, nothing_saved, saved_page
from layouts.saved.unattended import alerts_card, how_to_card, inbox_card, trouble_list
from layouts.specification import specification_line
from profmon_core.figures.evidence import evidence_panels
from profmon_core.problems import InputError, sentence_case
from profmon_core.report.saved_monitor import history_verdict, overview
from profmon_core.store import History, NoSuchMonitor, StorageError
from profmon_core.store.intake.posted_samples import next_id
from server.access import is_owner
from server.services import saved_monitors, services, standings, unattended
from server.tabs import Tab

# The answer is drawn first, and the slower evidence by a second request.
_ANSWER = (
    *("adding", "title", "overview", "verdict", "conformance", "troubles", "acts", "picture", "chart"),
    *("notices", "log", "corrections"),
)
_EVIDENCE = ("offers", "specification", "evidence", "periods", "unattended", "script")
_OFFER_STEP = 25  # samples: an offer rests on hundreds, so it need not be sought again for each


def render(tab: Tab, query: str) -> Component:
    if not is_owner():
        return closed_to_learners()
    wanted = parse_qs(query).get("monitor", [""])[0]
    state = tab.state(SavedState)
    state.places.origins.clear()
    forget_card(tab, SavedHost.page)
    state.looked_at = None
    return saved_page(int(wanted) if wanted.isdecimal() and len(wanted) < 10 else None)


clientside_callback(ClientsideFunction("profmon", "savedPoll"), Input("saved-poll", "n_intervals"))


@callback(
    Input("saved-news", "data"),
    MONITOR,
    TAB,
    *form_fields(side.READINGS.name, State),
    prevent_initial_call=True,
)
def changed(news: object, shown: object, key: str, *typed: object) -> None:
    show(tab_of(key).state(SavedState))


@callback(Input("saved-drawn", "data"), MONITOR, TAB, prevent_initial_call=True)
def answered(_: float, shown: object, key: str) -> None:
    tab = tab_of(key)
    state = tab.state(SavedState)
    try:
        history = shown_history()
    except InputError:  # the answer has said why
        clear_card(tab, SavedHost.page)
        state.places.draw(_blank(_EVIDENCE))
    else:
        show_card(SavedHost(tab))
        state.places.draw(_evidence(history, state.looked_at))


def show(state: SavedState) -> None:
    _draw_answer(state)
    set_props("saved-drawn", {"data": time.time()})


def look_at(state: SavedState, sample: str | None) -> None:
    shown_history().analysis_at(sample)  # refuses a sample that is not on the chart
    state.looked_at = sample
    show(state)


def _blank(places: tuple[str, ...]) -> dict[str, Drawing]:
    return dict.fromkeys(places, (None, lambda: None))


def _draw_answer(state: SavedState) -> None:
    places, current, listed = state.places, shown_monitor(), False
    try:
        monitors, listed = standings(), True
        if current is None and monitors:
            current = next((one for one in monitors if one.status.alarming), monitors[0]).id
            set_props("saved-monitor", {"data": current})
        places.draw({"list": ((monitors, current), lambda: side.monitor_list(monitors, current))})
        if current is None:
            places.draw(_blank(_ANSWER) | {"verdict": ("nothing", nothing_saved)})
        else:
            history = saved_monitors().history(current)
            state.looked_at = _still_charted(history, state.looked_at)
            _draw_monitor(places, history, state.looked_at)
    except (NoSuchMonitor, StorageError) as error:
        problem = partial(
            results.unreadable, str(error), deletable=listed and isinstance(error, StorageError)
        )
        # A list that cannot be read must not go on showing its monitors as in control.
        places.draw(_blank(_ANSWER if listed else (*_ANSWER, "list")) | {"verdict": (str(error), problem)})


def _still_charted(history: History, sample: str | None) -> str | None:
    """A correction may have taken it off the chart."""
    return sample if sample and any(sample in result.samples for result in history.results) else None


def _charted(history: History, sample: str | None) -> tuple[object, ...]:
    return history.summary.id, len(history.data), history.summary.edition, history.alarm, sample


def _draw_monitor(places: Places, history: History, sample: str | None) -> None:
    summary, period = history.summary, (history.summary.id, history.summary.edition)
    looked_at = None if sample is None else history.analysis_at(sample)
    possible = (
        bool(history.open_signals),
        summary.samples > history.periods[-1].record.start,
        summary.samples > 0,
        bool(history.stored_ids),
    )
    troubles = [*unattended().troubles(summary), *unattended().failing_alerts()]

    # A new card comes with its figure.
    if places.update("figure", _charted(history, sample)) and places.shows("chart", (period, sample)):
        set_props(results.CHART, {"figure": results.live_figure(history, looked_at)})
        fill("saved-band", findings.band_note(looked_at or history.analysis))
        set_props(side.READINGS.id("id"), {"placeholder": next_id(history)})

    places.draw(
        {
            "adding": (
                (summary.id, len(history.periods)),
                lambda: side.adding_section(history, form_values(side.READINGS.name)),
            ),
            "title": ((summary.id, summary.name), lambda: results.title(summary)),
            "overview": (summary, lambda: overview(history)),
            "verdict": (
                (summary, troubles),
                lambda: findings.verdict_text(
                    history_verdict(history, troubles), *card_link(history.judgements), folds=True
                ),
            ),
            "conformance": (summary, lambda: history.conformance and specification_line(history.conformance)),
            "troubles": (troubles, lambda: trouble_list(troubles)),
            "acts": (possible, lambda: results.acts(*possible)),
            "picture": (
                (_charted(history, sample), history.rules),  # a forecast follows the limits
                lambda: findings.answer_cards(looked_at or history.analysis),
            ),
            "chart": ((period, sample), lambda: results.chart_card(history, looked_at)),
            "notices": (history.analysis.notices, lambda: findings.notice_list(history.analysis.notices)),
            "log": (history.log, lambda: results.log_card(history)),
            "corrections": (period, lambda: results.correction_cards(history)),
        }
    )


def _evidence(history: History, sample: str | None) -> dict[str, Drawing]:
    charted, needs_token = _charted(history, sample), services().access.tokens is not None
    sample, limits = _still_charted(history, sample), history.specification
    return {
        "specification": (
            (limits and charted, history.summary.id, limits),
            lambda: results.specification_cards(history),
        ),
        "offers": (
            (history.summary.id, history.summary.edition, history.log, len(history.data) // _OFFER_STEP),
            lambda: results.offers(history),
        ),
        "unattended": _unattended_cards(history.summary.id),
        "evidence": (charted, lambda: findings.evidence(evidence_panels(history.analysis_at(sample)))),
        "periods": (charted, lambda: results.period_cards(history)),
        "script": (charted, lambda: results.script_card(history, request.url_root, needs_token=needs_token)),
    }


def _unattended_cards(monitor_id: int) -> Drawing:
    inbox, statuses = unattended().inbox, [courier.status for courier in unattended().couriers]
    folder = inbox.status(monitor_id) if inbox else None
    addresses = [(sentence_case(status.label), status.describe()) for status in statuses]
    return (folder, addresses), lambda: [
        *([inbox_card(folder.path, folder.files, folder.waiting)] if folder else []),
        *([alerts_card(addresses)] if addresses else []),
        *how_to_card(inbox=folder is not None, alerts=bool(addresses)),
    ]
