"""Form fields. `callbacks.forms` reads all the fields of a form at once, by name."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from layouts.components import columns
from profmon_core.charts.base import Chart
from profmon_core.families import Parameter
from profmon_core.families.base.typed_model import TypedField
from profmon_core.problems import sentence_case
from profmon_core.settings import Setting

Values = Mapping[str, Any]

WAITS = {"short_wait": "Short wait", "long_wait": "Long wait"}
_TYPING_PAUSE = 900  # ms
_HELP_BELOW = {"inputWrapperOrder": ["label", "input", "description", "error"]}


@dataclass(frozen=True)
class Form:
    """Makes the fields of the form called `name`, showing `values`."""

    name: str
    values: Values

    def id(self, field: str) -> dict[str, str]:
        return {"form": self.name, "field": field}

    def _props(self, field: str, label: str, help: str | None, empty: Any = "") -> dict[str, Any]:
        value = self.values.get(field)
        shown = {"value": empty if value is None else value, "label": label, "description": help}
        return {"id": self.id(field), "size": "xs", **shown}

    def number(self, field: str, label: str, help: str | None = None, **props: Any) -> Component:
        # Values out of range must reach the server, which explains them; clamping would change them unseen.
        typing = {"debounce": True, "hideControls": True, "clampBehavior": "none"}
        return dmc.NumberInput(**self._props(field, label, help) | _HELP_BELOW | typing | props)

    def text(self, field: str, label: str, help: str | None = None, **props: Any) -> Component:
        """Takes effect on Enter, or on leaving the field."""
        return dmc.TextInput(**self._props(field, label, help) | _HELP_BELOW | {"debounce": True} | props)

    def lines(self, field: str, label: str, help: str | None = None, **props: Any) -> Component:
        typing = {"debounce": _TYPING_PAUSE, "autosize": True, "maxRows": 8}
        return dmc.Textarea(**self._props(field, label, help) | _HELP_BELOW | typing | props)

    def choice(
        self, field: str, label: str, options: Mapping[str, str], help: str | None = None, **props: Any
    ) -> Component:
        """`options` maps values to their labels."""
        own = {"data": _options(options), "allowDeselect": False, "checkIconPosition": "right"}
        return dmc.Select(**self._props(field, label, help, None) | _HELP_BELOW | own | props)

    def choices(
        self, field: str, label: str, options: Mapping[str, str], help: str | None = None, **props: Any
    ) -> Component:
        own = {"data": _options(options), "checkIconPosition": "right"}
        return dmc.MultiSelect(**self._props(field, label, help, []) | _HELP_BELOW | own | props)

    def flag(self, field: str, label: str, help: str | None = None) -> Component:
        checked = bool(self.values.get(field))
        return dmc.Checkbox(
            id={"form": self.name, "flag": field}, label=label, description=help, checked=checked, size="xs"
        )

    def charts(self, offered: Sequence[type[Chart]]) -> Component:
        """The field "charts": any of the offered ones, of which the first is recommended."""
        badge = html.Span(" recommended", className="badge")
        boxes = [
            dmc.Checkbox(
                value=chart.name,
                label=html.Span(
                    [chart.title, *([badge] if chart is offered[0] and len(offered) > 1 else [])]
                ),
                description=chart.card.tagline,
                size="xs",
            )
            for chart in offered
        ]
        chosen = list(self.values.get("charts") or [])
        return dmc.CheckboxGroup(
            html.Div(boxes, className="stack tight"),
            id=self.id("charts"),
            value=chosen,
            **{"aria-label": "Charts"},
        )

    def setting(self, one: Setting) -> Component:
        """The field of a declared setting. `callbacks.forms.setting_values` reads it back."""
        if one.name == "intervals":
            waits = [
                self.number(name, label, "× the usual interval", step=0.1) for name, label in WAITS.items()
            ]
            return html.Div([self.flag(one.name, one.label, one.help), columns(*waits)], className="reveals")
        if one.repeats:
            return self.choices(one.name, one.label, one.choices, one.help)
        if one.choices:
            options = {str(value): label for value, label in one.choices.items()}
            return self.choice(one.name, one.label, options, one.help)
        if one.kind in (int, float):
            return self.number(one.name, one.label + ", %" * one.percent, one.help, step=one.step)
        return (self.flag if one.kind is bool else self.text)(one.name, one.label, one.help)

    def settings(self, declared: Iterable[Setting]) -> list[Component]:
        """Numbers that follow each other stand side by side."""
        fields: list[Component] = []
        for numeric, group in groupby(
            declared, lambda one: type(one.default) in (int, float) and not one.choices
        ):
            own = list(map(self.setting, group))
            fields += [columns(*own[i : i + 2]) for i in range(0, len(own), 2)] if numeric else own
        return fields

    def typed_model(self, fields: Iterable[TypedField]) -> list[Component]:
        return [self.lines(*one) for one in fields]

    def edition(self, number: int) -> Component:
        """Tells this drawing of a side panel from earlier ones."""
        return dcc.Store(id=f"{self.name}-edition", data=number)


def by_prominence(declared: Mapping[str, Setting]) -> tuple[list[Setting], list[Setting]]:
    """The settings that are always on view, and those that are folded away."""
    return [one for one in declared.values() if not one.expert], [
        one for one in declared.values() if one.expert
    ]


def parameter_options(parameters: Iterable[Parameter]) -> dict[str, str]:
    return {parameter.key: sentence_case(parameter.label) for parameter in parameters}


def _options(options: Mapping[str, str]) -> list[dict[str, str]]:
    return [{"value": value, "label": label} for value, label in options.items()]
