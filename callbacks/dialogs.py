"""Reading a dialog's answers, and telling the user in that dialog what is wrong with them."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from callbacks.dispatch import Buttons
from callbacks.feedback import close_dialog, fill
from callbacks.forms import form_values
from callbacks.workspace import Workspace
from layouts.components import alert
from layouts.dialogs import ANSWERS
from profmon_core.problems import InputError


@contextmanager
def answers(*, last: bool = True) -> Iterator[dict[str, Any]]:
    """Closes the dialog at its `last` step, unless the block refuses the answers. An empty field is ""."""
    try:
        yield defaultdict(str, {field: value or "" for field, value in form_values(ANSWERS).items()})
    except InputError as error:
        fill("saved-problem", alert(str(error)))
    else:
        if last:
            close_dialog()


Buttons("dialog", Workspace).on("close")(lambda *_: close_dialog())
