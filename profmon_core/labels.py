"""A sample's own values, such as its lot, its operator or the ambient temperature.

A table of labels has a column for each name, with one value for each sample. A column holds numbers or
text, never both.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real

from profmon_core.problems import InputError
from profmon_core.quotes import quoted

Label = str | float | None  # None is a missing value
LabelTable = Mapping[str, tuple[Label, ...]]

MOST_LABELS = 50
LONGEST_NAME = 200
LONGEST_TEXT = 1000
EXACT_DIGITS = 15  # a whole number with more may change as a float, or in a spreadsheet


def label_text(value: Label) -> str:
    """As a label is shown: 7 and not 7.0, with every digit, and nothing where it is missing."""
    if value is None or isinstance(value, str):
        return value or ""
    return repr(float(value)).removesuffix(".0")


def label_column(values: Iterable[Label]) -> tuple[Label, ...]:
    """Numbers that stand among words become text too."""
    column = tuple(values)
    if {str, float} <= set(map(type, column)):
        return tuple(None if value is None else label_text(value) for value in column)
    return column


def label_table(samples: Sequence[Mapping[str, Label]]) -> dict[str, tuple[Label, ...]]:
    """The table of these samples' labels. It is the reverse of `Profiles.labels_at`."""
    names = dict.fromkeys(name for own in samples for name in own)
    return {name: label_column(own.get(name) for own in samples) for name in names}


def checked_labels(given: object) -> dict[str, Label]:
    """One sample's labels, from outside. Raises `InputError` for any that cannot be kept."""
    if not isinstance(given, Mapping):
        raise InputError('Labels are names with their values, such as {"lot": "A7", "ambient": 21.5}.')
    if len(given) > MOST_LABELS:
        raise InputError(f"There are {len(given):,} labels. A sample can have at most {MOST_LABELS}.")
    labels = {_checked_name(name): _checked_value(name, value) for name, value in given.items()}
    if len(labels) < len(given):
        raise InputError("Two labels have the same name, apart from spaces. Give each a name of its own.")
    return labels


def _checked_name(name: object) -> str:
    if not isinstance(name, str) or not name.strip():
        raise InputError("Each label needs a name, such as “lot”. The name must be text, and not empty.")
    return _checked_text(name, "The name of a label", LONGEST_NAME)


def _checked_value(name: str, value: object) -> Label:
    what = f"The label {quoted(name)}"
    if value is None:
        return None
    if isinstance(value, str):
        return _checked_text(value, what, LONGEST_TEXT) or None
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{what} must be one text or one number.")
    if isinstance(value, Integral) and abs(whole := int(value)) >= 10**EXACT_DIGITS:
        if abs(whole) >= 10**LONGEST_TEXT:
            raise InputError(f"{what} has more than {LONGEST_TEXT:,} digits. Shorten it.")
        return str(whole)
    if not math.isfinite(value):
        raise InputError(f"{what} is {value}, which is not a finite number. Correct it, or leave it empty.")
    return float(value)


def _checked_text(text: str, what: str, longest: int) -> str:
    if len(text) > longest:
        raise InputError(f"{what} has {len(text):,} characters. Shorten it to {longest:,} at most.")
    if "\0" in text or text.encode(errors="replace").decode() != text:
        raise InputError(f"{what} holds a character that is not text. Remove it, or check the encoding.")
    return str(text.strip())
