"""Column names: matching what a user typed, and what a name says about its column."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import takewhile

from profmon_core.problems import InputError
from profmon_core.quotes import quoted, quoted_listing

WELL = re.compile(r"[A-P]0?(2[0-4]|1?\d)")
UNIT = re.compile(r" ?(\([^()]*\)|\[[^\[\]]*\])$| / \S+$|, \S+$")

# In order of preference.
ID_WORDS = ("sample", "profile", "curve", "subgroup", "run", "batch", "lot", "wafer", "id", "serial")
SAMPLE_WORDS = (
    *ID_WORDS,
    *("part", "unit", "subject", "group", "probe", "charge", "muestra", "lote", "échantillon"),
    *("specimen", "plate", "cycle", "shot", "stroke", "weld", "scan", "piece", "test", "trial", "well"),
    *("day", "date", "timestamp", "week", "month", "shift", "period", "tag", "datum", "year"),
)
LOT_WORDS = ("lot", "batch", "lote", "charge")  # which may be one sample, or hold many
TIME_WORDS = ("timestamp", "datetime", "date", "time", "datum", "zeit", "fecha")
PERIOD_WORDS = (
    "day",
    "week",
    "month",
    "year",
    "cycle",
    "stroke",
    "date",
    "timestamp",
)  # which may be x as well
ELAPSED_WORDS = ("time", "seconds", "minutes", "hours", "zeit")
SWEPT_WORDS = (
    *ELAPSED_WORDS,
    *(
        "wavelength",
        "wavenumber",
        "frequency",
        "angle",
        "position",
        "depth",
        "travel",
        "extension",
        "displacement",
    ),
)
MOTION_WORDS = (
    *("displacement", "travel", "position", "stroke", "strain"),
    *("extension", "deflection", "angle", "weg"),
)
X_WORDS = (
    *SWEPT_WORDS,
    *("dose", "conc", "concentration", "dilution", "distance", "load", "speed", "temperature", "voltage"),
    *("age", "setpoint", "reference", "nominal"),
)
STAGE_WORDS = ("step", "stage", "phase", "segment", "state", "mode")
GROUP_WORDS = ("machine", "cavity", "spindle", "station", "line", "head", "nest", "tool", "direction", "lane")
TRIALS_WORDS = (
    "trials",
    "inspected",
    "tested",
    "total",
    "exposed",
    "treated",
    "examined",
    "anzahl",
    "n",
    "size",
)
EVENT_WORDS = (
    *("failures", "failed", "fails", "fail", "events", "defectives", "defective", "defects", "rejects"),
    *("rejected", "nonconforming", "ng", "successes", "dead", "response", "outcome", "result", "y"),
)
COUNT_WORDS = ("defects", "flaws", "faults", "nonconformities", "colonies", "accidents", "count", "counts")
EXPOSURE_WORDS = ("exposure", "area", "inspected")
COUNTER_WORDS = ("index", "row", "no", "nr", "#", "point", "rep", "replicate", "obs", "record", "unnamed: 0")
SUMMARY = re.compile(
    r"(grand |sub ?)?(totals?|sum|summe|mean|average|avg|mittelwert|median|min(imum)?|max(imum)?|range"
    r"|count|sd|std|st(d|andard)?\.? ?dev(iation)?)[.:]?"
)


@lru_cache(maxsize=32_768)
def folded(name: str) -> str:
    """A name without the differences that a reader would not notice."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def bare(name: str) -> str:
    """A folded name without its unit: "Torque (Nm)" gives "torque"."""
    return UNIT.sub("", folded(name)) or folded(name)


def word_rank(name: str, words: Sequence[str]) -> int | None:
    """The place in `words` of the first one that the name holds."""
    parts = {bare(name), *re.findall(r"[^\W\d]+", bare(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))}
    return next((rank for rank, word in enumerate(words) if word in parts), None)


def best_named(names: Iterable[str], words: Sequence[str]) -> str | None:
    """The name that holds the most preferred word."""
    ranks = {name: rank for name in names if (rank := word_rank(name, words)) is not None}
    return min(ranks, key=lambda name: (ranks[name], bare(name) not in words), default=None)


def has_word(name: str, words: Sequence[str]) -> bool:
    return word_rank(name, words) is not None


def is_axis(name: str, letters: str) -> bool:
    """Whether the name is that of an axis, such as "x", "X2" or "y (mm)"."""
    return re.fullmatch(rf"[{letters}] ?\d*", bare(name)) is not None


def is_summary(name: str) -> bool:
    return SUMMARY.fullmatch(bare(name)) is not None


def shape(name: str) -> str:
    """What the names of a series share: "Day 9" and "Day 10" both give "day 0"."""
    return "a" if len(name) == 1 and name.isalpha() else re.sub(r"\d+([.,]\d+)?", "0", folded(name))


def shared_start(sequences: Sequence[Sequence[str]]) -> list[str]:
    return [same[0] for same in takewhile(lambda items: len(set(items)) == 1, zip(*sequences, strict=False))]


def shared_part(headers: Sequence[str]) -> str:
    """The words that all the headers start or end with: "Load" for "Load 1" and "Load 2"."""
    words = [re.findall(r"[^\W\d_]+|\d+|.", header) for header in headers]
    start, end = shared_start(words), shared_start([own[::-1] for own in words])[::-1]
    return max("".join(start), "".join(end), key=len).strip(" _-.:")


def file_stem(name: str) -> str:
    """A file's name without its type. An ending that counts, as in "press.001", is part of the name."""
    return re.sub(r"(?<=[^/])\.[^./]*[^./\d]$", "", name)


def natural_key(name: str) -> tuple[list[str | int], str]:
    """Sorts "part 2" before "part 10"."""
    parts = re.split(r"([0-9]{1,18})", name.casefold())
    return [int(part) if place % 2 else part.replace("_", " ") for place, part in enumerate(parts)], name


def matches(wanted: str, names: Sequence[str]) -> list[str]:
    """The names that `wanted` could mean, by the strictest comparison that finds any."""
    if wanted in names:
        return [wanted]
    return (
        [name for name in names if folded(name) == folded(wanted)]
        or [name for name in names if bare(name) == folded(wanted)]
        # A header with another unit is no match, since its numbers are on another scale.
        or [name for name in names if folded(name) == bare(wanted)]
    )


def find(wanted: str, names: Sequence[str], noun: str = "column") -> str:
    found = matches(wanted, names)
    if not found:
        raise InputError(
            f"There is no {noun} {quoted(wanted)}. The file has {quoted_listing(names, most=20)}: "
            "choose from those."
        )
    if len(found) > 1:
        raise InputError(f"{quoted(wanted)} could mean {quoted_listing(found)}. Give the {noun}'s full name.")
    return found[0]
