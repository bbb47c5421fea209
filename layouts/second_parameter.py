"""The folded fields with which the Simulator and Design shift a second parameter."""

from collections.abc import Iterable

from dash.development.base_component import Component

from layouts.components import folded
from layouts.fields import Form, parameter_options
from profmon_core.families import Parameter

NOTHING = "-"
NO_SECOND = {"second_parameter": NOTHING, "second_size": None}


def second_parameter(form: Form, offered: Iterable[Parameter], size: Component) -> Component:
    """`size` is the field "second_size"."""
    options = {NOTHING: "Nothing else"} | parameter_options(offered)
    choice = form.choice("second_parameter", "", options, **{"aria-label": "Second parameter"})
    chosen = form.values["second_parameter"] != NOTHING
    return folded("Shift a second parameter too", choice, size, open=chosen)
