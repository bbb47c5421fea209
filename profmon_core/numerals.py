"""Numbers as people write them: either decimal mark, thousands separators, and words for "missing"."""

import math
import re
from collections.abc import Iterable
from typing import Literal

from profmon_core.problems import InputError
from profmon_core.quotes import quoted

DecimalMark = Literal[".", ","]

MARKS: tuple[DecimalMark, ...] = (".", ",")
MISSING_WORDS = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "<na>", "null", "none", "missing", "-", "--", "–", "—", ".", "?", "*"}
    | {"#n/a", "#na", "#nv", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!", "#wert!"}
)
PLAIN_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "‐": "-", "‑": "-", "－": "-", "．": ".", "，": ",", "’": "'"}
    | dict.fromkeys("\u00a0\u2009\u202f", " ")
)


def _number_pattern(mark: str, other: str) -> re.Pattern[str]:
    # The second form is the Indian one: 12,34,567.
    grouped = rf"[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+|[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?")


NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
TELLING_LINE = re.compile(r"^(?![+-]?[1-9]\d{0,2}[.,]\d{3}$)[^.,\n]*+[.,].*", re.MULTILINE)
INFINITY = re.compile(r"[+-]?(inf(inity)?|∞)", re.IGNORECASE)


def is_missing(text: str) -> bool:
    return text.lower() in MISSING_WORDS


def to_number(text: str, mark: DecimalMark) -> float | None:
    """The number that the text spells with this decimal mark, if it spells one."""
    plain = text if text.isascii() else text.translate(PLAIN_SIGNS)
    return float(plain.translate(TO_PYTHON[mark])) if NUMBER[mark].fullmatch(plain) else None


def is_number(text: str) -> bool:
    return any(to_number(text, mark) is not None for mark in MARKS)


def is_ambiguous(text: str) -> bool:
    """Whether the two decimal marks give two different numbers, as they do for "1,234"."""
    with_point, with_comma = to_number(text, "."), to_number(text, ",")
    return None not in (with_point, with_comma) and with_point != with_comma


def proven_mark(texts: Iterable[str], enough: int = 50) -> DecimalMark | None:
    """The decimal mark of most of the texts that can be read with one mark only."""
    votes = dict.fromkeys(MARKS, 0)
    # One search passes over the texts that prove nothing, which may be a million.
    for text in TELLING_LINE.finditer("\n".join(texts)):
        readable = [mark for mark in MARKS if to_number(text[0], mark) is not None]
        if len(readable) == 1:
            votes[readable[0]] += 1
            if votes[readable[0]] == enough:
                break
    return max(MARKS, key=votes.__getitem__) if any(votes.values()) else None


def parse_numbers(text: str) -> list[float]:
    """The numbers in a typed or pasted list.

    >>> parse_numbers("2, 4, 6"), parse_numbers("2; 4,5")
    ([2.0, 4.0, 6.0], [2.0, 4.5])
    """
    items = list_items(text.strip().strip("[]()").strip())
    mark = proven_mark(items)
    numbers = []
    for item in items:
        if mark is None and "," in item and is_ambiguous(item):
            raise _unclear(item)
        number = to_number(item, mark or ".")
        if number is None or not math.isfinite(number):
            raise InputError(
                f"{quoted(item)} is not a number{' written like the others' if is_number(item) else ''}. "
                "Write the list as 2, 4.5, 6 or as 2; 4,5; 6."
            )
        numbers.append(number)
    return numbers


def list_items(text: str) -> list[str]:
    if re.search(r"[;\s]", text):
        # A comma beside a space separates; one between digits belongs to its number.
        return [item for item in re.split(r",?[;\s]+,?|,$", text) if item]
    if "," in text and is_number(text):
        raise _unclear(text)
    return [item for item in text.split(",") if item]


def _unclear(text: str) -> InputError:
    return InputError(
        f"The comma in {quoted(text)} can be read in more than one way. Use a point for decimals, "
        "no thousands separator, and a space after each comma between numbers."
    )
