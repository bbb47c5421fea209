"""The two ways in which a monitor begins: saved from the Monitor page, or imported."""

from pathlib import PurePath
from typing import Any

from dash import ALL, Input, callback

from callbacks.feedback import go_to, notify, open_dialog
from callbacks.forms import TAB, clicked, tab_of
from callbacks.monitor.actions import charted_of
from callbacks.monitor.state import MonitorState
from callbacks.saved.answering import ANSWER_FIELDS, answers
from callbacks.saved.state import BUSY
from layouts.components import upload_id
from layouts.saved import dialogs
from layouts.saved.side import monitor_address
from server.services import saved_monitors


@callback(Input("save-monitor", "n_clicks"), TAB, prevent_initial_call=True)
def ask_name(clicks: int | None, key: str) -> None:
    if clicks:
        source, analysis, _ = charted_of(tab_of(key).state(MonitorState))
        name = source.example.family if source.example else PurePath(source.title).stem
        open_dialog(
            "Save as monitor", *dialogs.saving(name, len(analysis.data) - analysis.baseline_span.stop)
        )


@callback(Input({"saving": ALL}, "n_clicks"), TAB, *ANSWER_FIELDS, prevent_initial_call=True)
def save(_: Any, key: str, *fields: Any) -> None:
    if clicked():
        with answers() as given:
            source, analysis, settings = charted_of(tab_of(key).state(MonitorState))
            told = [f"From “{source.title}”.", source.summary, *(n.message for n in source.data.notices)]
            monitor_id = saved_monitors().save(
                given["name"],
                analysis,
                settings,
                origin=" ".join(filter(None, told)),
                reading=source.file and source.file.inspection.guessed,
                empty=bool(given["empty"]),
            )
            go_to(monitor_address(monitor_id))


@callback(Input(upload_id("monitor"), "data"), TAB, running=BUSY, prevent_initial_call=True)
def imported(arrived: int | None, key: str) -> None:
    if arrived:
        go_to(monitor_address(saved_monitors().import_(tab_of(key).take_upload().content)))
        notify("The monitor is imported.")
