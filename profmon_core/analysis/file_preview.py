"""Reading a file as far as it can be read, so that a user can see the guesses and correct them."""

from dataclasses import dataclass

from profmon_core.families import Model
from profmon_core.problems import InputError, Remedy, remedies_of
from profmon_core.reading import Reading, ReadOptions, Table, guess_options, interpret, read_table

_TABLE_OPTIONS = ("sheet", "encoding", "delimiter", "header_row")


@dataclass(frozen=True)
class Inspection:
    """Either a `reading` or a `problem`, with the table and the guesses as far as they were reached."""

    given: ReadOptions
    guessed: ReadOptions
    table: Table | None = None
    reading: Reading | None = None
    problem: InputError | None = None

    @property
    def remedies(self) -> list[Remedy]:
        """Of the problem, or else of the notices."""
        return remedies_of([self.problem] if self.problem else self.result().profiles.notices)

    def result(self) -> Reading:
        if self.reading is None:
            raise self.problem or InputError("The file has not been read.")
        return self.reading


def inspect(
    content: bytes,
    name: str,
    options: ReadOptions,
    *,
    model: Model | None = None,
    earlier: Inspection | None = None,
) -> Inspection:
    """A known `model` settles most guesses. An `earlier` look at this content saves splitting it again."""
    table, guessed = None, options
    try:
        if earlier and all(getattr(earlier.given, key) == getattr(options, key) for key in _TABLE_OPTIONS):
            table = earlier.table
        table = table or read_table(content, options, name)
        wanted = options if model is None else _for_model(model, table, options)
        guessed = guess_options(table, wanted)
        reading = interpret(table, wanted)
    except InputError as problem:
        return Inspection(options, guessed, table, problem=problem.with_traceback(None))
    return Inspection(options, reading.options, table, reading)


def _for_model(model: Model, table: Table, options: ReadOptions) -> ReadOptions:
    options = options.filled(kind=model.data_kind, expect=(len(model.x_names), len(model.y_names)))
    x, y = _columns(table, model.x_names), _columns(table, model.y_names)
    if x and y and not (options.x or options.y) and options.layout in (None, "long"):
        options = options.replacing(x=x, y=y)
    return options.filled(weights=model.weights_column, exposure=model.exposure_column or "")


def _columns(table: Table, names: tuple[str, ...]) -> tuple[str, ...]:
    """The table's columns of these names; none unless it has them all."""
    try:
        return tuple(table.column(name).name for name in names)
    except InputError:
        return ()
