"""What each button of the Saved page does. The page's polling then shows the change, as it does any other."""

from typing import Any

from dash import set_props

from callbacks.dialogs import answers
from callbacks.dispatch import Buttons
from callbacks.feedback import go_to, notify, open_dialog, send_file, send_statistics
from callbacks.job_slot import JobSlot
from callbacks.saved.events import offer, typed
from callbacks.saved.page import look_at
from callbacks.saved.state import BUSY, MONITOR, SavedState, monitor_id, shown_history
from layouts.saved import dialogs
from layouts.saved.dialogs import ANSWERS
from layouts.saved.side import READINGS
from profmon_core.problems import InputError, counted
from profmon_core.report import profiles_csv
from profmon_core.report.saved_monitor import monitor_report
from profmon_core.store.incoming import typed_batch, typed_replacement
from profmon_core.store.periods import baseline_between, period_from_baseline
from profmon_core.store.texts import checked_note
from server.authors import name_or_address, signed, usual_name
from server.jobs import Job
from server.services import saved_monitors, services, unattended
from server.tabs import Tab

BUTTONS = Buttons("saved", SavedState, ANSWERS, READINGS.name, states=[MONITOR], running=BUSY)
_REBASING: JobSlot[None] = JobSlot(
    "rebasing", lambda *_: notify("The new baseline applies from the next sample.")
)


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
            open_dialog("Add a note", *dialogs.noting(by))
        case "acknowledge" if history.open_signals:
            open_dialog("Acknowledge the signal", *dialogs.acknowledging(history, by))
        case "restart":
            open_dialog("Restart the chart", *dialogs.restarting(by))
        case "baseline" if len(history.data):
            open_dialog("Set a new baseline", *dialogs.rebasing(history, by))
        case "look":
            open_dialog("Diagnose at a sample", *dialogs.looking(history))
        case "correct" if history.stored_ids:
            alarm = history.stored_ids[-1] if history.alarm is None else history.data.ids[history.alarm]
            open_dialog("Correct a sample", *dialogs.choosing_sample(history, state.looked_at or alarm))
        case "unspecify":
            open_dialog("Remove the specification?", *dialogs.unspecifying(by))
        case "set-aside":
            open_dialog("Set these files aside?", *dialogs.setting_aside(by))


@BUTTONS.on("answer")
def _answer(tab: Tab, state: SavedState, question: str) -> None:
    store = saved_monitors()
    with answers() as given:
        match question:
            case "rename":
                store.rename(monitor_id(), given["name"], by=signed(given["by"]))
            case "note":
                store.note(monitor_id(), given["note"], by=signed(given["by"]))
                notify("The note is in the log, below the chart.")
            case "restart":
                store.restart(monitor_id(), given["note"], by=signed(given["by"]))
            case "baseline":
                _set_baseline(tab, given)
            case "look":
                look_at(state, given["sample"].strip())
            case "specify":
                if state.limits is None:
                    raise InputError("The server no longer has this file. Cancel, and upload it again.")
                monitor, name, specification = state.limits
                store.specify(monitor, specification, f"From “{name}”.", signed(given["by"]))
            case "unspecify":
                store.specify(monitor_id(), None, "Removed.", signed(given["by"]))
            case "set-aside" if inbox := unattended().inbox:
                inbox.set_aside(monitor_id(), signed(given["by"]))
            case "delete":
                store.delete(monitor_id())
                state.looked_at = None
                set_props("saved-monitor", {"data": None})
                go_to("/saved")
                notify("The monitor is deleted.")


@BUTTONS.on("acknowledge")
def _acknowledge(tab: Tab, state: SavedState, seen: int) -> None:
    with answers() as given:
        saved_monitors().acknowledge(monitor_id(), given["note"], seen=int(seen), by=signed(given["by"]))


@BUTTONS.on("choose-sample")
def _choose_sample(tab: Tab, state: SavedState, _: Any) -> None:
    with answers(last=False) as given:
        history, (sample, void) = (
            shown_history(),
            saved_monitors().sample(monitor_id(), given["sample"].strip()),
        )
        title = f"Correct {history.data.named(sample.id)}"
        open_dialog(title, *dialogs.correcting(history, sample, void, usual_name()))


@BUTTONS.on("correct")
def _correct(tab: Tab, state: SavedState, place: int) -> None:
    with answers() as given:
        history = shown_history()
        sample = history.stored_ids[int(place)]
        replacement = None if given["void"] else typed_replacement(given["points"], sample, history.columns)
        reason, by = checked_note(given["note"], "the reason"), signed(given["by"])
        saved_monitors().correct(monitor_id(), sample, replacement, reason, by, services().engine)
        notify("The chart is recomputed. The original is under “Corrections”, below the log.")


@BUTTONS.on("test-alerts")
def _test_alerts(tab: Tab, state: SavedState, _: Any) -> None:
    for courier in unattended().couriers:
        courier.test(name_or_address())


def _set_baseline(tab: Tab, given: dict[str, Any]) -> None:
    store, history = saved_monitors(), shown_history()
    reason, by = checked_note(given["note"], "the reason"), signed(given["by"])
    exclude = {sample.strip(): reason for sample in given["exclude"].split(",") if sample.strip()}
    baseline = baseline_between(history, given["first"].strip(), given["last"].strip(), exclude)

    def work(job: Job[None]) -> None:
        period = period_from_baseline(history, baseline, job.engine)
        if not job.cancelled:  # stored here, so that it is not lost if the user turns to another page
            store.restart(history.summary.id, reason, period, by=by)

    _REBASING.start(tab, "Setting the new limits. Until then the old ones apply.", work)


@BUTTONS.on("stop-looking")
def _stop_looking(tab: Tab, state: SavedState, _: Any) -> None:
    look_at(state, None)


@BUTTONS.on("typed")
def _typed(tab: Tab, state: SavedState, _: Any) -> None:
    history = shown_history()
    offer(state, history, typed_batch(typed("readings"), history, typed("id")))


@BUTTONS.on("add")
def _add(tab: Tab, state: SavedState, _: Any) -> None:
    with answers():
        if state.pending is None:
            raise InputError("The server no longer has these samples. Cancel, and add them again.")
        receipt, state.pending = saved_monitors().append(*state.pending), None
        for field in ("id", "readings"):
            set_props(READINGS.id(field), {"value": ""})
        notify(f"Added {counted(len(receipt.added), 'sample')}.")


@BUTTONS.on("download")
def _download(tab: Tab, state: SavedState, what: str) -> None:
    history = shown_history()
    name = history.summary.name
    match what:
        case "data":
            send_file(name, "-samples.csv", profiles_csv(history.data))
        case "csv" | "excel":
            send_statistics(name, what, history.results)
        case "export":
            send_file(name, "-monitor.json", saved_monitors().export(monitor_id()))
        case "report":
            send_file(name, "-report.html", monitor_report(history))
