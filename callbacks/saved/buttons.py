"""What each button of the Saved page does. Those that change a monitor open a dialog first."""

from typing import Any

from callbacks.dispatch import Buttons
from callbacks.feedback import open_dialog, send_file, send_statistics
from callbacks.saved.events import offer, typed
from callbacks.saved.page import look_at
from callbacks.saved.state import BUSY, MONITOR, SavedState, monitor_id, shown_history
from layouts.dialogs import ANSWERS
from layouts.saved import dialogs
from layouts.saved.side import READINGS
from profmon_core.monitoring.lengthening import lengthening_of
from profmon_core.problems import InputError
from profmon_core.report import profiles_csv
from profmon_core.report.saved_monitor import monitor_report
from profmon_core.rules import taught_among
from profmon_core.rules.taught.marks import examples_among
from profmon_core.store.intake.batches import typed_batch
from server.authors import name_or_address, usual_name
from server.services import saved_monitors, unattended
from server.tabs import Tab

BUTTONS = Buttons("saved", SavedState, ANSWERS, READINGS.name, states=[MONITOR], running=BUSY)


@BUTTONS.on("ask")
def _ask(tab: Tab, state: SavedState, question: str) -> None:
    if question == "delete":  # which must work on a monitor that cannot be read
        for summary in saved_monitors().summaries():
            if summary.id == monitor_id():
                open_dialog("Delete this monitor?", *dialogs.deleting(summary))
        return
    history, by = shown_history(), usual_name()
    match question:
        case "rename":
            open_dialog("Rename the monitor", *dialogs.renaming(history.summary, by))
        case "note":
            open_dialog("Add a note", *dialogs.noting(history.summary, by))
        case "acknowledge" if history.open_signals:
            open_dialog("Acknowledge the signal", *dialogs.acknowledging(history, by))
        case "restart":
            open_dialog("Restart the chart", *dialogs.restarting(history.summary, by))
        case "baseline" if len(history.data):
            open_dialog("Set a new baseline", *dialogs.rebasing(history, by))
        case "refit" if baseline := history.analysis.baseline:
            taught = [*examples_among(taught_among(history.rules), baseline.data)]
            open_dialog("Set a new baseline", *dialogs.rebasing(history, by, taught))
        case "lengthen":
            if (found := lengthening_of(history.periods[-1].analysis)) is None:
                raise InputError("The latest samples speak against that. Use “New baseline…” to choose one.")
            open_dialog("Set a new baseline", *dialogs.rebasing(history, by, [*found.left_out], found.span))
        case "look":
            open_dialog("Diagnose at a sample", *dialogs.looking(history))
        case "correct" if history.stored_ids:
            alarm = history.stored_ids[-1] if history.alarm is None else history.data.ids[history.alarm]
            open_dialog("Correct a sample", *dialogs.choosing_sample(history, state.looked_at or alarm))
        case "unspecify":
            open_dialog("Remove the specification?", *dialogs.unspecifying(history.summary, by))
        case "gap" | "silence":
            open_dialog("Set the expected gap", *dialogs.expecting(history.summary, by))
        case "set-aside" if inbox := unattended().inbox:
            names = [name for name, _ in inbox.status(history.summary.id).problems]
            asked = dialogs.setting_aside(history.summary, state.unread.keep(names), names, by)
            open_dialog("Set these files aside?", *asked)
        case "take-earlier" if earlier := _earlier_files():
            open_dialog("Take these files in?", *dialogs.taking_earlier(history.summary, earlier, by))
        case "decline-earlier" if earlier := _earlier_files():
            open_dialog("Set these files aside?", *dialogs.declining_earlier(history.summary, earlier, by))


def _earlier_files() -> tuple[str, ...]:
    inbox = unattended().inbox
    return inbox.status(monitor_id()).earlier if inbox else ()


@BUTTONS.on("test-alerts")
def _test_alerts(tab: Tab, state: SavedState, _: Any) -> None:
    for courier in unattended().couriers:
        courier.test(name_or_address())


@BUTTONS.on("stop-looking")
def _stop_looking(tab: Tab, state: SavedState, _: Any) -> None:
    look_at(state, None)


@BUTTONS.on("typed")
def _typed(tab: Tab, state: SavedState, _: Any) -> None:
    history = shown_history()
    offer(state, history, typed_batch(typed("readings"), history, typed("id")))


@BUTTONS.on("download")
def _download(tab: Tab, state: SavedState, what: str) -> None:
    history = shown_history()
    name = history.summary.name
    match what:
        case "data":
            send_file(name, "-samples.csv", profiles_csv(history.data))
        case "csv" | "excel":
            send_statistics(name, what, history.results, history.judgements)
        case "export":
            send_file(name, "-monitor.json", saved_monitors().export(monitor_id()))
        case "report":
            send_file(name, "-report.html", monitor_report(history))
