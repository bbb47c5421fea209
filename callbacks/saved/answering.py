"""Reading a dialog's answers, and telling the user in that dialog what is wrong with them."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from dash import ALL, Input, State, callback

from callbacks.feedback import close_dialog, fill
from callbacks.forms import clicked, form_fields, form_values
from layouts.components import alert
from layouts.saved.dialogs import ANSWERS
from profmon_core.problems import InputError

ANSWER_FIELDS = form_fields(ANSWERS, State)


@contextmanager
def answers() -> Iterator[dict[str, Any]]:
    """Closes the dialog, unless the block refuses the answers. A field left empty is ""."""
    try:
        yield defaultdict(str, {field: value or "" for field, value in form_values(ANSWERS).items()})
    except InputError as error:
        fill("saved-problem", alert(str(error)))
    else:
        close_dialog()


@callback(Input({"dismiss": ALL}, "n_clicks"), prevent_initial_call=True)
def dismiss(_: Any) -> None:
    if clicked():
        close_dialog()
