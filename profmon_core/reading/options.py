"""The choices that say how a file is read."""

from dataclasses import dataclass, replace
from operator import not_
from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, FiniteFloat, NonNegativeInt, PositiveInt, field_validator

from profmon_core.numerals import DecimalMark
from profmon_core.outside_input import Input
from profmon_core.profiles import Kind
from profmon_core.settings import Setting

Layout = Literal["long", "rows", "columns", "pairs"]
Order = Literal["file", "time", "reversed"]

EVERY_SHEET = "*"  # which no sheet can be called
DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " ", "pipe": "|"}


@dataclass(frozen=True, kw_only=True)
class Role(Setting):
    """A job that one column may have, declared on its field of `ReadOptions`.

    Its keyword, its flag, its field in the import dialog, its checks and its remark follow from this.
    """

    default: None = None
    metavar: str = "COL"
    noun: str  # as in "is chosen as both the time and x"
    badge: str  # beside the column's name in the preview
    remark: str = ""  # follows the column's name in the summary, unless its first clause tells of it
    per_point: bool = False  # it differs within a sample, so it needs one row a point
    numeric: bool = False
    kind_of_data: Kind | None = None  # the only one for which the dialog offers it
    in_dialog: bool = True  # otherwise the page asks for it elsewhere

    def fits(self, options: "ReadOptions") -> bool:
        laid_out = not options.is_wide if self.per_point else options.layout != "columns"
        return self.in_dialog and laid_out and self.kind_of_data in (None, options.kind or "linear")


_SAMPLE = Role(
    label="Sample id",
    help='The column of sample ids. "" reads the whole file as one sample',
    noun="the sample",
    badge="sample",
    expert=False,
)
_BY = Role(
    label="A chart for each",
    help="A column, such as the machine, whose values split the samples into groups that are charted apart",
    noun="the groups",
    badge="group",
    remark="names the group",
)
_TIME = Role(
    label="Time, to label the axis", help="A column of dates or times", noun="the time", badge="time"
)
_BASELINE = Role(
    label="Marks the baseline",
    help="A column with 1, x or yes in the baseline's rows",
    noun="the baseline's marks",
    badge="baseline",
    remark="marks the baseline",
)
_FAULTS = Role(
    label="Column of results",
    help="A baseline sample with another value there than the good one is taught as the fault of that name",
    noun="the results",
    badge="result",
    remark="holds the results",
    in_dialog=False,
)
_TRIALS = Role(
    label="Number of trials",
    help="The column of trials, where y counts the events among them",
    noun="the trials",
    badge="trials",
    per_point=True,
    numeric=True,
    kind_of_data="logistic",
)
_EXPOSURE = Role(
    label="Exposure, such as an area",
    help="For counts, the column of what each was taken over",
    noun="the exposure",
    badge="exposure",
    per_point=True,
    numeric=True,
    kind_of_data="counts",
)
_WEIGHTS = Role(
    label="Weights",
    help="A column of weights, each 1/variance",
    noun="the weights",
    badge="weights",
    per_point=True,
    numeric=True,
    kind_of_data="linear",
)


class ReadOptions(Input):
    """How to read a file. A field left as None or empty is guessed.

    For a field with a `Role`, "" says that there is no such column.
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
    sample: Annotated[str | None, _SAMPLE] = None
    time: Annotated[str | None, _TIME] = None
    x: tuple[str, ...] = ()
    y: tuple[str, ...] = ()  # in the two wide layouts, empty takes every column of readings
    trials: Annotated[str | None, _TRIALS] = None
    exposure: Annotated[str | None, _EXPOSURE] = None
    weights: Annotated[str | None, _WEIGHTS] = None  # never guessed: a "weight" is as likely a response
    baseline_column: Annotated[str | None, _BASELINE] = None
    fault_column: Annotated[str | None, _FAULTS] = None
    by: Annotated[str | None, _BY] = None
    # Labels that a model adjusts for, which are never guessed to be anything else.
    conditions: tuple[str, ...] = Field(default=(), exclude_if=not_)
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
        return [
            name for name in (*(name for _, name in self.chosen), *self.x, *self.y, *self.conditions) if name
        ]

    @property
    def chosen(self) -> list[tuple[Role, str]]:
        """The roles that have a column, each with its name. x and y, which may have several, are apart."""
        return [(role, name) for role in ROLES.values() if (name := getattr(self, role.name))]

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


ROLES = {
    name: replace(role, name=name, annotation=field.annotation)
    for name, field in ReadOptions.model_fields.items()
    for role in field.metadata
    if isinstance(role, Role)
}
