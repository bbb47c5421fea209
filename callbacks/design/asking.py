"""From the side panel's fields to a question."""

from typing import Any

from callbacks.design.state import DesignState, Subject
from callbacks.forms import chart_settings, number, whole_number
from callbacks.monitor.state import MonitorState
from layouts.design.side import MONITOR, TYPED
from layouts.fields import Values
from profmon_core.analysis import ChartSettings
from profmon_core.analysis.typed_model import rows_text, typed_linear, typed_logistic, typed_rows, typed_texts
from profmon_core.charts.registry import charts_for
from profmon_core.design import Question, Shift
from profmon_core.examples import PROCESSES, published_model
from profmon_core.models import LinearModel, Model
from profmon_core.models.parameters import parameters_of
from profmon_core.problems import InputError
from server.tabs import Tab

_MOST_WITHIN = 1_000_000


def subject_of(tab: Tab) -> Subject:
    form = tab.state(DesignState).form
    source = form["model"]
    if source in TYPED:
        return Subject(source, "Your typed model", _typed(form))
    if source != MONITOR:
        return Subject(source, PROCESSES[source].title.partition(", y =")[0], PROCESSES[source].model)
    if (charted := tab.state(MonitorState).charted) is None:
        raise InputError(
            "The Monitor page has no model yet. Chart some data there, or choose a process here."
        )
    return Subject(source, f"From Monitor: {charted.source.title}", charted.analysis.model)


def _typed(form: Values) -> Model:
    x, coefficients, scatter, means = (
        form.get(key) or "" for key in ("x", "coefficients", "scatter", "means")
    )
    if form["model"] == "linear":
        return typed_linear(typed_rows(x, "x values").T, coefficients, scatter)
    size = whole_number(form, "points", "the points"), whole_number(form, "trials", "the trials")
    return typed_logistic(coefficients, means, scatter, *size)


def starting_texts(kind: str, last: Subject | None) -> dict[str, Any]:
    """A typed model starts as the one just seen, or as the textbook's where that was of the other kind."""
    textbook = published_model("line" if kind == "linear" else "logistic")
    model = last.model if last and last.model.kind == kind else textbook
    if isinstance(model, LinearModel):
        return typed_texts(model) | {"x": rows_text(model.x.T)}
    return typed_texts(model) | {"points": model.points, "trials": model.trials}


def shift_for(model: Model, form: Values, earlier: tuple[Model, str] | None) -> dict[str, Any]:
    """The form's shift where it still has the same meaning, and otherwise a usual one."""
    roles = {parameter.key: parameter.role for parameter in parameters_of(model)}
    key = form["parameter"] if form["parameter"] in roles else next(iter(roles))
    if earlier is not None:
        role = next((p.role for p in parameters_of(earlier[0]) if p.key == earlier[1]), None)
        if (earlier[0].kind, role) != (model.kind, roles[key]):
            return {"parameter": key, "size": Shift.usual(model, key).size}
    return {"parameter": key}


def question_of(tab: Tab, subject: Subject) -> Question:
    form, model, charted = tab.state(DesignState).form, subject.model, tab.state(MonitorState).charted
    offered = any(chart.takes_intervals for chart in charts_for(model))
    settings = chart_settings(
        form | {"intervals": form["intervals"] and offered},
        lead_in=whole_number(form, "lead_in", "the starting samples"),
        guarantee=charted.settings.guarantee if charted else ChartSettings.guarantee,
    )
    shift = Shift(model, form["parameter"], number(form, "size", "the size of the shift"))
    return Question(shift, settings, steady=form["timing"] == "steady", one_way=form["one_way"])


def within_of(form: Values) -> int:
    within = whole_number(form, "within", "the samples within which to signal")
    if not 1 <= within <= _MOST_WITHIN:
        raise InputError(
            f"Ask for the chance of a signal within 1 to {_MOST_WITHIN:,} samples, not {within:,}."
        )
    return within
