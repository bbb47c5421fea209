"""The choices that say how a file is read."""

from typing import Literal, Self

from pydantic import ConfigDict, FiniteFloat, NonNegativeInt, PositiveInt, field_validator

from profmon_core.numerals import DecimalMark
from profmon_core.outside_input import Input
from profmon_core.profiles import Kind

Layout = Literal["long", "rows", "columns", "pairs"]
Order = Literal["file", "time", "reversed"]

EVERY_SHEET = "*"  # which no sheet can be called
DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " ", "pipe": "|"}


class ReadOptions(Input):
    """How to read a file. A field left as None or empty is guessed.

    For `sample`, `time`, `trials`, `exposure` and `weights`, "" says that there is no such column.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: DecimalMark | None = None
    header_row: NonNegativeInt | None = None  # counted from 1; 0 says that there is no header
    layout: Layout | None = (
        None  # a row a point, a row a sample, a column a sample, or x and y columns a sample
    )
    sample: str | None = None
    time: str | None = None
    x: tuple[str, ...] = ()
    y: tuple[str, ...] = ()  # in the two wide layouts, empty takes every column of readings
    trials: str | None = None
    exposure: str | None = None
    weights: str | None = None  # never guessed: a column called "weight" is as likely a response
    baseline_column: str | None = None  # marks the rows of the baseline
    by: str | None = None  # its values split the samples into groups
    group: str | None = None  # the one value of `by` to keep
    split_runs: bool | None = None  # a new sample starts wherever x starts again
    order: Order | None = None  # of the samples
    kind: Kind | None = None
    event: str | None = None
    missing: tuple[str, ...] = ()
    x_values: tuple[FiniteFloat, ...] = ()  # for one row a sample; empty takes x from the headers
    expect: tuple[PositiveInt, PositiveInt] | None = None  # how many x and y columns a model has

    @field_validator(
        "sheet",
        "encoding",
        "delimiter",
        "decimal",
        "header_row",
        "layout",
        "kind",
        "event",
        "order",
        mode="before",
    )
    @classmethod
    def _empty_means_guess(cls, value: object) -> object:
        return None if value == "" else value

    @field_validator("delimiter")
    @classmethod
    def _one_character(cls, value: str | None) -> str | None:
        if value is None:
            return None
        delimiter = DELIMITER_NAMES.get(value.lower(), value)
        if len(delimiter) != 1 or delimiter in '"\r\n':
            raise ValueError("it should be one character, or comma, semicolon, tab, space or pipe")
        return delimiter

    @property
    def is_wide(self) -> bool:
        return self.layout in ("rows", "columns")

    @property
    def roles(self) -> list[str]:
        """The names of the columns that have one."""
        single = (
            self.sample,
            self.time,
            self.trials,
            self.exposure,
            self.weights,
            self.baseline_column,
            self.by,
        )
        return [name for name in (*single, *self.x, *self.y) if name]

    @property
    def is_pass_fail(self) -> bool:
        return self.kind == "logistic"

    @property
    def are_counts(self) -> bool:
        return self.kind == "counts"

    def replacing(self, **changes: object) -> Self:
        return self.model_copy(update=changes)

    def filled(self, **guesses: object) -> Self:
        """These options, with a guess wherever nothing was given."""
        unset = {name: guess for name, guess in guesses.items() if getattr(self, name) in (None, ())}
        return self.replacing(**unset)
