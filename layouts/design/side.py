"""The Design page's side panel: the process, the shift and the charts' settings."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.components import columns, folded, note, side_section
from layouts.fields import Form
from profmon_core.charts.registry import charts_for
from profmon_core.design.shifts import size_help
from profmon_core.examples import PROCESSES
from profmon_core.figures.style import sentence_case
from profmon_core.models import Model
from profmon_core.models.parameters import find_parameter, parameters_of

MONITOR = "monitor"
TYPED = {"linear": "Type a line or curve", "logistic": "Type a pass/fail model"}
_LEVEL = "The level is the curve's height at the mean x"
_TIMINGS = {"steady": "After a while (steady-state)", "zero": "At the first sample (zero-state)"}


def side_panel(form: Form, model: Model | None) -> list[Component]:
    sources = {key: process.title for key, process in PROCESSES.items()}
    sources |= {MONITOR: "The model on the Monitor page", **TYPED}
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
    lead_in = form.number("lead_in", "Starting samples", "What the self-starting chart learns from at first")
    return [
        side_section("Process", chooser, typed),
        side_section("The shift that matters", shift, timing),
        side_section("Charts", form.smoothing_and_arl(), charts),
        folded("Expert settings", form.startup(), lead_in),
    ]


def model_fields(form: Form) -> list[Any]:
    kind = form.values["model"]
    if kind == "linear":
        x = form.lines("x", "x values", "One sample's points; a line for each predictor")
        return [x, *form.typed_model(kind, responses=2)]
    if kind == "logistic":
        size = columns(
            form.number("points", "Points", "In each sample"),
            form.number("trials", "Trials", "At each point"),
        )
        return [*form.typed_model(kind), size]
    return []


def shift_fields(form: Form, model: Model | None) -> list[Any]:
    if model is None:
        return [note("What can shift is listed once there is a model.")]
    options = {parameter.key: sentence_case(parameter.label) for parameter in parameters_of(model)}
    parameter = find_parameter(model, form.values["parameter"])
    return [
        form.choice("parameter", "What shifts", options, _LEVEL if model.kind == "linear" else None),
        form.number("size", "Size of the shift", size_help(model, parameter), step=0.1),
    ]


def chart_fields(form: Form, model: Model | None) -> list[Any]:
    charts, fields = charts_for(model) if model else [], []
    for chart in charts:
        if "target" in chart.setting_names():
            help = f"Aims {chart.title} at your shift, and lets it be recommended"
            fields.append(form.flag("one_way", "Only this direction matters", help))
    return fields + (form.intervals() if any(chart.takes_intervals for chart in charts) else [])
