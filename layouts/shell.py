"""The frame around every page."""

from collections.abc import Sequence

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from layouts.components import dialog, icon, waiting
from profmon_core.figures.style import FONT

WALL = "/wall"  # a page of its own, outside Dash

_THEME = {
    "primaryColor": "indigo",
    "primaryShade": {"light": 7, "dark": 7},
    "fontFamily": FONT,
    "defaultRadius": "md",
    "cursorType": "pointer",
    "respectReducedMotion": True,
}


def shell() -> Component:
    toggle = dmc.ColorSchemeToggle(
        lightIcon=icon("moon"),
        darkIcon=icon("sun"),
        variant="subtle",
        color="gray",
        size="lg",
        **{"aria-label": "Switch between light and dark"},
    )
    brand = dcc.Link([html.Img(src="/assets/icons/logo.svg", alt=""), "profmon"], href="/", className="brand")
    return dmc.MantineProvider(
        [
            dcc.Location(id="address", refresh="callback-nav"),
            dcc.Store(id="tab"),
            dcc.Download(id="download"),
            dmc.NotificationContainer(id="notifications", position="bottom-right"),
            dialog("", "dialog"),
            html.Header([brand, html.Nav(id="navigation"), toggle], className="top-bar"),
            html.Main(html.Div(waiting("Opening…"), className="page-message"), id="page"),
        ],
        theme=_THEME,
        defaultColorScheme="auto",
    )


def navigation(pages: Sequence[tuple[str, str]], current: str) -> list[Component]:
    """`pages` are paths with their titles."""
    return [
        (html.A if path == WALL else dcc.Link)(title, href=path, className="current" * (path == current))
        for path, title in pages
    ]


def missing_page() -> Component:
    back = dcc.Link("Go to the Monitor page", href="/")
    return html.Div([html.H1("There is no such page"), back], className="page-message")
