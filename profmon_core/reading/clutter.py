"""Rows below the header that hold no data: units, notes, totals, and the header over again."""

import numpy as np
import pandas as pd

from profmon_core.arrays import Flags
from profmon_core.reading import names
from profmon_core.reading.grid import Texts
from profmon_core.reading.header import is_unit_row
from profmon_core.reading.numbers import is_missing, is_number

DASHES = ("-", "–", "—", "--", "---", "")
COMPARED_IDS = 300
LONGEST_FOOTER = 100


def rows_without_data(body: Texts, header: Texts | None) -> dict[str, Flags]:
    """The rows of the body that hold no data, by what they hold instead."""
    units, repeats = np.zeros((2, len(body)), dtype=bool)
    if len(body) == 0:
        return {}
    margin = int(np.argmax((body != "").any(axis=0)))  # columns that only a title reaches into
    body = body[:, margin:]
    if header is not None:
        units[0] = _holds_units(body[0], body[1:2])
        repeats = (body == header[margin:]).all(axis=1)
    others = ~units & ~repeats
    return {
        "units": units,
        "the header again": repeats,
        "notes or totals": (_notes(body) | _subtotals(body, others) | _footer(body)) & others,
    }


def _holds_units(row: Texts, below: Texts) -> bool:
    """Known units, or at least no digit, as in "-, turns, newtons", above a row that has some."""
    if all(cell in DASHES for cell in row):
        return True
    if all(map(is_missing, row[1:])):
        return False
    words_over_numbers = [
        not is_missing(cell) for cell, under in zip(row, below.ravel(), strict=False) if is_number(under)
    ]
    has_digit = any(character.isdigit() for cell in row for character in cell)
    return is_unit_row(row) or (not has_digit and sum(words_over_numbers) > 1)


def _notes(body: Texts) -> Flags:
    """Text alone at the left edge, unless it looks like an id: that is a sample with no readings."""
    others_filled = (body[:, 1:] != "").any(axis=1)
    id_shapes = {names.shape(cell) for cell in body[others_filled, 0][:COMPARED_IDS]}
    notes = np.zeros(len(body), dtype=bool)
    if id_shapes:
        notes[~others_filled] = [
            not (is_number(cell) or is_missing(cell) or names.shape(cell) in id_shapes)
            for cell in body[~others_filled, 0]
        ]
    notes[:-1] &= body[1:, 0] != ""  # above an empty cell, it is the id of the rows that follow
    return notes


def _subtotals(body: Texts, candidates: Flags) -> Flags:
    """Rows headed "Mean" or "Total" among numbered ids. Among words, "max" may well be an id."""
    labels = pd.unique(body[candidates, 0])
    words = [label for label in labels if label.replace(" ", "").isalpha() and not is_missing(label)]
    if not words or len(words) == np.count_nonzero(labels != "") or not all(map(names.is_summary, words)):
        return np.zeros(len(body), dtype=bool)
    return pd.Index(body[:, 0]).isin(words)


def _footer(body: Texts) -> Flags:
    footer = np.zeros(len(body), dtype=bool)
    for row in range(len(body) - 1, max(len(body) - LONGEST_FOOTER, 0), -1):
        label, *others = (cell for cell in body[row] if cell)
        ids_above = body[max(row - COMPARED_IDS, 0) : row, 0]
        if is_number(label) or is_missing(label) or label in ids_above:
            break
        like_an_id = names.shape(label) in map(names.shape, ids_above[: len(ids_above) // 2 + 1])
        is_note = body[row, 0] != "" and not like_an_id and (not others or label.endswith(":"))
        if not (is_note or names.is_summary(label)):
            break
        footer[row] = True
    return footer
