"""Reading the forms of `layouts.fields`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx
from dash.development.base_component import Component

from layouts.fields import WAITS, Form, Values
from profmon_core.analysis import ChartSettings
from profmon_core.families import Model
from profmon_core.families.registry import baseline_options
from profmon_core.problems import InputError
from profmon_core.settings import Setting
from server.services import services
from server.tabs import Tab

TAB = State("tab", "data")
_USUAL_WAITS = (0.1, 1.9)


def tab_of(key: object) -> Tab:
    """The tab whose key a callback was given through `TAB`."""
    return services().tabs.get(key)


def when_shown(store: str) -> Callable[[Callable[[Tab], None]], None]:
    """Call the function each time the `dcc.Store` with this id comes onto the page."""

    def register(function: Callable[[Tab], None]) -> None:
        # Dash makes no first call of a callback that has no output.
        @callback(Output(store, "data"), Input(store, "id"), TAB)
        def shown(_: str, key: str) -> None:
            function(tab_of(key))

    return register


def form_fields(form: str, dependency: type[Input] | type[State] = Input) -> list[Any]:
    """Two arguments for a callback, which then reads them through `form_values`."""
    return [
        dependency({"form": form, "field": ALL}, "value"),
        dependency({"form": form, "flag": ALL}, "checked"),
    ]


def form_values(form: str) -> dict[str, Any]:
    """The form's fields that are now on the page, by name."""
    groups = [group for group in (*ctx.inputs_list, *ctx.states_list) if isinstance(group, list)]
    return {
        item["id"].get("field") or item["id"]["flag"]: item.get("value")
        for group in groups
        for item in group
        if item["id"].get("form") == form
    }


def number(values: Values, field: str, what: str) -> float:
    try:
        return float(values[field])
    except (KeyError, TypeError, ValueError):
        raise InputError(f"Type a number for {what}.") from None


def whole_number(values: Values, field: str, what: str) -> int:
    value = number(values, field, what)
    if not value.is_integer():
        raise InputError(f"Type a whole number for {what}.")
    return int(value)


@dataclass
class SidePanel:
    """A side panel's fields, by name, as the server last knew them."""

    name: str
    values: dict[str, Any] = field(default_factory=dict)
    edition: int = 0  # of the panel in the browser; 0 while the server knows of none

    @staticmethod
    def inputs(name: str) -> list[Any]:
        """For a callback that takes (_, _, edition, key), and then calls `changes`."""
        return [*form_fields(name), State(f"{name}-edition", "data"), TAB]

    @property
    def form(self) -> Form:
        return Form(self.name, self.values)

    def next_edition(self) -> Component:
        """Goes into each new drawing of the whole panel."""
        self.edition += 1
        return self.form.edition(self.edition)

    def changes(self, edition: int) -> dict[str, Any]:
        """What the user has changed.

        A field that was not touched may hold a value that the server has replaced. One that was touched in an
        earlier edition still counts: the browser carries it over to the new one.
        """
        sent = form_values(self.name)
        if self.edition:
            touched = {own.get("field") or own["flag"] for own in ctx.triggered_prop_ids.values()}
            sent = {name: sent[name] for name in touched if name in sent}
        self.edition = self.edition or edition
        return {
            name: value for name, value in sent.items() if _filled(value) != _filled(self.values.get(name))
        }


def _filled(value: Any) -> Any:
    return "" if value is None else value


def field_values(values: Values) -> dict[str, Any]:
    """Settings and baseline options, as their fields show them."""
    declared, shown = baseline_options() | ChartSettings.declared(), {}
    for name, value in values.items():
        one = declared[name]
        shown[name] = str(value) if one.choices else 100 * value if one.percent else value
        if one.repeats:
            shown[name] = list(value)
        if name == "intervals":
            shown |= {name: value is not None, **dict(zip(WAITS, value or _USUAL_WAITS, strict=True))}
    return shown


def setting_values(declared: Mapping[str, Setting], shown: Values) -> dict[str, Any]:
    """The inverse of `field_values`, for these settings."""
    return {name: one.checked(_read(one, shown), as_text=True) for name, one in declared.items()}


def _read(one: Setting, shown: Values) -> Any:
    value = shown[one.name]
    if one.name == "intervals":
        return (
            [number(shown, name, f"the {label.lower()}") for name, label in WAITS.items()] if value else None
        )
    if one.repeats:
        return value
    if one.choices:
        return next((choice for choice in one.choices if str(choice) == value), value)
    if one.kind is Model:
        return value and value.model
    if one.kind in (int, float) and (one.default is not None or _filled(value) != ""):
        return number(shown, one.name, f"“{one.label}”") / (100 if one.percent else 1)
    return None if value == "" else value
