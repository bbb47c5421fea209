"""Quoting a user's text in a message, and naming rows and columns."""

from collections.abc import Sequence

import numpy as np

from profmon_core.arrays import Ints
from profmon_core.problems import listing

LONGEST_QUOTE = 60


def shortened(text: str) -> str:
    return text if len(text) <= LONGEST_QUOTE else f"{text[:LONGEST_QUOTE]}…"


def quoted(text: str) -> str:
    return f"“{shortened(text)}”"


def quoted_listing(texts: Sequence[str], most: int = 6) -> str:
    return listing([quoted(text) for text in texts], most)


def row_listing(rows: Ints | Sequence[int]) -> str:
    """Name rows for a sentence: "row 4", or "rows 4, 7 and 9"."""
    distinct = np.unique(rows).tolist()
    return f"{'row' if len(distinct) == 1 else 'rows'} {listing(distinct, most=10)}"


def column_letters(place: int) -> str:
    """As a spreadsheet heads the column at this position: A to Z, then AA."""
    return (column_letters(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def unique_names(headers: Sequence[str]) -> list[str]:
    """The headers, with a number added to each repeat: "y", "y #2"."""
    taken = set(headers)
    counts: dict[str, int] = {}
    names = []
    for header in headers:
        name = header
        if header in counts:
            while name in taken:
                counts[header] += 1
                name = f"{header} #{counts[header]}"
            taken.add(name)
        counts.setdefault(header, 1)
        names.append(name)
    return names
