"""The Monitor page's side panel: the data, the in-control model and the charts."""

from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from layouts.components import DATA_FILES, columns, folded, note, row, side_section, upload_button
from layouts.fields import Form, by_prominence
from layouts.monitor import action
from profmon_core.charts.base import Chart
from profmon_core.examples import EXAMPLES, Example
from profmon_core.families import Model
from profmon_core.families.base.protocol import Family
from profmon_core.problems import counted, listing
from profmon_core.profiles import Profiles
from profmon_core.settings import Setting, settings_of

DAY_LABELS = {"first": "Or from day", "last": "To day"}


def side_panel(edition: Component, data: list[Any], places: Mapping[str, list[Any]]) -> list[Component]:
    """`places` hold the parts that are drawn anew when a choice changes them."""
    place = {name: html.Div(own, id=f"monitor-{name}", className="stack") for name, own in places.items()}
    return [
        edition,
        side_section("Data", *data),
        side_section("In-control model", place["model-source"], place["model-range"], place["model-fields"]),
        side_section("Charts", place["charts"], place["settings"]),
        folded("Expert settings", place["limits"], place["specification"]),
    ]


def data_section(title: str, data: Profiles, example: Example | None, *, adjustable: bool) -> list[Any]:
    inputs = columns(
        upload_button("Upload files", "data", DATA_FILES, primary=True),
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
    if data.trials is not None:
        flip = [action("Flip", "flip", size="compact-xs")] if adjustable else []
        section.append(row(note(f"The event is {_event(data)}."), *flip))
    return section


def _event(data: Profiles) -> str:
    if data.trials is not None and data.trials.max() > 1:
        return f"{'a trial not' if data.event == '0' else 'each trial'} counted in “{data.y_names[0]}”"
    return f"“{data.y_names[0]}” = “{data.event or 1}”"


def model_source(form: Form, data: Profiles, family: Family[Any, Any], given: str | None) -> list[Any]:
    """`given` names the model that came with the data."""
    sources = {
        "given": given,
        "baseline": "Estimate it from a baseline",
        "self-starting": family.self_starting_options(data) is not None and "Self-starting: learn as it goes",
        "typed": family.typed and "Type it in",
        "file": "Load a model file",
    }
    offered = {key: label for key, label in sources.items() if isinstance(label, str)}
    return [form.choice("model", "", offered, **{"aria-label": "Where the in-control model comes from"})]


def range_fields(form: Form, days: Mapping[str, str], by: str, group_name: str) -> list[Any]:
    """The days are no fields of the form: they follow the numbers, and assets/monitor.js serves them."""
    fields = [columns(form.number("first", "From sample no."), form.number("last", "To sample no."))]
    if days:
        dated = [
            dmc.TextInput(id=f"monitor-{end}-day", label=DAY_LABELS[end], value=day, size="xs")
            for end, day in days.items()
        ]
        fields.append(columns(*dated))
    whose = f" of {group_name}" if group_name else ""
    fields.append(note(f"Samples{whose} that you trust were in control. Monitoring starts with the next."))
    if group_name:
        fields.append(row(action(f"Use these numbers for every {by}", "share-range", size="compact-xs")))
    return fields


def model_fields(
    form: Form, family: Family[Any, Any], declared: Mapping[str, Setting], loaded: str | None
) -> list[Any]:
    """`declared` are the settings that the model's source takes, and `loaded` names the model file."""
    source, (main, expert) = form.values["model"], by_prominence(declared)
    if source == "file":
        state = f"Loaded: {loaded}" if loaded else "A model saved from this page, or by “profmon fit”."
        return [upload_button("Choose a model file", "model", ".json"), note(state)]
    if source != "baseline":
        typed = family.typed.fields if source == "typed" and family.typed else ()
        return [*form.typed_model(typed), *form.settings(declared.values())]
    own = settings_of(family.options_type).values()
    changed = any(str(form.values[one.name]) != str(one.default) for one in own)
    return [
        *form.settings(main),
        folded("Fit and limits", *form.settings(expert), open=changed),
    ]


def chart_fields(form: Form, offered: Sequence[type[Chart]]) -> list[Any]:
    if len(offered) == 1:
        return [
            note(
                html.Strong(offered[0].title),
                f": {offered[0].card.tagline[0].lower()}{offered[0].card.tagline[1:]}.",
            )
        ]
    return [form.charts(offered) if offered else note("The charts that fit appear once there is a model.")]


def specification_fields(name: str | None) -> list[Any]:
    """`name` is that of the file in use."""
    clear = [action("Remove", "unspecify", **{"aria-label": "Remove the specification"})] * bool(name)
    told = (
        f"Specification: {name}."
        if name
        else "A table of x, lower and upper, or one of tolerances. It adds the samples outside, and Ppk."
    )
    return [row(upload_button("Load a specification", "specification", DATA_FILES), *clear), note(told)]


def limit_fields(form: Form, charts: Sequence[type[Chart]], expert: Sequence[Setting]) -> list[Any]:
    """The expert settings of these charts, and their own limits."""
    fields = form.settings(one for one in expert if one.kind is not Model)
    for chart in charts:
        watched = list(chart.statistics.values())
        help = (
            f"{len(watched)} numbers: {listing(watched)}. " * (len(watched) > 1)
            + "Left empty, it follows from the ARL"
        )
        fields.append(
            form.text(f"limit-{chart.name}", f"Own limit for {chart.title}", help, placeholder="computed")
        )
    for one in (one for one in expert if one.kind is Model):
        chosen = form.values[one.name]
        clear = [action("Remove", "clear-model", one.name)] if chosen else []
        load = upload_button(f"Load a {one.label.lower()}", one.name, ".json")
        fields += [row(load, *clear), note(f"{one.label}: {chosen.name}." if chosen else f"{one.help}.")]
    return fields
