"""Reading the forms of `layouts.fields`."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx

from layouts.fields import Values
from profmon_core.analysis import ChartSettings
from profmon_core.problems import InputError
from server.services import services
from server.tabs import Tab

TAB = State("tab", "data")

CHART_DEFAULTS = {
    "smoothing": ChartSettings.smoothing,
    "arl0": ChartSettings.arl0,
    "startup": ChartSettings.startup,
    "intervals": False,
    "short_wait": 0.1,
    "long_wait": 1.9,
}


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


def form_changes(form: str, known: Values) -> dict[str, Any]:
    """The fields that differ from the known values. An empty field is the same as an absent one."""
    values = form_values(form)
    return {name: value for name, value in values.items() if _filled(value) != _filled(known.get(name))}


def _filled(value: Any) -> Any:
    return "" if value is None else value


def clicked() -> Any:
    """The id of the button that was pressed; None when the callback ran because buttons appeared."""
    return next((ctx.triggered_prop_ids[item["prop_id"]] for item in ctx.triggered if item["value"]), None)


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


def chart_settings(values: Values, **others: Any) -> ChartSettings:
    """From the fields that all pages share; those that a form lacks keep their defaults."""
    values = {**CHART_DEFAULTS, **values}
    settings = ChartSettings(
        smoothing=number(values, "smoothing", "the smoothing λ"),
        arl0=number(values, "arl0", "the in-control ARL"),
        startup=values["startup"],
        **others,
    )
    if not values["intervals"]:
        return settings
    waits = number(values, "short_wait", "the short wait"), number(values, "long_wait", "the long wait")
    return replace(settings, intervals=waits)
