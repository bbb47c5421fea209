"""Running the Design page's study, and drawing it as it grows."""

from collections.abc import Callable
from typing import Any

from dash import callback, ctx
from dash.development.base_component import Component

from callbacks.design.asking import question_of, shift_for, starting_texts, subject_of, within_of
from callbacks.design.state import Designed, DesignState
from callbacks.feedback import redraw
from callbacks.forms import TAB, form_changes, form_fields, tab_of, when_shown
from callbacks.job_slot import JobSlot
from layouts.design import results, side
from layouts.design.page import design_page
from layouts.fields import Form
from profmon_core.charts.registry import charts_for
from profmon_core.design import Study, study
from profmon_core.models.parameters import parameters_of
from profmon_core.problems import InputError
from server.jobs import Job
from server.tabs import Tab

_PLACES = ("curves", "smoothing", "chance", "spread", "limits")


def render(tab: Tab) -> Component:
    state = tab.state(DesignState)
    state.drawn.clear()
    return design_page(_form(state), side.side_panel(_form(state), state.subject and state.subject.model))


@when_shown("design-opened")
def opened(tab: Tab) -> None:
    refresh(tab)  # the Monitor page's model may have changed; what has not comes from the cache


@callback(*form_fields("design"), TAB, prevent_initial_call=True)
def form_changed(_: Any, __: Any, key: str) -> None:
    tab = tab_of(key)
    with tab.lock:  # quick changes are taken, and answered, in turn
        _take_changes(tab)


def _take_changes(tab: Tab) -> None:
    state = tab.state(DesignState)
    changes = form_changes("design", state.form)
    if state.drawn:  # a field that was not touched may still hold a value that the server has replaced
        touched = {field.get("field") or field["flag"] for field in ctx.triggered_prop_ids.values()}
        changes = {name: value for name, value in changes.items() if name in touched}
    within = {"within": changes.pop("within")} if "within" in changes else None
    if changes.get("model") in side.TYPED:
        changes |= starting_texts(changes["model"], state.subject)
    if changes:
        refresh(tab, **changes)
    if within is not None:  # the run lengths in hand answer this
        state.form["within"] = within_of(within)
        if state.designed is not None:
            _show(tab, state.designed, stopped=state.stopped)


def refresh(tab: Tab, **changes: Any) -> None:
    state = tab.state(DesignState)
    earlier = state.subject and (state.subject.model, state.form["parameter"])
    state.form |= changes
    _draw(state, "model-fields", state.form["model"], lambda: side.model_fields(_form(state)))
    try:
        subject = state.subject = subject_of(tab)
        state.form |= shift_for(subject.model, state.form, earlier)
        _draw_fields(state)
        question = question_of(tab, subject)
    except InputError as error:
        DESIGNING.stop(tab, str(error))
        return

    def work(job: Job[Designed]) -> Designed:
        def show(found: Study) -> None:
            job.partial = Designed(subject, found)

        return Designed(subject, study(question, job.engine, show))

    DESIGNING.start(tab, "Setting limits and simulating runs", work)


def _draw_fields(state: DesignState) -> None:
    assert state.subject is not None
    form, model = _form(state), state.subject.model
    labels = [parameter.label for parameter in parameters_of(model)]
    _draw(state, "shift-fields", (labels, state.form["parameter"]), lambda: side.shift_fields(form, model))
    _draw(state, "chart-fields", charts_for(model), lambda: side.chart_fields(form, model))


def _show(tab: Tab, designed: Designed, *, stopped: bool = False) -> None:
    state = tab.state(DesignState)
    state.designed, state.stopped = designed, stopped
    (subject, found), within = designed, state.form["within"]
    curves, search = (found.question, len(found.curves)), (found.question, len(found.others), found.finished)
    _draw(state, "story", subject, lambda: results.story(subject.title, subject.model))
    _draw(
        state, "verdict", (curves, found.finished, stopped), lambda: results.verdict(found, stopped=stopped)
    )
    _draw(state, "curves", curves, lambda: results.curves(found))
    _draw(state, "sampling", (found.question, found.finished), lambda: results.sampling(found))
    places: dict[str, tuple[bool, Any, Callable[[], Any]]] = {
        "smoothing": (bool(found.others), search, lambda: results.smoothing(found)),
        "chance": (bool(found.curves), (curves, within), lambda: results.chance(found, within)),
        "spread": (bool(found.curves), (curves, within), lambda: results.spread(found, within)),
        "limits": (bool(found.curves), curves, lambda: results.limits(found)),
    }
    for place, (ready, origin, build) in places.items():
        _draw(
            state, place, *((origin, build) if ready else (stopped, lambda: results.pending(stopped=stopped)))
        )


def _stopped(tab: Tab) -> None:
    state = tab.state(DesignState)
    if state.designed is not None:
        _show(tab, state.designed, stopped=True)
        return
    _draw(state, "verdict", None, lambda: None)
    for place in _PLACES:
        _draw(state, place, True, lambda: results.pending(stopped=True))


DESIGNING: JobSlot[Designed] = JobSlot(
    "designing", _show, advanced=_show, stopped=_stopped, retry="What was finished is kept."
)


def _draw(state: DesignState, place: str, origin: Any, build: Callable[[], Any]) -> None:
    redraw(state.drawn, "design", place, origin, build)


def _form(state: DesignState) -> Form:
    return Form("design", state.form)
