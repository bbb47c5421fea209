"""Colours, and text that is safe to hand to Plotly."""

import html
from collections.abc import Iterable

ACCENT = "#4c6ef5"
SIGNAL = "#f03e3e"  # for signals alone
MUTED = "#98a1ab"
GRID = "rgba(134,142,150,0.16)"
SHADE = "rgba(134,142,150,0.12)"
ACCENT_SHADE = "rgba(76,110,245,0.12)"
INK = "#495057"  # the page's style sheet lightens this exact colour in dark mode
HIGHLIGHT = "#f08c00"
SERIES = (ACCENT, "#0ca678", HIGHLIGHT, "#ae3ec9", "#1098ad", "#868e96", "#74b816", "#a9714b")
DASHES = ("solid", "dash", "dot", "dashdot")
FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif"

CONFIG = {
    "showSendToCloud": False,
    "displaylogo": False,
    "responsive": True,
    "modeBarButtonsToRemove": ["lasso2d", "select2d", "autoScale2d", "zoomIn2d", "zoomOut2d"],
    "toImageButtonOptions": {"filename": "profmon", "scale": 2},
}


def plain(text: str, most: int = 60) -> str:
    """Users' text for a figure, where Plotly would otherwise read tags, templates and TeX."""
    short = text if len(text) <= most else text[: most - 1] + "…"
    return html.escape(short, quote=False).replace("%", "&#37;").replace("$", "&#36;")


def number(value: float, digits: int = 4) -> str:
    return f"{value:.{digits}g}".replace("-", "−")


def distinct_numbers(values: Iterable[float]) -> list[str]:
    """Labels with enough digits to tell the values apart, even far from zero."""
    given = list(values)
    low, high = min(given), max(given)
    digits = 4
    while digits < 15 and 0 < high - low < max(abs(low), abs(high)) * 10 ** (2 - digits):
        digits += 1
    return [number(value, digits) for value in given]


def series_colour(index: int) -> str:
    return SERIES[index % len(SERIES)]
