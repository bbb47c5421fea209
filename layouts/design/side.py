"""The Design page's side panel: the process, the shift and the charts' settings."""

from collections.abc import Mapping
from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.components import folded, note, side_section
from layouts.fields import Form, by_prominence, parameter_options
from layouts.second_parameter import NOTHING, second_parameter
from profmon_core.charts.registry import charts_for
from profmon_core.examples import PROCESSES
from profmon_core.families import Model, family_of
from profmon_core.families.registry import FAMILIES
from profmon_core.runlength.calibration import Aims
from profmon_core.settings import Setting, settings_of

MONITOR = "monitor"
_TIMINGS = {"steady": "After a while (steady-state)", "zero": "At the first sample (zero-state)"}


def side_panel(
    form: Form, edition: Component, declared: Mapping[str, Setting], model: Model | None
) -> list[Component]:
    sources = {key: process.title for key, process in PROCESSES.items()}
    sources[MONITOR] = "The model on the Monitor page"
    sources |= {kind: f"Type {family.typed.title}" for kind, family in FAMILIES.items() if family.typed}
    chooser = form.choice("model", "", sources, maxDropdownHeight=320, **{"aria-label": "Process"})
    places = {
        "model-fields": model_fields(form),
        "shift-fields": shift_fields(form, model),
        "chart-fields": chart_fields(form, model),
    }
    typed, shift, charts = (
        html.Div(fields, id=f"design-{name}", className="stack") for name, fields in places.items()
    )
    timing = form.choice(
        "timing", "The shift comes", _TIMINGS, "Most real shifts meet a chart that has been running"
    )
    main, expert = by_prominence({name: one for name, one in declared.items() if name != "intervals"})
    return [
        edition,
        side_section("Process", chooser, typed),
        side_section("The shift that matters", shift, timing),
        side_section("Charts", *form.settings(main), charts),
        folded("Expert settings", *form.settings(expert)),
    ]


def model_fields(form: Form) -> list[Any]:
    family = FAMILIES.get(form.values["model"])
    return (
        form.typed_model([*family.typed.design_fields, *family.typed.fields])
        if family and family.typed
        else []
    )


def shift_fields(form: Form, model: Model | None) -> list[Any]:
    if model is None:
        return [note("What can shift is listed once there is a model.")]
    help, first, second = (
        family_of(model).parameter_help or None,
        form.values["parameter"],
        form.values["second_parameter"],
    )
    others = [parameter for parameter in model.parameters if parameter.key != first]
    unit = None if second == NOTHING else model.parameter(second).scale.help
    second_size = form.number("second_size", "Size of the second", unit, step=0.1, disabled=unit is None)
    return [
        form.choice("parameter", "What shifts", parameter_options(model.parameters), help),
        form.number("size", "Size of the shift", model.parameter(first).scale.help, step=0.1),
        second_parameter(form, others, second_size),
    ]


def chart_fields(form: Form, model: Model | None) -> list[Any]:
    charts, fields = charts_for(model) if model else [], []
    for chart in charts:
        if "target" in settings_of(chart):
            help = f"Aims {chart.title} at your shift, and lets it be recommended"
            fields.append(form.flag("one_way", "Only this direction matters", help))
    return fields + (
        [form.setting(settings_of(Aims)["intervals"])]
        if any(chart.takes_intervals for chart in charts)
        else []
    )
