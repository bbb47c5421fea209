"""From the side panel's fields to a question."""

from typing import Any

from callbacks.design.state import DesignState, Subject, design_settings
from callbacks.forms import number, setting_values, whole_number
from callbacks.second_parameter import second_move
from callbacks.workspace import Workspace
from layouts.design.side import MONITOR
from layouts.fields import Values
from layouts.second_parameter import NO_SECOND
from profmon_core.analysis import ChartSettings
from profmon_core.charts.registry import charts_for
from profmon_core.design import DesignQuestion
from profmon_core.examples import PROCESSES
from profmon_core.families import Model, family_of
from profmon_core.families.registry import FAMILIES
from profmon_core.problems import InputError
from profmon_core.runlength.calibration import Aims
from profmon_core.shifts import Shift
from server.tabs import Tab

_MOST_WITHIN = 1_000_000


def subject_of(tab: Tab) -> Subject:
    form = tab.state(DesignState).form
    source = form["model"]
    if (family := FAMILIES.get(source)) and (typed := family.typed):
        texts = {one.name: form.get(one.name) or "" for one in (*typed.design_fields, *typed.fields)}
        return Subject(source, "Your typed model", typed.read(texts, None, family.options_type()))
    if source != MONITOR:
        process = PROCESSES[source]
        return Subject(source, process.title.partition(", y =")[0], process.model, process.published_limits)
    if (charted := tab.state(Workspace).charted) is None:
        raise InputError(
            "The Monitor page has no model yet. Chart some data there, or choose a process here."
        )
    published = tuple(charted.settings.published.items())
    return Subject(source, f"From Monitor: {charted.source.title}", charted.analysis.model, published)


def starting_texts(kind: str, last: Subject | None) -> dict[str, Any]:
    """A typed model starts as the one just seen, or as the textbook's where that was of the other kind."""
    if (family := FAMILIES.get(kind)) is None or family.typed is None:
        return {}
    return (
        family.typed.write(last.model)
        if last and family_of(last.model) is family
        else {**family.typed.example}
    )


def shift_for(model: Model, form: Values, earlier: tuple[Model, Values] | None) -> dict[str, Any]:
    """The form's shift where it still has the same meaning as in the earlier form, else a usual one."""
    scales = {parameter.key: parameter.scale for parameter in model.parameters}

    def fields(parameter: str, size: str, key: str) -> dict[str, Any]:
        if earlier is None or any(
            (one.key, one.scale) == (earlier[1][parameter], scales[key]) for one in earlier[0].parameters
        ):
            return {parameter: key}
        return {parameter: key, size: Shift.usual(model, key, small=True).size}

    first = form["parameter"] if form["parameter"] in scales else next(iter(scales))
    has_second = form["second_parameter"] in scales.keys() - {first}
    second = fields("second_parameter", "second_size", form["second_parameter"]) if has_second else NO_SECOND
    return fields("parameter", "size", first) | second


def question_of(tab: Tab, subject: Subject) -> DesignQuestion:
    form, model, charted = tab.state(DesignState).form, subject.model, tab.state(Workspace).charted
    offered = any(chart.takes_intervals for chart in charts_for(model))
    values = setting_values(design_settings(), form | {"intervals": form["intervals"] and offered})
    guarantee = charted.settings.guarantee if charted else Aims.guarantee
    settings = ChartSettings.of(guarantee=guarantee, published=dict(subject.published_limits), **values)
    shift = Shift(form["parameter"], number(form, "size", "the size of the shift"), second=second_move(form))
    return DesignQuestion(model, shift, settings, steady=form["timing"] == "steady", one_way=form["one_way"])


def within_of(form: Values) -> int:
    within = whole_number(form, "within", "the samples within which to signal")
    if not 1 <= within <= _MOST_WITHIN:
        raise InputError(
            f"Ask for the chance of a signal within 1 to {_MOST_WITHIN:,} samples, not {within:,}."
        )
    return within
