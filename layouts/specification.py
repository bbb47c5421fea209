"""Samples against a specification, on any page. It stands apart from the control verdict."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.components import card, folded, graph, note, table
from profmon_core.figures.specification import specification_figure
from profmon_core.specification import Conformance

_MOST_ROWS = 100


def specification_line(conformance: Conformance) -> Component:
    """For the place below the control verdict."""
    words: list[Any] = [html.Strong(conformance.headline), " ", " ".join(conformance.findings)]
    return html.P(words, className=f"conformance {conformance.state}")


def specification_card(conformance: Conformance, *actions: Any) -> Component:
    caption = (
        "The limits say whether a sample is good, and the control chart says whether the process has "
        "changed. Either can pass while the other fails."
    )
    parts = [note(caption), graph(specification_figure(conformance))]
    if count := len(conformance.beyond_curves):
        title = f"The latest {_MOST_ROWS} samples outside" if count > _MOST_ROWS else "The samples outside"
        parts.append(folded(title, table(*conformance.outside_table(_MOST_ROWS), title), open=count <= 5))
    return card("Specification", *parts, actions=actions, wide=True, **{"data-panel": "specification"})
