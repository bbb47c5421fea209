"""A dialog's fields for one sample's labels, and what was typed into them."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

from dash.development.base_component import Component

from layouts.components import columns, folded
from layouts.fields import Form
from profmon_core.labels import Label, label_text
from profmon_core.problems import InputError
from profmon_core.quotes import quoted

_PREFIX = "label-"  # then the name in hexadecimal, since it may hold any character
_MOST_EMPTY = 9
_IN_A_ROW = 3


def label_fields(form_name: str, own: Mapping[str, Label], usual: Iterable[str]) -> list[Component]:
    """One for each of the sample's `own` labels, and empty ones for the `usual` names that it lacks."""
    names = dict.fromkeys([*usual, *own])  # so that every sample's fields stand in one order
    shown = {*own, *islice((name for name in names if name not in own), _MOST_EMPTY)}
    fields = {name: _PREFIX + name.encode().hex() for name in names if name in shown}
    form = Form(form_name, {field: label_text(own.get(name)) for name, field in fields.items()})
    boxes = [
        form.text(field, name, debounce=False, className="saved-label") for name, field in fields.items()
    ]
    new = columns(
        form.text("new-label", "Label", "Such as lot or operator", debounce=False),
        form.text("new-value", "Its value", "Text or a number", debounce=False),
    )
    rows = [columns(*boxes[first : first + _IN_A_ROW]) for first in range(0, len(boxes), _IN_A_ROW)]
    return [*rows, folded("Add another label" if boxes else "Add a label", new)]


def label_answers(given: Mapping[str, Any]) -> dict[str, str]:
    texts = {
        bytes.fromhex(field.removeprefix(_PREFIX)).decode(): text
        for field, text in given.items()
        if field.startswith(_PREFIX)
    }
    name, text = given.get("new-label", "").strip(), given.get("new-value", "").strip()
    if name and not text:
        raise InputError(f"Type a value for the label {quoted(name)}, or empty its name.")
    if text and not name:
        raise InputError(f"Type a name for the label whose value is {quoted(text)}.")
    return texts | ({name: text} if name else {})
