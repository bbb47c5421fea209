"""The Simulator's frame. assets/simulator.js draws its two figures, and callbacks fill the rest."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from layouts.components import alert, button, card, icon, job_status, page, row, waiting
from layouts.simulator import action
from profmon_core.figures.simulator_charts import WINDOW
from profmon_core.figures.style import CONFIG

_SPEEDS = (1, 2, 5, 10, 20)


def simulator_page(side: list[Any], edition: int, problem: str | None) -> Component:
    """`problem` says what was wrong with the address."""
    refusal = problem and alert(f"This link cannot be used, so these are the defaults. {problem}")
    stage = [
        _charts_card(),
        card("Newest sample", _plot("newest", "The newest sample over the in-control model")),
        card("Scoreboard", html.Div(waiting("Setting the limits…"), id="simulator-scoreboard")),
    ]
    screen = [
        _toolbar(),
        html.Div(refusal, id="simulator-refusal"),
        job_status("limits"),
        html.Div(id="simulator-unused"),
        html.Div(id="simulator-story"),
        html.Div(waiting("Preparing the charts…"), id="simulator-verdict"),
        html.Div(id="simulator-parts"),
        html.Div(stage, className="stage"),
    ]
    results = [html.Div(screen, className="screen"), html.Div(id="simulator-evidence", className="stack")]
    stores = [dcc.Store(id=f"simulator-{name}") for name in ("opened", "cue", "request", "frame")]
    settings = dcc.Store(id="simulator-drawing", data={"config": CONFIG, "shown": WINDOW, "edition": edition})
    plotly_loader = html.Div(dcc.Graph(), hidden=True)  # Dash fetches Plotly only for a page with a graph
    frame = page("Simulator", [html.Div(side, id="simulator-side")], results)
    return html.Div([frame, *stores, settings, plotly_loader], id="simulator")


def _toolbar() -> Component:
    speed = dmc.SegmentedControl(
        id="simulator-speed",
        data=[str(speed) for speed in _SPEEDS],
        value="2",
        size="xs",
        **{"aria-label": "Samples a second"},
    )
    glyphs = html.Span([icon("play"), icon("pause")], className="play-glyphs")
    playing = [
        dmc.Button("Play", id="simulator-play", leftSection=glyphs, size="xs", w=88, disabled=True),
        button("Step", "simulator-step", glyph="step", disabled=True),
        action("Reset", "reset", glyph="reset"),
        speed,
        html.Span("samples a second", className="note"),
    ]
    sharing = [
        button("Copy link", "simulator-copy", glyph="link"),
        action("Samples", "samples", glyph="download", **{"aria-label": "Download the samples"}),
        action("Model", "model", glyph="download", **{"aria-label": "Download the model"}),
        action("Open in Monitor", "monitor", glyph="arrow"),
    ]
    return html.Div([row(*playing), row(*sharing)], className="card-head")


def _charts_card() -> Component:
    status = row(
        html.H2("No samples yet", id="simulator-count"), html.Span(id="simulator-next", className="note")
    )
    whole = button("Show the whole run", "simulator-whole", variant="subtle", size="compact-xs")
    return card(None, html.Div([status, whole], className="card-head"), _plot("charts", "The control charts"))


def _plot(name: str, label: str) -> Component:
    described: dict[str, Any] = {"role": "figure", "aria-label": label}
    return html.Div(html.Div(id=f"simulator-{name}"), className="live-plot", **described)
