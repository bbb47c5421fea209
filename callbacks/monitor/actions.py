"""The Monitor page's buttons, and those of them that choose or hand over a result."""

from pathlib import PurePath
from typing import Any

from callbacks.buttons import Buttons
from callbacks.feedback import send_file, send_statistics
from callbacks.monitor.showing import look_at, refresh
from callbacks.monitor.state import Charted, MonitorState
from profmon_core.examples import EXAMPLES
from profmon_core.models.files import model_text
from profmon_core.problems import InputError
from profmon_core.report import profiles_csv, report_html
from server.tabs import Tab

BUTTONS = Buttons("monitor", MonitorState, "paste", "exclusion")


def charted_of(state: MonitorState) -> Charted:
    if state.charted is None:
        raise InputError("The server no longer has this page's work. Reload the page.")
    return state.charted


@BUTTONS.on("example", "variant")
def _example(tab: Tab, state: MonitorState, key: str) -> None:
    state.open_example(EXAMPLES[key])
    refresh(tab, redraw_side=True)


@BUTTONS.on("clear-target")
def _clear_target(tab: Tab, state: MonitorState, _: Any) -> None:
    state.target = None
    refresh(tab)


@BUTTONS.on("first-signal")
def _first_signal(tab: Tab, state: MonitorState, _: Any) -> None:
    look_at(state, None)


@BUTTONS.on("download")
def _download(tab: Tab, state: MonitorState, what: str) -> None:
    source, analysis, _ = charted_of(state)
    stem = source.example.key if source.example else PurePath(source.title).stem
    match what:
        case "data":
            send_file(stem, ".csv", profiles_csv(source.data))
        case "csv" | "excel":
            send_statistics(stem, what, analysis.results)
        case "model":
            send_file(stem, "-model.json", model_text(analysis.model))
        case "report":
            content = source.file and source.file.upload.content
            send_file(stem, "-report.html", report_html(analysis, source.title, content, source.summary))
