"""Reading a file whose model is already known, which settles most guesses."""

from profmon_core.models import LinearModel, Model
from profmon_core.models.linear import WEIGHT_RULES
from profmon_core.problems import InputError
from profmon_core.reading import ReadOptions, Table


def options_for(model: Model, table: Table, options: ReadOptions) -> ReadOptions:
    """The options, with what the model knows in place of those left open."""
    options = options.filled(kind=model.kind, expect=(len(model.x_names), len(model.y_names)))
    names = _columns(table, model.x_names), _columns(table, model.y_names)
    if all(names) and not (options.x or options.y) and options.layout in (None, "long"):
        options = options.replacing(x=names[0], y=names[1])
    if isinstance(model, LinearModel) and model.weighting not in (None, *WEIGHT_RULES):
        options = options.filled(weights=model.weighting)
    return options


def _columns(table: Table, names: tuple[str, ...]) -> tuple[str, ...]:
    """The table's columns of these names; none unless it has them all."""
    try:
        return tuple(table.column(name).name for name in names)
    except InputError:
        return ()
