"""The labels that a person types for one sample."""

import math
import re
from collections.abc import Mapping

from profmon_core.labels import EXACT_DIGITS, Label, LabelTable, checked_labels, label_text
from profmon_core.numerals import MARKS, is_ambiguous, to_number
from profmon_core.problems import InputError
from profmon_core.quotes import quoted

_CODE = re.compile(rf"0\d|\d{{{EXACT_DIGITS + 1}}}")  # a leading zero, or more digits than a number keeps
_PLAIN_NUMBER = re.compile(r"[+-]?\d+(?:[.,]\d+)?")


def typed_labels(texts: Mapping[str, str], own: Mapping[str, Label], known: LabelTable) -> dict[str, Label]:
    """Those that differ from the sample's `own`, with None for an emptied one. `known` are the monitor's."""
    changed = {name: text.strip() for name, text in texts.items() if text != label_text(own.get(name))}
    return checked_labels({name: _value(name, text, known) for name, text in changed.items()})


def _value(name: str, text: str, known: LabelTable) -> Label:
    """It is text where the monitor's other values are, so that the lot "007" keeps its zeros."""
    usual = next((value for value in known.get(name, ()) if value is not None), None)
    if (
        isinstance(usual, str)
        or _CODE.match(text)
        or not (usual is not None or _PLAIN_NUMBER.fullmatch(text))
    ):
        return text
    if "," in text and is_ambiguous(text):
        raise InputError(
            f"In the label {quoted(name)}, the comma of {quoted(text)} can be read in two ways. Use a point "
            "for decimals, and no thousands separator."
        )
    number = next((own for mark in MARKS if (own := to_number(text, mark)) is not None), math.inf)
    return number if math.isfinite(number) else text
