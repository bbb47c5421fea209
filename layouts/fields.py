"""Form fields. `callbacks.forms` reads all the fields of a form at once, by name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from layouts.components import columns
from profmon_core.charts.base import Chart

Values = Mapping[str, Any]

_TYPING_PAUSE = 450  # ms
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
        typing = {"debounce": _TYPING_PAUSE, "hideControls": True, "clampBehavior": "none"}
        return dmc.NumberInput(**self._props(field, label, help) | _HELP_BELOW | typing | props)

    def text(self, field: str, label: str, help: str | None = None, **props: Any) -> Component:
        """Takes effect on Enter, or on leaving the field."""
        return dmc.TextInput(**self._props(field, label, help) | _HELP_BELOW | {"debounce": True} | props)

    def lines(self, field: str, label: str, help: str | None = None, **props: Any) -> Component:
        typing = {"debounce": 2 * _TYPING_PAUSE, "autosize": True, "maxRows": 8}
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

    # The fields below are those that `callbacks.forms.chart_settings` reads.

    def smoothing_and_arl(self) -> Component:
        return columns(
            self.number("smoothing", "Smoothing λ", "Lower sees small shifts sooner", step=0.05),
            self.number("arl0", "In-control ARL", "Average samples per false alarm", step=50),
        )

    def intervals(self) -> list[Component]:
        help = "Sample sooner while the chart is above a warning limit. For ELR and MEWMA."
        waits = columns(
            self.number("short_wait", "Short wait", "× the usual interval", step=0.1),
            self.number("long_wait", "Long wait", "× the usual interval", step=0.1),
        )
        return [
            html.Div(
                [self.flag("intervals", "Variable sampling intervals", help), waits], className="reveals"
            )
        ]

    def startup(self) -> Component:
        options = {"exact": "Exact (recommended)", "asymptotic": "Asymptotic, as in the papers' tables"}
        return self.choice(
            "startup", "Start-up", options, "How Max-MEWMA and EWMA-GLM scale their first samples"
        )

    def typed_model(self, kind: str, responses: int = 1) -> list[Component]:
        """The texts that `analysis.typed_model` reads."""
        if kind == "logistic":
            return [
                self.lines(
                    "coefficients", "Coefficients of the log odds", "The intercept, then one for each x"
                ),
                self.lines("means", "Predictor means", "One for each x"),
                self.lines("scatter", "Predictors' σ", "One for each x, or their covariance matrix"),
            ]
        several = responses > 1
        order = "Intercept, slope, then any higher powers" + ("; a line for each response" if several else "")
        spread = (
            "One for each response, or their covariance matrix" if several else "About the in-control curve"
        )
        return [self.lines("coefficients", "Coefficients", order), self.lines("scatter", "Scatter σ", spread)]


def _options(options: Mapping[str, str]) -> list[dict[str, str]]:
    return [{"value": value, "label": label} for value, label in options.items()]
