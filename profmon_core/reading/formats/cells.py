"""Cells as places in one run of text. A Python string for each would take seconds and gigabytes."""

import datetime
import math
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from operator import itemgetter
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from profmon_core.arrays import Flags, Floats, Ints, factorize
from profmon_core.numerals import to_number
from profmon_core.reading.formats.digits import parse_digits

Texts = NDArray[np.object_]
Bytes = NDArray[np.uint8]

_LONGEST_SHORT = 48  # bytes; longer cells are handled one by one
PADDING = bytes(_LONGEST_SHORT)
_ANY_NUMBER = b"0" + PADDING
_CHUNK = 16_384  # cells whose bytes stay in the processor's cache
_FIRST_BYTES = np.array([2 ** (8 * count) - 1 for count in range(9)], dtype=np.uint64)

NUMBER_TYPES = (float, int, np.floating, np.integer, Decimal)
_VALUES_AT_ONCE = 100_000


def byte_set(characters: str) -> Flags:
    """Indexed by bytes, it says which are among these."""
    return np.isin(np.arange(256), list(characters.encode()))


_DIGITS, _LEADS = byte_set("0123456789"), byte_set("+-.,")


@dataclass(frozen=True, eq=False)
class Cells:
    """A row, a column or a rectangle of trimmed cells. Index it like an array."""

    text: bytes  # UTF-8, which ends in PADDING
    starts: NDArray[np.int32]
    lengths: NDArray[np.int32]
    stored: Flags  # cells that the source holds as numbers, to which no decimal mark applies
    # Numbers that were never text, and NaN for other cells. In `text`, each of them is a mere "0".
    values: Floats | None = None

    @classmethod
    def of(cls, texts: Iterable[str], stored: Flags | None = None) -> Self:
        encoded = [text.encode(errors="replace") for text in texts]
        lengths = np.fromiter(map(len, encoded), np.int32, len(encoded))
        stored = np.zeros(len(lengths), dtype=bool) if stored is None else stored
        return cls(
            b"".join([*encoded, PADDING]), np.cumsum(lengths, dtype=np.int32) - lengths, lengths, stored
        )

    @classmethod
    def of_numbers(cls, values: Floats) -> Self:
        """NaN is an empty cell. The others are finite, and are spelled only if their text is asked for."""
        stored = ~np.isnan(values)
        starts = np.zeros(values.shape, np.int32)
        return cls(_ANY_NUMBER, starts, stored.astype(np.int32), stored, np.where(stored, values, np.nan))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """One below another."""
        texts = {id(part.text): part.text for part in parts}
        offsets = dict(zip(texts, np.cumsum([0, *map(len, texts.values())]).tolist(), strict=False))
        return cls(
            b"".join(texts.values()),
            np.concatenate([part.starts + offsets[id(part.text)] for part in parts]),
            np.concatenate([part.lengths for part in parts]),
            np.concatenate([part.stored for part in parts]),
            None
            if all(part.values is None for part in parts)
            else np.concatenate(
                [np.full(part.shape, np.nan) if part.values is None else part.values for part in parts]
            ),
        )

    def _arranged(self, arrange: Callable[[Any], Any]) -> Self:
        values = None if self.values is None else arrange(self.values)
        return type(self)(
            self.text, arrange(self.starts), arrange(self.lengths), arrange(self.stored), values
        )

    def __getitem__(self, which: Any) -> Self:
        return self._arranged(itemgetter(which))

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.starts.shape

    def reshaped(self, *shape: int) -> Self:
        return self._arranged(lambda own: own.reshape(shape))

    def transposed(self) -> Self:
        return self._arranged(np.transpose)

    @property
    def filled(self) -> Flags:
        return self.lengths > 0

    def at(self, place: int) -> str:
        return self[[place]].tolist()[0]

    def tolist(self) -> list[str]:
        """Row after row."""
        text, starts, ends = self.text, self.starts.ravel(), (self.starts + self.lengths).ravel()
        texts = [text[start:end].decode() for start, end in zip(starts.tolist(), ends.tolist(), strict=True)]
        if self.values is None:
            return texts
        numbers = zip(texts, self.values.ravel().tolist(), strict=True)
        return [own if math.isnan(number) else cell_text(number) for own, number in numbers]

    def texts(self) -> Texts:
        return np.array(self.tolist(), dtype=object).reshape(self.shape)

    def figures(self) -> Flags:
        """The cells that begin as a number does, as dates and "2 kN" do too."""
        content = np.frombuffer(self.text, np.uint8)
        first = content[self.starts]
        found = _DIGITS[first]
        signed = np.nonzero((_LEADS[first] & (self.lengths > 1)) | (first == "−".encode()[0]))
        after = self.starts[signed] + np.where(first[signed] > 127, 3, 1)
        found[signed] = _DIGITS[content[after]] | (_LEADS[content[after]] & _DIGITS[content[after + 1]])
        return found & self.filled

    def _words(self, offset: int) -> NDArray[np.uint64]:
        """Eight bytes of each cell, with zeros beyond its end."""
        anywhere = np.ndarray(len(self.text) - 7, "<u8", self.text, strides=(1,))
        return anywhere[self.starts + offset] & _FIRST_BYTES[np.clip(self.lengths - offset, 0, 8)]

    def _bytes(self) -> Bytes:
        """A row for each cell, cut off where it is not short."""
        width = min(max(int(self.lengths.max(initial=0)), 1), _LONGEST_SHORT)
        words = np.column_stack([self._words(offset) for offset in range(0, width, 8)])
        return words.astype("<u8", copy=False).view(np.uint8)[:, :width]

    def distinct(self) -> tuple[Ints, Self]:
        """Each cell's position among the distinct ones, and those, in order of first appearance."""
        codes = self._codes()
        return codes, self[np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))]

    def _codes(self) -> Ints:
        if self.values is not None and not (written := np.isnan(self.values)).all():
            mixed = (written & self.filled).any()
            return factorize(self.texts() if mixed else self.values.view(np.int64))[0]
        longest = int(self.lengths.max(initial=0))
        codes = factorize(self.texts() if longest > _LONGEST_SHORT else self._words(0))[0]
        for offset in range(8, longest if longest <= _LONGEST_SHORT else 0, 8):
            codes = factorize(codes * len(codes) + factorize(self._words(offset))[0])[0]
        return codes

    def could_spell(self, text: str) -> Flags:
        """A quick test that passes every cell with this text, and few others."""
        alike: Flags = self.lengths == len(text.encode())
        if self.values is not None and (number := to_number(text, ".")) is not None:
            alike = np.where(np.isnan(self.values), alike, self.values == number)
        return alike

    def holding(self, characters: str) -> Flags:
        """The short cells with any of these ASCII characters."""
        found = np.zeros(len(self), dtype=bool)
        for start in range(0, len(self), _CHUNK):
            spelled = self[start : start + _CHUNK]._bytes()
            for character in characters.encode():
                found[start + np.flatnonzero(spelled == character) // spelled.shape[1]] = True
        return found

    def plain_numbers(self, mark: str) -> Floats:
        """The numbers that are written with no separator of thousands, and NaN for other cells."""
        if self.values is None:
            return self._parsed(mark)
        values = self.values.copy()
        written = np.isnan(values) & self.filled
        values[written] = self[written]._parsed(mark)
        return values

    def _parsed(self, mark: str) -> Floats:
        values = np.empty(len(self))
        for start in range(0, len(self), _CHUNK):
            chunk = self[start : start + _CHUNK]
            spelled = chunk._bytes()
            if mark != ".":
                written = ~chunk.stored[:, None]
                points, marks = written & (spelled == ord(".")), written & (spelled == ord(mark))
                spelled[points], spelled[marks] = ord("?"), ord(".")
            values[start : start + _CHUNK] = parse_digits(spelled, chunk.lengths)
        return values


@dataclass(frozen=True, eq=False)
class Grid:
    cells: Cells  # rows × columns; the first is row 1 of the file
    widths: Ints | None = None  # how many cells each row of a text file had


def grid_of_values(values: Iterable[object], rows: int, columns: int) -> Grid:
    """The grid of typed values, given row after row."""
    return Grid(cells_of_values(values).reshaped(rows, columns))


def cells_of_values(values: Iterable[object]) -> Cells:
    remaining, parts = iter(values), [Cells.of([])]
    while some := list(islice(remaining, _VALUES_AT_ONCE)):
        stored = np.array([isinstance(value, NUMBER_TYPES) and type(value) is not bool for value in some])
        parts.append(Cells.of(map(cell_text, some), stored))
    return Cells.joined(parts)


def cell_text(value: object) -> str:
    """A typed value as a spreadsheet shows it, with every digit kept."""
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}".rstrip("0").removesuffix(".")
        return f"-{clock}" if value.total_seconds() < 0 else clock
    return "" if value is None else unicodedata.normalize("NFC", str(value).strip())
