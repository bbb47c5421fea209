"""New samples from a person: typed, pasted or uploaded, and then confirmed."""

from dash import Input, State, callback, set_props

from callbacks.feedback import notify, open_dialog
from callbacks.forms import TAB, form_fields, form_values, tab_of
from callbacks.saved.answering import answers
from callbacks.saved.state import BUSY, MONITOR, Visit
from layouts.components import upload_id
from layouts.saved import dialogs
from layouts.saved.side import READINGS
from profmon_core.problems import InputError, counted
from profmon_core.store import History
from profmon_core.store.incoming import Batch, read_batch, typed_batch
from server.services import saved_monitors

READING_FIELDS = form_fields(READINGS.name, State)


def _typed(field: str) -> str:
    return form_values(READINGS.name).get(field) or ""


@callback(
    Input(upload_id("samples"), "data"),
    MONITOR,
    TAB,
    *READING_FIELDS,
    running=BUSY,
    prevent_initial_call=True,
)
def uploaded(arrived: int | None, shown: object, key: str, *fields: object) -> None:
    if arrived:
        visit = Visit(tab_of(key), shown)
        history, (name, content) = visit.history(), visit.tab.take_upload()
        _offer(visit, history, read_batch(content, name, history, _typed("id")))


def offer_typed(visit: Visit) -> None:
    history = visit.history()
    _offer(visit, history, typed_batch(_typed("readings"), history, _typed("id")))


def _offer(visit: Visit, history: History, batch: Batch) -> None:
    if new := saved_monitors().unseen(visit.monitor_id, batch.samples):
        visit.state.pending = visit.monitor_id, new
        open_dialog("Check the new samples", *dialogs.adding(history, batch, new))
    else:
        notify(
            f"Nothing is new: the monitor has {history.data.named(*(s.id for s in batch.samples))} already."
        )


def add_offered(visit: Visit) -> None:
    with answers():
        if (pending := visit.state.pending) is None:
            raise InputError("The server no longer has these samples. Cancel, and add them again.")
        receipt = saved_monitors().append(*pending)
        visit.state.pending = None
        for field in ("id", "readings"):
            set_props(READINGS.id(field), {"value": ""})
        notify(f"Added {counted(len(receipt.added), 'sample')}.")
