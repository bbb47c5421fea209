"""Refusing roles that contradict each other or the layout."""

from profmon_core.problems import InputError, Remedy
from profmon_core.quotes import quoted
from profmon_core.reading.options import ReadOptions
from profmon_core.reading.tables.table import Table


def check_roles(table: Table, options: ReadOptions) -> None:
    chosen = [
        ("the sample", options.sample),
        *(("x", name) for name in options.x),
        *(("y", name) for name in options.y),
        ("the trials", options.trials),
        ("the exposure", options.exposure),
        ("the baseline's marks", options.baseline_column),
        ("the groups", options.by),
        ("the weights", options.weights),
        # The ids may well be the times too.
        ("the time", options.time if options.time != options.sample else None),
    ]
    roles: dict[str, str] = {}
    for role, wanted in chosen:
        if wanted or role in ("x", "y"):
            name = table.column(wanted or "").name
            if name in roles:
                both = f"twice as {role}" if roles[name] == role else f"as both {roles[name]} and {role}"
                raise InputError(f"Column {quoted(name)} is chosen {both}. Choose each column once.")
            roles[name] = role
    if options.is_wide and (options.is_pass_fail or options.trials or options.exposure or options.weights):
        raise InputError(
            "Pass/fail data, exposure and weights need one row a point.",
            Remedy("layout", "long", "Read one row a point"),
        )
    if options.layout != "rows" and options.x_values:
        raise InputError(
            "Typed x values need one row a sample. Remove them, or change the layout.",
            Remedy("layout", "rows", "Read one row a sample"),
        )
    if options.layout == "rows" and options.x:
        raise InputError(
            "With one row a sample, x is in the headers or typed in, not in a column.",
            Remedy("x_values"),
            Remedy("x"),
        )
    if options.layout == "columns" and (options.sample or options.time):
        raise InputError(
            "With one column a sample, the headers name the samples, not a column.",
            Remedy("sample"),
            Remedy("time"),
        )
    if options.layout == "columns" and options.baseline_column:
        raise InputError(
            "With one column a sample, no column can mark the baseline.", Remedy("baseline_column")
        )
    if options.layout == "columns" and options.by:
        raise InputError("With one column a sample, no column can name the groups.", Remedy("by"))
    if options.exposure and not options.are_counts:
        raise InputError(
            "A column of exposure goes with counts. Remove it, or read the data as counts.",
            Remedy("kind", "counts", "Read as counts"),
        )
    if options.are_counts and options.weights:
        raise InputError(
            "Counts take no weights. Give the column as their exposure instead.", Remedy("exposure")
        )
    if not options.is_pass_fail and options.trials:
        raise InputError(
            "A column of trials goes with pass/fail data. Remove it, or read the data as pass/fail.",
            Remedy("kind", "logistic", "Read as pass/fail"),
        )
