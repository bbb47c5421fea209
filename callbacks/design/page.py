"""Running the Design page's study, and drawing it as it grows."""

from collections.abc import Iterable
from typing import Any

from dash.development.base_component import Component

from callbacks.design.form import question_of, shift_for, subject_of
from callbacks.design.state import Designed, DesignState, design_settings
from callbacks.forms import when_shown
from callbacks.job_slot import JobSlot
from callbacks.places import Drawing
from layouts.design import results, side
from layouts.design.page import TABLES_QUERY, design_page
from layouts.design.tables import tables_page
from profmon_core.charts.registry import charts_for
from profmon_core.design import Study, study
from profmon_core.problems import InputError
from server.jobs import Job
from server.tabs import Tab


def render(tab: Tab, query: str) -> Component:
    state = tab.state(DesignState)
    state.places.origins.clear()
    if query == TABLES_QUERY:
        return tables_page(state.checks)
    form, model = state.panel.form, state.subject and state.subject.model
    return design_page(form, side.side_panel(form, state.panel.next_edition(), design_settings(), model))


@when_shown("design-opened")
def opened(tab: Tab) -> None:
    refresh(tab)  # the Monitor page's model may have changed; what has not comes from the cache


def refresh(tab: Tab, **changes: Any) -> None:
    state = tab.state(DesignState)
    earlier = state.subject and (state.subject.model, dict(state.form))
    state.form.update(changes)
    form = state.panel.form
    state.places.draw({"model-fields": (state.form["model"], lambda: side.model_fields(form))})
    try:
        subject = state.subject = subject_of(tab)
        model = subject.model
        state.form.update(shift_for(model, state.form, earlier))
        chosen = state.form["parameter"], state.form["second_parameter"]
        shifts = [parameter.label for parameter in model.parameters], chosen
        state.places.draw(
            {
                "shift-fields": (shifts, lambda: side.shift_fields(form, model)),
                "chart-fields": (charts_for(model), lambda: side.chart_fields(form, model)),
            }
        )
        question = question_of(tab, subject)
    except InputError as error:
        DESIGNING.stop(tab, str(error))
        return

    def work(job: Job[Designed]) -> Designed:
        def grown(found: Study) -> None:
            job.partial = Designed(subject, found)

        return Designed(subject, study(question, job.engine, grown))

    DESIGNING.start(tab, "Setting limits and simulating runs", work)


def show(tab: Tab, designed: Designed, *, stopped: bool = False) -> None:
    state = tab.state(DesignState)
    state.designed, state.stopped = designed, stopped
    (subject, found), within = designed, state.form["within"]
    curves, search = (
        (found.question, len(found.curves), found.rough),
        (found.question, len(found.others), found.finished),
    )
    drawings: dict[str, Drawing] = {
        "story": (subject, lambda: results.story(subject.title, subject.model)),
        "verdict": ((curves, found.finished, stopped), lambda: results.verdict(found, stopped=stopped)),
        "curves": (curves, lambda: results.curves(found)),
        "sampling": ((found.question, found.finished), lambda: results.sampling(found)),
        "smoothing": (search, lambda: results.smoothing(found)),
        "chance": ((curves, within, found.finished), lambda: results.chance(found, within)),
        "spread": ((curves, within, found.finished), lambda: results.spread(found, within)),
        "limits": ((curves, found.finished), lambda: results.limits(found)),
    }
    waiting = ["smoothing"] * (not found.others) + ["chance", "spread", "limits"] * (not found.curves)
    state.places.draw(drawings | _pending(waiting, stopped=stopped))


def _pending(places: Iterable[str], *, stopped: bool) -> dict[str, Drawing]:
    return dict.fromkeys(places, (stopped, lambda: results.pending(stopped=stopped)))


def _stopped(tab: Tab) -> None:
    state = tab.state(DesignState)
    if state.designed is not None:
        show(tab, state.designed, stopped=True)
        return
    pending = _pending(("curves", "smoothing", "chance", "spread", "limits"), stopped=True)
    state.places.draw({"verdict": (None, lambda: None), **pending})


DESIGNING: JobSlot[Designed] = JobSlot(
    "designing", show, advanced=show, stopped=_stopped, retry="What was finished is kept."
)
