"""Errors that stop a job, notices that do not, and the pieces of their sentences."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

_NOTES = (
    "rows-ignored",
    "columns-ignored",
    "stretched",
    "replicates-averaged",
    "notation",
    "sheets-joined",
    "baseline-evidence",
    "zero-left-out",
    "maybe-counts",
    "adjust-for",
)
_THINGS = (
    *("batch", "board", "cell", "curve", "cycle", "day", "joint", "lot", "month", "part", "piece", "plate"),
    *("profile", "run", "scan", "screw", "shift", "shot", "specimen", "stroke", "subject", "sweep", "test"),
    *("trial", "unit", "wafer", "week", "weld", "year"),
)
_UNIT = re.compile(r"(.+?)\s*[(\[]([^()\[\]]+)[)\]]")


class Codes:
    """Those of notices and checks that logic acts on. Where one is made and where it is read share a name."""

    BASELINE_CHANGE = "baseline-change"
    BEYOND_THE_GRID = "beyond-the-grid"
    CUT_SHORT = "cut-short"
    LACK_OF_FIT = "lack-of-fit"
    PARTIAL_SAMPLE = "partial-sample"
    ROWS_REGROUPED = "rows-regrouped"
    SHORT_BASELINE = "short-baseline"
    SIMILAR_GROUP = "similar-group"
    SLOW_WANDER = "slow-wander"
    SUSPECT_VALUE = "suspect-value"


class Remedy(NamedTuple):
    """An option that would mend a problem. A command shows it as a flag, and a page as a button."""

    option: str  # a keyword of `read_profiles` or `fit_baseline`
    value: Any = None  # None where only the user can know it
    label: str = ""


class InputError(ValueError):
    """Input that cannot be used.

    Args:
        message: The cause and the fix, in plain sentences.
        remedies: The options that would mend it, as data.

    Example:
        >>> try:
        ...     read_profiles(b"")
        ... except InputError as error:
        ...     print(error)
        The file is empty. It needs a header row and rows of data below it.
    """

    def __init__(self, message: str = "", *remedies: Remedy) -> None:
        super().__init__(message)
        self.remedies = remedies


class Question(InputError):
    """A file that can be read in two ways. Each remedy chooses one of them."""


@dataclass(frozen=True)
class Notice:
    """Something the user should know about a result, as a stable `code` and a plain sentence."""

    code: str
    message: str
    remedies: tuple[Remedy, ...] = ()
    group: str | None = None  # the one group of samples that it concerns

    @property
    def warns(self) -> bool:
        """The others only say what was done, such as which clutter in a file was passed over."""
        return self.code not in _NOTES


def remedies_of(problems: Iterable[Notice | InputError]) -> list[Remedy]:
    return [remedy for problem in problems for remedy in problem.remedies]


def listing(items: Sequence[object], most: int = 6) -> str:
    """Join items for a sentence: "a, b and c", or "a, b and 7 more"."""
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: int, noun: str) -> str:
    """A count with its noun: "1 sample", "1,200 samples"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def sample_word(column: str, *, several: bool = False) -> str:
    """The user's word for a sample: "part" for “Part No.”, and "sample" for a name that has no plural."""
    word = next((one for one in re.findall(r"[^\W\d_]+", column.casefold()) if one in _THINGS), "sample")
    return word + (("es" if word.endswith("ch") else "s") if several else "")


def counted_samples(count: int, column: str) -> str:
    """By the name of their id's column: "1 part", "60 batches"."""
    return f"{count:,} {sample_word(column, several=count != 1)}"


def told_apart(before: float, after: float, gap: float = 0.0) -> tuple[str, str]:
    """Two numbers with just enough digits to show their difference, or another `gap`."""
    gap = abs(gap or after - before) or abs(before) or 1.0

    def written(value: float) -> str:
        if abs(value) <= 1e-12 * abs(before):  # rounding's remains
            return "0"
        size = math.floor(math.log10(abs(value)))
        digits = min(max(size - math.floor(math.log10(gap)) + 2, 2), 15)
        if not -5 <= size <= 12:
            return f"{value:.{digits}g}".replace("-", "−")
        return f"{round(value, digits - 1 - size):,.{max(digits - 1 - size, 0)}f}".replace("-", "−")

    return written(before), written(after)


def rounded(value: float) -> str:
    """To two digits, for a size that follows "about"."""
    return f"{float(f'{value:.2g}'):,.15g}"


def sentence_case(words: str) -> str:
    """For the start of a sentence. The other letters stay as they are."""
    return words[:1].upper() + words[1:]


def named(noun: str, ids: Sequence[str], most: int = 6) -> str:
    """Samples for a sentence: "day 4", "day 4 and 5", but "Lot 7" where the id says "lot" already."""
    word = re.match(r"[^\W\d_]*", noun.casefold())
    repeats = word and word[0] and re.match(rf"{word[0]}(?![^\W\d_])", ids[0].casefold())
    return listing(ids, most) if repeats else f"{noun} {listing(ids, most)}"


def name_and_unit(column: str) -> tuple[str, str]:
    """For “stroke (mm)”, “stroke” and “ mm”."""
    found = _UNIT.fullmatch(column)
    return (found[1], f" {found[2]}") if found else (column, "")
