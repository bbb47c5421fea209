"""Numbers written with more than digits: with a unit, as a dilution, or as a time."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple

from profmon_core.numerals import DecimalMark, is_number, to_number

_WITH_UNIT = re.compile(
    r"([+\-−]?[\d.,]*\d(?:[eE][+-]?\d+)?)(\s?)([%‰]|[°º]\s?\w?|[^\W\d_][^\s\d()\[\]]{0,9}(?:-?[123])?)"
)
_PREFIXES = {"p": -12, "n": -9, "μ": -6, "u": -6, "m": -3, "c": -2, "": 0, "k": 3, "K": 3, "M": 6, "G": 9}
_PREFIXED = re.compile(r"([pnμumckKMG]?)((?:Hz|Pa|mol|bar|Ω|[oO]hm|Nm|IU|[mgsVANWJFHLlM])(?:[/·*].+)?)")
_OTHER_UNITS = re.compile(r"[%‰]|[°o]\s?[CF]?|deg[CF]?|K|in|psi|pp[mb]|rpm|dBm?|lbf?|cm-1")
_SECONDS = {"sec": 1, "min": 60, "h": 3600, "hr": 3600, "hours": 3600, "d": 86400, "days": 86400}
_DILUTION = re.compile(r"1\s?[:/]\s?([1-9][\d.,]*)")
_CLOCK = re.compile(r"(-?)(?:(\d{1,9}):)?(\d{1,9}):([0-5]\d(?:[.,]\d+)?)")
_NO_DOSE = re.compile(r"(blanks?|blk|blanc|blanco|leerwert|zero) ?\d?", re.IGNORECASE)
_UNDILUTED = ("neat", "undiluted")


class Notation(NamedTuple):
    kind: Literal["units", "dilution", "clock"]
    unit: str = ""  # of the numbers that it gives


def means_zero(text: str) -> bool:
    """Whether it names the standard that has no dose."""
    return _NO_DOSE.fullmatch(text) is not None


def numeral(text: str) -> str:
    """A cell without its unit."""
    found = _WITH_UNIT.fullmatch(text)
    return found[1] if found else text


def _scale(unit: str) -> tuple[str, float] | None:
    """What a known unit is a multiple of, and by how much."""
    unit = unicodedata.normalize("NFKC", unit)
    if unit in _SECONDS:
        return "s", _SECONDS[unit]
    if found := _PREFIXED.fullmatch(unit):
        return found[2].replace("l", "L"), 10.0 ** _PREFIXES[found[1]]
    return (unit, 1) if _OTHER_UNITS.fullmatch(unit) else None


def unit_ratio(unit: str, wanted: str) -> float | None:
    """How many of the wanted unit make one of this, if they measure the same thing."""
    if unit == wanted:
        return 1
    ours, theirs = _scale(unit), _scale(wanted)
    return ours[1] / theirs[1] if ours and theirs and ours[0] == theirs[0] else None


def _unit(text: str) -> str | None:
    """Letters that touch the digits must be a known unit, or "3B" would be a quantity."""
    found = _WITH_UNIT.fullmatch(text) if len(text) < 50 else None
    return found[3] if found and is_number(found[1]) and (found[2] or _scale(found[3])) else None


def is_quantity(text: str) -> bool:
    """Whether it is a dilution, a time, or a number with a known unit."""
    return bool(_DILUTION.fullmatch(text) or _CLOCK.fullmatch(text) or _scale(_unit(text) or "?"))


def notation_of(texts: Sequence[str], stated_unit: str = "") -> Notation | None:
    """The one that most of the texts are written in. Plain numbers may stand among them."""
    written = [text for text in texts if not is_number(text)]

    def most(found: int) -> bool:
        return 2 * found > len(texts) or 2 * found == len(texts) > 2

    ratios = set(filter(_DILUTION.fullmatch, written))
    clocks = [text for text in written if _CLOCK.fullmatch(text)]
    if most(sum(text in ratios for text in written)) and ratios >= set(clocks):
        return Notation("dilution")
    if most(len(clocks)):
        return Notation("clock", "s")
    units = Counter(filter(None, map(_unit, written)))
    if not units:
        return None
    kin = [unit for unit in units if unit_ratio(unit, units.most_common(1)[0][0])]
    if not most(sum(units[unit] for unit in kin)):
        return None
    if unit_ratio(kin[0], stated_unit):
        return Notation("units", stated_unit)
    scales = {unit: (_scale(unit) or (unit, 1))[1] for unit in kin}
    return Notation("units", min(kin, key=lambda unit: (scales[unit] != 1, scales[unit])))


def value_of(text: str, notation: Notation | None, mark: DecimalMark) -> float | None:
    if (number := to_number(text, mark)) is not None or notation is None:
        return number
    if notation.kind == "dilution":
        found = _DILUTION.fullmatch(text)
        # No series has three decimals, so "1:1,000" and "1:1.000" are both a thousand.
        parts = found and to_number(re.sub(r"[.,](?=\d{3})", "", found[1]).replace(",", "."), ".")
        return 1 / parts if parts else 1 if text.lower() in _UNDILUTED else None
    if notation.kind == "clock":
        if (found := _CLOCK.fullmatch(text)) is None:
            return None
        seconds = 3600 * int(found[2] or 0) + 60 * int(found[3]) + float(found[4].replace(",", "."))
        return -seconds if found[1] else seconds
    number, ratio = to_number(numeral(text), mark), unit_ratio(_unit(text) or "?", notation.unit)
    if number is None or ratio is None:
        return None
    return number if ratio == 1 else float(f"{number * ratio:.14g}")
