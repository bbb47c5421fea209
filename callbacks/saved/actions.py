"""What each button of the Saved page does."""

from typing import Any

from dash import ALL, Input, callback, ctx, set_props

from callbacks.feedback import go_to, notify, open_dialog
from callbacks.forms import TAB, clicked, tab_of
from callbacks.saved.adding import READING_FIELDS, add_offered, offer_typed
from callbacks.saved.answering import ANSWER_FIELDS, answers
from callbacks.saved.downloads import download
from callbacks.saved.rebasing import start_rebasing
from callbacks.saved.showing import show
from callbacks.saved.state import BUSY, MONITOR, Visit
from layouts.saved import dialogs
from profmon_core.figures.sample_axis import SampleAxis
from server.services import saved_monitors


@callback(
    Input({"saved": ALL, "argument": ALL}, "n_clicks"),
    MONITOR,
    TAB,
    *ANSWER_FIELDS,
    *READING_FIELDS,
    running=BUSY,
    prevent_initial_call=True,
)
def pressed(_: Any, shown: object, key: str, *fields: Any) -> None:
    if not (button := clicked()):
        return
    visit, argument = Visit(tab_of(key), shown), button["argument"]
    match button["saved"]:
        case "ask":
            _ask(visit, argument)
        case "download":
            download(visit, argument)
        case "typed":
            offer_typed(visit)
        case "add":
            add_offered(visit)
        case "stop-looking":
            _look_at(visit, None)
        case act:
            with answers() as given:
                _confirm(visit, act, argument, given)


def _ask(visit: Visit, question: str) -> None:
    if question == "delete":  # which must work on a monitor that cannot be read
        for summary in saved_monitors().summaries():
            if summary.id == visit.monitor_id:
                open_dialog("Delete this monitor?", *dialogs.deleting(summary))
        return
    history = visit.history()
    match question:
        case "rename":
            open_dialog("Rename the monitor", *dialogs.renaming(history.summary))
        case "note":
            open_dialog("Add a note", *dialogs.noting())
        case "acknowledge" if history.open_signals:
            open_dialog("Acknowledge the signal", *dialogs.acknowledging(history))
        case "restart":
            open_dialog("Restart the chart", *dialogs.restarting())
        case "baseline" if len(history.data):
            open_dialog("Set a new baseline", *dialogs.rebasing(history))
        case "look":
            open_dialog("Diagnose at a sample", *dialogs.looking(history))


def _confirm(visit: Visit, act: str, argument: Any, given: dict[str, Any]) -> None:
    """The page's polling then shows the change, as it does one made from anywhere else."""
    store, monitor_id = saved_monitors(), visit.monitor_id
    match act:
        case "rename":
            store.rename(monitor_id, given["name"])
        case "note":
            store.note(monitor_id, given["note"])
            notify("The note is in the log, below the chart.")
        case "acknowledge":
            store.acknowledge(monitor_id, given["note"], seen=int(argument))
        case "restart":
            store.restart(monitor_id, given["note"])
        case "baseline":
            start_rebasing(visit, given)
        case "look":
            _look_at(visit, given["sample"].strip())
        case "delete":
            store.delete(monitor_id)
            visit.state.looked_at = None
            set_props("saved-monitor", {"data": None})
            go_to("/saved")
            notify("The monitor is deleted.")


def _look_at(visit: Visit, sample: str | None) -> None:
    visit.history().analysis_at(sample)  # refuses a sample that is not on the chart
    visit.state.looked_at = sample
    show(visit)


@callback(Input({"saved-graph": ALL}, "clickData"), MONITOR, TAB, prevent_initial_call=True)
def point_clicked(_: Any, shown: object, key: str) -> None:
    if click := ctx.triggered[0]["value"]:
        visit = Visit(tab_of(key), shown)
        data = visit.history().data
        _look_at(visit, data.ids[SampleAxis(data).position(click["points"][0]["x"])])
