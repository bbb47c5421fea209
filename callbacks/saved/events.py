"""Files that are uploaded on the Saved page, and clicks on its chart."""

from typing import Any

from dash import ALL, Input, State, callback, ctx

from callbacks.feedback import go_to, notify, open_dialog
from callbacks.forms import TAB, form_fields, form_values, tab_of
from callbacks.saved.page import look_at
from callbacks.saved.state import BUSY, MONITOR, SavedState, shown_history
from layouts.components import upload_id
from layouts.saved import dialogs
from layouts.saved.side import READINGS, monitor_address
from profmon_core.figures.sample_axis import SampleAxis
from profmon_core.specification import read_requirements
from profmon_core.store import History
from profmon_core.store.intake.batches import Batch, read_batch
from server.authors import name_or_address, usual_name
from server.services import saved_monitors


@callback(Input(upload_id("monitor"), "data"), TAB, running=BUSY, prevent_initial_call=True)
def monitor_uploaded(arrived: int | None, key: str) -> None:
    if arrived:
        store = saved_monitors()
        monitor = store.import_(tab_of(key).take_upload().content, by=name_or_address())
        names = {summary.id: summary.name for summary in store.summaries()}
        twin = next((other for other in names if other != monitor and names[other] == names[monitor]), None)
        go_to(monitor_address(monitor))
        advice = f" Monitor {twin} has the same name, so you may want to rename one." if twin else ""
        notify(f"It is imported as monitor {monitor}.{advice}")


@callback(
    Input(upload_id("samples"), "data"),
    TAB,
    MONITOR,
    *form_fields(READINGS.name, State),
    running=BUSY,
    prevent_initial_call=True,
)
def samples_uploaded(arrived: int | None, key: str, *states: object) -> None:
    if arrived:
        history, (name, content) = shown_history(), tab_of(key).take_upload()
        offer(tab_of(key).state(SavedState), history, read_batch(content, name, history, typed("id")))


@callback(Input(upload_id("limits"), "data"), TAB, MONITOR, running=BUSY, prevent_initial_call=True)
def limits_uploaded(arrived: int | None, key: str, shown: object) -> None:
    if arrived:
        history, (name, content) = shown_history(), tab_of(key).take_upload()
        requirements = read_requirements(content, name)
        conformance = history.held_against(requirements)
        ticket = tab_of(key).state(SavedState).limits.keep((name, requirements))
        open_dialog(
            "Check the specification",
            *dialogs.specifying(history.summary, ticket, name, conformance, usual_name()),
        )


@callback(Input({"saved-graph": ALL}, "clickData"), TAB, MONITOR, prevent_initial_call=True)
def point_clicked(_: Any, key: str, shown: object) -> None:
    if click := ctx.triggered[0]["value"]:
        data = shown_history().data
        look_at(tab_of(key).state(SavedState), data.ids[SampleAxis(data).position(click["points"][0]["x"])])


def typed(field: str) -> str:
    return form_values(READINGS.name).get(field) or ""


def offer(state: SavedState, history: History, batch: Batch) -> None:
    """Show new samples, for the user to confirm."""
    if new := saved_monitors().unseen(history.summary.id, batch.samples):
        open_dialog("Check the new samples", *dialogs.adding(history, state.samples.keep(new), batch, new))
    else:
        notify(
            f"Nothing is new: the monitor has {history.data.named(*(s.id for s in batch.samples))} already."
        )
