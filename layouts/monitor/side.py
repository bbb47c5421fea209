"""The Monitor page's side panel: the data, the in-control model and the charts."""

from collections.abc import Sequence
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from layouts.components import columns, folded, note, row, side_section, upload_button
from layouts.fields import Form
from layouts.monitor import action
from profmon_core.charts.base import Chart
from profmon_core.examples import EXAMPLES, Example
from profmon_core.problems import counted, listing
from profmon_core.profiles import Profiles

DATA_FILES = ".csv,.tsv,.txt,.dat,.xlsx,.xlsm,.xlsb,.xls,.ods"
_GUARANTEES = {
    "0.5": "Keep the ARL for half of baselines",
    "0.9": "Keep it for 90% of baselines (cautious)",
    "0": "Textbook limits, as if the model were known",
}
_PREDICTORS = {"auto": "Tell from the data", "random": "Random, and watched too", "set": "Set by me"}


def side_panel(
    form: Form, edition: int, data: list[Any], model: list[Any], charts: list[Any], limits: list[Any]
) -> list[Component]:
    """`edition` tells this drawing of the panel from earlier ones, whose late changes are ignored."""
    return [
        dcc.Store(id="monitor-edition", data=edition),
        side_section("Data", *data),
        side_section("In-control model", *model),
        side_section("Charts", html.Div(charts, id="monitor-charts"), form.smoothing_and_arl()),
        folded("Expert settings", html.Div(limits, id="monitor-limits", className="stack")),
    ]


def data_section(title: str, data: Profiles, example: Example | None, *, adjustable: bool) -> list[Any]:
    inputs = columns(
        upload_button("Upload a file", "data", DATA_FILES, primary=True),
        action("Paste cells", "paste", glyph="paste"),
    )
    firsts = {other.family: other for other in reversed(EXAMPLES.values())}
    examples = [
        action(
            family,
            "example",
            other.key,
            variant="light" if example and example.family == family else "default",
            size="compact-xs",
        )
        for family, other in reversed(firsts.items())
    ]
    section = [inputs, row(html.Span("Examples:", className="note"), *examples)]
    if example is None:
        change = [action("Columns…", "columns", size="compact-xs")] if adjustable else []
        section.append(row(note(html.Strong(title), f" · {counted(len(data), 'sample')}"), *change))
    if data.kind == "logistic":
        flip = [action("Flip", "flip", size="compact-xs")] if adjustable else []
        section.append(row(note(f"The event is {_event(data)}."), *flip))
    return section


def _event(data: Profiles) -> str:
    if data.trials is not None and data.trials.max() > 1:
        return f"{'a trial not' if data.event == '0' else 'each trial'} counted in “{data.y_names[0]}”"
    return f"“{data.y_names[0]}” = “{data.event or 1}”"


def model_section(form: Form, data: Profiles, given: str | None, loaded: str | None) -> list[Any]:
    """`given` names the model that came with the data, and `loaded` the model file."""
    sources = {"given": given} if given else {}
    sources["baseline"] = "Estimate it from a baseline"
    if data.kind == "linear" and len(data.y_names) == 1:
        sources["self-starting"] = "Self-starting: learn as it goes"
    sources |= {"typed": "Type it in", "file": "Load a model file"}
    chooser = form.choice("model", "", sources, **{"aria-label": "Where the in-control model comes from"})
    return [chooser, html.Div(model_fields(form, data, loaded), id="monitor-model-fields", className="stack")]


def model_fields(form: Form, data: Profiles, loaded: str | None) -> list[Any]:
    source, linear = form.values["model"], data.kind == "linear"
    degree = form.number("degree", "Degree", "1 is a straight line")
    predictors = form.choice("predictors", "The predictors are", _PREDICTORS)
    if source == "file":
        state = f"Loaded: {loaded}" if loaded else "A model saved from this page, or by “profmon fit”."
        return [upload_button("Choose a model file", "model", ".json"), note(state)]
    if source == "typed":
        return [*form.typed_model(data.kind, len(data.y_names)), *([] if linear else [predictors])]
    if source == "self-starting":
        return [columns(form.number("lead_in", "Starting samples", "They only start the fit"), degree)]
    if source != "baseline":
        return []
    span = columns(form.number("first", "From sample no."), form.number("last", "To sample no."))
    weights = {"none": "None", "1/x": "1/x", "1/x2": "1/x²"}
    shape = [
        columns(degree, form.choice("weights", "Weights", weights, "For scatter that grows with x")),
        form.flag("between_samples", "Allow variation between samples", "Each sample has its own curve"),
        form.flag("mean_curve", "Use the baseline's mean curve", "For any shape on a fixed x grid"),
    ]
    options = folded(
        "Fit and limits",
        *(shape if linear else [predictors]),
        form.choice(
            "guarantee", "Allow for estimation", _GUARANTEES, "Widens the limits of a short baseline"
        ),
        form.number("screening", "Screening false alarms, %", "The chance of flagging a clean baseline"),
        open=form.values["degree"] != 1
        or form.values["weights"] != "none"
        or any(form.values[key] for key in ("between_samples", "mean_curve")),
    )
    return [span, note("Samples you trust were in control. Monitoring starts with the next."), options]


def chart_fields(form: Form, offered: Sequence[type[Chart]]) -> list[Any]:
    if len(offered) == 1:
        return [note(html.Strong(offered[0].title), f": {offered[0].card.tagline.lower()}.")]
    return [form.charts(offered) if offered else note("The charts that fit appear once there is a model.")]


def limit_fields(form: Form, charts: Sequence[type[Chart]], target: str | None) -> list[Any]:
    """The expert settings that these charts have."""
    fields = form.intervals() if any(chart.takes_intervals for chart in charts) else []
    fields += [form.startup()] if any("startup" in chart.setting_names() for chart in charts) else []
    for chart in charts:
        several = f"{len(chart.statistics)} numbers: {listing(list(chart.statistics.values()))}. " * (
            len(chart.statistics) > 1
        )
        help = f"{several}Left empty, it follows from the ARL"
        fields.append(
            form.text(f"limit-{chart.name}", f"Own limit for {chart.title}", help, placeholder="computed")
        )
        if "target" in chart.setting_names():
            state = f"{chart.title} looks towards {target or 'a rise of 0.5σ in every level'}."
            clear = [action("Remove", "clear-target")] if target else []
            fields += [row(upload_button("Load a target model", "target", ".json"), *clear), note(state)]
    return fields
