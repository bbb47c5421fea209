"""Tolerances on features: the curves to drag a window on, the fields of one, and the list of all."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.components import alert, graph, note, row
from layouts.dialogs import foot, signed_foot
from layouts.fields import Form
from layouts.parts import FORM, action, coded
from profmon_core.curves.features import FEATURES
from profmon_core.figures.canvas import Figure
from profmon_core.problems import name_and_unit, sample_word, sentence_case
from profmon_core.profiles import Profiles
from profmon_core.quotes import quoted, shortened
from profmon_core.specification import FeatureValues
from profmon_core.specification.tolerances import LONGEST_NAME

CURVES = {"parts-windows": "curves"}
PREFIX = "tolerance-"  # of its fields, among those of the card's other tabs


def _form(values: Mapping[str, Any]) -> Form:
    return Form(FORM, {PREFIX + name: value for name, value in values.items()})


def _with_unit(label: str, unit: str) -> str:
    return f"{label} ({shortened(unit.strip())})" if unit else label


def introduction(data: Profiles, *, is_open: bool, any_set: bool) -> Component:
    told = (
        f"A tolerance holds one feature of each {sample_word(data.sample_name)}, such as its peak, between "
        "limits. Drag across the curves to choose a window."
    )
    buttons = [] if is_open else [action("Add a tolerance", "new-tolerance", glyph="plus")]
    if any_set:
        buttons.append(action("Download", "download-tolerances", glyph="download"))
    return html.Div([note(told), row(*buttons)], className="card-head")


def curves(figure: Figure) -> Component:
    return graph(figure, CURVES)


def feature_fields(values: Mapping[str, Any], data: Profiles) -> list[Component]:
    form, unit = _form(values), name_and_unit(data.x_names[0])[1]
    responses = {str(place): shortened(name) for place, name in enumerate(data.y_names)}
    return [
        *([form.choice(f"{PREFIX}response", "Response", responses)] if len(responses) > 1 else []),
        form.choice(
            f"{PREFIX}feature",
            "Feature",
            {name: one.title for name, one in FEATURES.items()},
            maxDropdownHeight=300,
        ),
    ] + [
        form.number(PREFIX + name, _with_unit(label, unit), placeholder=empty)
        for name, label, empty in (("from", "From", "the start"), ("to", "To", "the end"))
    ]


def level_field(values: Mapping[str, Any], y_name: str) -> Component:
    return _form(values).number(f"{PREFIX}level", _with_unit("Level", name_and_unit(y_name)[1]))


def limit_fields(values: Mapping[str, Any], unit: str) -> list[Component]:
    return [
        _form(values).number(PREFIX + side, _with_unit(f"{side.title()} limit", unit), placeholder="none")
        for side in ("lower", "upper")
    ]


def closing_fields(values: Mapping[str, Any], by: str | None, *, editing: bool, any_set: bool) -> list[Any]:
    """`by` is the name to suggest, where a change is logged."""
    form = _form({**values, "by": by})
    buttons = [
        action("Save the change" if editing else "Add", "keep-tolerance", primary=True),
        action("Propose limits", "propose-limits"),
        *([action("Cancel", "close-tolerance")] if any_set else []),
    ]
    return [
        form.text(f"{PREFIX}name", "Name", placeholder="optional", inputProps={"maxLength": LONGEST_NAME}),
        *([] if by is None else [form.text(f"{PREFIX}by", "Done by", placeholder="for the log")]),
        row(*buttons),
    ]


def preview(measured: FeatureValues, figure: Figure, told: str) -> list[Any]:
    return [
        html.P([html.Strong(f"{sentence_case(measured.description)}."), " ", told], role="status"),
        graph(figure),
    ]


def problem(message: str) -> Component:
    return alert(message, kind="warning")


def tolerance_list(listed: Sequence[tuple[FeatureValues, Figure]]) -> list[Component]:
    return [_listed(*one) for one in listed]


def _listed(measured: FeatureValues, figure: Figure) -> Component:
    name, title = coded(measured.tolerance.name), measured.title
    small: dict[str, Any] = {"size": "compact-xs"}
    buttons = row(
        action("Edit", "edit-tolerance", name, **small | {"aria-label": f"Edit {title}"}),
        action("Remove…", "ask-to-remove-tolerance", name, **small | {"aria-label": f"Remove {title}"}),
    )
    head = html.Div([html.H3(title), buttons], className="card-head")
    return html.Div([head, note(measured.summary), graph(figure)], className="parts-tolerance")


def removing(measured: FeatureValues, by: str | None) -> list[Any]:
    told = f"{quoted(measured.title)} will no longer be held to its limits, {measured.limits}."
    confirm = action("Remove", "remove-tolerance", primary=True)
    return [html.P(told), *(foot(confirm) if by is None else signed_foot(confirm, by))]
