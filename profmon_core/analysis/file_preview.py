"""Reading a file as far as it can be read, so that a user can see the guesses and correct them."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from profmon_core.adjusting.registry import labels_read_by
from profmon_core.families import Model
from profmon_core.problems import InputError, Question, Remedy, remedies_of
from profmon_core.reading import Reading, ReadOptions, Table, guess_options, interpret, read_table
from profmon_core.reading.roles.several_files import in_units_of

_TABLE_OPTIONS = ("sheet", "encoding", "delimiter", "header_row", "layout")


@dataclass(frozen=True)
class Inspection:
    """Either a `reading` or a `problem`, with the table and the guesses as far as they were reached."""

    given: ReadOptions
    guessed: ReadOptions
    table: Table | None = None
    reading: Reading | None = None
    problem: InputError | None = None
    rivals: tuple[Reading | None, ...] = ()  # where the problem is a question, what each remedy would give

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
        asked = problem.remedies if isinstance(problem, Question) and table else ()
        rivals = tuple(_reading_with(table, wanted, remedy) for remedy in asked if table)
        return Inspection(options, guessed, table, problem=problem.with_traceback(None), rivals=rivals)
    if model is not None:
        reading = replace(reading, profiles=in_units_of(reading.profiles, model.x_names, model.y_names))
    return Inspection(options, reading.options, table, reading)


def remedied(given: ReadOptions, remedy: Remedy) -> dict[str, Any]:
    """The change that a remedy makes. A code for a missing reading joins the others."""
    if remedy.option == "missing":
        return {"missing": (*given.missing, remedy.value)}
    return {remedy.option: (remedy.value,) if remedy.option in ("x", "y") else remedy.value}


def _reading_with(table: Table, options: ReadOptions, remedy: Remedy) -> Reading | None:
    with suppress(InputError):
        return interpret(table, options.replacing(**remedied(options, remedy)))
    return None


def _for_model(model: Model, table: Table, options: ReadOptions) -> ReadOptions:
    options = options.filled(kind=model.data_kind, expect=(len(model.x_names), len(model.y_names)))
    conditions = tuple(one for name in labels_read_by(model) for one in _columns(table, (name,)))
    options = options.replacing(conditions=conditions or options.conditions)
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
