"""How a monitor's inbox and the server's alerts stand."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.components import alert, card, note, table
from layouts.saved import action
from profmon_core.analysis.troubles import Obstacle, Trouble
from profmon_core.problems import counted, listing

_MOST_TROUBLES = 5
_QUESTIONS = {
    Obstacle.FILES_WAITING: {"take-earlier": "Take them in…", "decline-earlier": "Set them aside…"},
    Obstacle.SILENCE: {"silence": "Set the expected gap…"},
}


def trouble_list(troubles: Sequence[Trouble]) -> list[Component]:
    files = [trouble.message for trouble in troubles if trouble.obstacle is Obstacle.FILE_UNREAD]
    shown = [
        alert(trouble.message, *_offers(trouble), kind="warning")
        for trouble in troubles
        if trouble.obstacle is not Obstacle.FILE_UNREAD
    ]
    if files:
        more = [f"And {len(files) - _MOST_TROUBLES:,} more."] * (len(files) > _MOST_TROUBLES)
        causes = html.Ul(
            [html.Li(cause) for cause in [*files[:_MOST_TROUBLES], *more]], className="saved-files"
        )
        words = [
            html.Strong(f"{counted(len(files), 'file')} in the inbox could not be added in full."),
            causes,
            "Each is read as this monitor's first file was. Correct it, and it is read again by itself. "
            "If the instrument's files have a new form, chart one on the Monitor page and save a new "
            "monitor.",
        ]
        shown.append(
            alert(words, action("Set aside…", "ask", "set-aside", size="compact-xs"), kind="warning")
        )
    return shown


def _offers(trouble: Trouble) -> list[Component]:
    questions = _QUESTIONS.get(trouble.obstacle, {})
    return [action(label, "ask", question, size="compact-xs") for question, label in questions.items()]


def inbox_card(folder: Path, files: int, waiting: Sequence[str]) -> Component:
    unfinished = f" Waiting for the rest of {listing([f'“{name}”' for name in waiting], 3)}." * bool(waiting)
    words: list[Any] = ["Files that appear in ", html.Code(str(folder)), " feed this monitor."]
    return card("Inbox", html.P(words), note(f"It holds {counted(files, 'file')}.{unfinished}"))


def alerts_card(addresses: Sequence[Sequence[str]]) -> Component:
    caption = "They are told of each monitor's signals and bad parts, once for each spell."
    states = table(["Address", "State"], addresses, "The addresses of alerts")
    return card("Alerts", note(caption), states, actions=[action("Send a test", "test-alerts", glyph="bolt")])


def how_to_card(*, inbox: bool, alerts: bool) -> list[Component]:
    """For what the server was started without."""
    offers = ["watch a folder for an instrument's files"] * (not inbox)
    offers += ["send signals by mail, Teams, Slack or a webhook"] * (not alerts)
    words = (
        f"profmon can also {', and '.join(offers)}. That is set when it starts: see “An unattended line” in "
        "its manual."
    )
    return [card("Leave it unattended", note(words))] if offers else []
