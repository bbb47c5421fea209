"""Rows below the header that hold no data: units, notes, totals, other tables, and the header over again."""

import numpy as np

from profmon_core.arrays import Flags, Ints
from profmon_core.numerals import is_missing, is_number
from profmon_core.reading import names
from profmon_core.reading.formats.cells import Cells
from profmon_core.reading.formats.notations import means_zero
from profmon_core.reading.tables.blocks import Outline
from profmon_core.reading.tables.header import is_unit_row

DASHES = ("-", "–", "—", "--", "---", "")
COMPARED_IDS = 300
LONGEST_FOOTER = 100
MOST_UNIT_ROWS = 10
TYPICAL_WITHIN = 30
UNITS, REPEATS, TITLES, OTHER_TABLE = "units", "the header again", "titles or settings", "another table"


def rows_without_data(
    body: Cells, rows: Ints, header: list[str] | None, above: list[str]
) -> dict[str, Flags]:
    """The rows of the body that hold no data, by what they hold instead. `rows` are their numbers.

    `above` holds the first cell of each row above the body.
    """
    if len(body) == 0:
        return {}
    outline = Outline.of(body, rows, TYPICAL_WITHIN)
    between, foreign = outline.rows_apart(header)
    units, repeats, notes = np.zeros((3, len(body)), dtype=bool)
    if header is not None:
        units[: _unit_rows(body)] = True
        repeats = _equal_rows(body, header)
    if 0 in outline.numeric:  # then a word in the first column is no id
        keys = {*above[: len(above) - (header is not None)], *body[between, 0].tolist()}
        between |= _headed_by(body[:, 0], keys) & ~units
    others = ~(units | repeats | between | foreign)
    rest = body if others.all() else body[others]
    if len(rest):
        rest = rest[
            :, int(np.argmax(rest[:1000].filled.any(axis=0))) :
        ]  # columns that only a title reaches into
        notes[others] = _notes(rest) | _subtotals(rest) | _among_wells(rest) | _footer(rest)
    is_table = np.count_nonzero(outline.like_data & foreign & (outline.word_counts == 0)) > 1
    return {
        UNITS: units,
        REPEATS: repeats & ~foreign,
        TITLES: between & ~repeats,
        "notes or totals": notes | (foreign & (not is_table)),
        OTHER_TABLE: foreign & is_table,
    }


def _headed_by(first: Cells, keys: set[str]) -> Flags:
    """Such as "Specimen, 2" or "Peak, 260", where other blocks have a row that starts so too."""
    worded = first.filled & ~first.figures()
    positions, distinct = first[worded].distinct()
    worded[worded] = np.array(
        [key in keys and not (is_missing(key) or means_zero(key)) for key in distinct.tolist()], bool
    )[positions]
    return worded


def _among_wells(body: Cells) -> Flags:
    """A plate reader's rows of temperatures and cycles."""
    labels = body[:, 0].tolist() if len(body) < 400 and body.shape[1] > 5 else []
    wells = np.array([bool(names.WELL.fullmatch(label)) for label in labels], dtype=bool)
    logged = np.array(
        [names.has_word(label, ("temp", "temperature", "cycle")) for label in labels], dtype=bool
    )
    return logged if wells.sum() > 2 else np.zeros(len(body), dtype=bool)


def _equal_rows(body: Cells, header: list[str]) -> Flags:
    wanted = Cells.of(header)
    places = np.arange(len(body))
    for column in np.argsort(-wanted.lengths)[:4]:
        places = places[body[places, column].could_spell(header[column])]
        codes, distinct = body[places, column].distinct()
        places = places[(distinct.texts() == header[column])[codes]]
    equal = np.zeros(len(body), dtype=bool)
    equal[[row for row in places.tolist() if body[row].tolist() == header]] = True
    return equal


def _unit_rows(body: Cells) -> int:
    """How many rows of units and descriptions stand between the header and the data."""
    top = body[:MOST_UNIT_ROWS, :200].texts().tolist()
    first = next((row for row in top[1:] if 2 * sum(map(is_number, row)) > sum(map(bool, row))), top[-1])
    for place, row in enumerate(top[:-1]):
        further = place and not row[0] and not any(map(is_number, row))
        if not (further or _holds_units(row, first)):
            return place
    return len(top) - 1


def _holds_units(row: list[str], below: list[str]) -> bool:
    """Known units, or at least words, as in "-, turns, newtons", over all of a row's numbers."""
    if all(cell in DASHES for cell in row):
        return True
    if all(map(is_missing, row[1:])):
        return False
    over_numbers = [cell for cell, under in zip(row, below, strict=True) if is_number(under)]
    words = [cell for cell in over_numbers if not is_missing(cell) and not cell.lstrip("<>(")[:1].isdigit()]
    return is_unit_row(row) or (len(words) > 1 and not any(map(is_number, over_numbers)))


def _notes(body: Cells) -> Flags:
    """Text alone at the left edge, unless it looks like an id: that is a sample with no readings."""
    alone = np.ones(len(body), dtype=bool)
    if body.shape[1] > 1:
        alone = ~body[:, 1].filled
        alone[alone] = ~body[alone, 1:].filled.any(axis=1)
    notes = np.zeros(len(body), dtype=bool)
    if alone.any() and not alone.all():
        id_shapes = set(map(names.shape, body[np.flatnonzero(~alone)[:COMPARED_IDS], 0].tolist()))
        notes[alone] = [
            not (is_number(cell) or is_missing(cell) or names.shape(cell) in id_shapes)
            for cell in body[alone, 0].tolist()
        ]
        notes[:-1] &= body[1:, 0].filled  # above an empty cell, it is the id of the rows that follow
    return notes


def _subtotals(body: Cells) -> Flags:
    """Rows headed "Mean" or "Total" among numbered ids. Among words, "max" may well be an id."""
    first, subtotals = body[:, 0], np.zeros(len(body), dtype=bool)
    worded = first.filled & ~first.figures()
    positions, distinct = first[worded].distinct()
    labels = distinct.tolist()
    words = [label.replace(" ", "").isalpha() and not is_missing(label) for label in labels]
    among_words = all(words) and (worded == first.filled).all()
    if (
        any(words)
        and not among_words
        and all(names.is_summary(label) for label in np.array(labels, object)[words])
    ):
        subtotals[worded] = np.array(words)[positions]
    return subtotals


def _footer(body: Cells) -> Flags:
    footer = np.zeros(len(body), dtype=bool)
    for row in range(len(body) - 1, max(len(body) - LONGEST_FOOTER, 0), -1):
        cells = body[row].tolist()
        label, *others = [cell for cell in cells if cell] or [""]
        ids_above = body[max(row - COMPARED_IDS, 0) : row, 0].tolist()
        if is_number(label) or is_missing(label) or label in ids_above:
            break
        like_an_id = names.shape(label) in map(names.shape, ids_above[: len(ids_above) // 2 + 1])
        is_note = cells[0] != "" and not like_an_id and (not others or label.endswith(":"))
        if not (is_note or names.is_summary(label)):
            break
        footer[row] = True
    return footer
