"""What any callback can do for the user: show a message or a dialog, fill a place, send a file."""

import base64
import re
from collections.abc import Sequence
from typing import Any

from dash import set_props

from layouts.components import Id
from profmon_core.charts.monitoring import Result
from profmon_core.report import statistics_csv, statistics_workbook
from profmon_core.rules import Judgements
from server.jobs import explained


def notify(message: str, *, problem: bool = False) -> None:
    looks = {"color": "orange", "autoClose": 15_000} if problem else {"autoClose": 4000}
    closing = {"closeButtonProps": {"aria-label": "Close"}, "withBorder": True}
    set_props(
        "notifications",
        {"sendNotifications": [{"action": "show", "message": message} | looks | closing]},
    )


def report_error(error: Exception) -> None:
    """Dash calls this for any exception that a callback lets out."""
    notify(explained(error), problem=True)


def fill(place: Id, children: Any) -> None:
    set_props(place, {"children": children})


def open_dialog(title: str, *children: Any) -> None:
    set_props("dialog", {"title": title, "opened": True})
    fill("dialog-body", list(children))


def close_dialog() -> None:
    set_props("dialog", {"opened": False})


def go_to(address: str) -> None:
    set_props("address", {"href": address})


def reopen_page(key: str) -> None:
    """Draw the page anew from its address. `key` is the tab's."""
    set_props("tab", {"data": key})


def send_file(stem: str, suffix: str, content: bytes | str) -> None:
    """The stem may be a user's text, so only its plain characters are kept."""
    name = re.sub(r"[^\w-]+", "-", stem).strip("-")[:80] or "profmon"
    body = content.encode() if isinstance(content, str) else content
    file = {"filename": name + suffix, "content": base64.b64encode(body).decode(), "base64": True}
    set_props("download", {"data": file})


def send_statistics(stem: str, kind: str, results: Sequence[Result], judgements: Judgements) -> None:
    """`kind` is "csv" or "excel"."""
    suffix, write = (".csv", statistics_csv) if kind == "csv" else (".xlsx", statistics_workbook)
    send_file(stem, f"-statistics{suffix}", write(results, judgements))
