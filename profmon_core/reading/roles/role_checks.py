"""Refusing roles that contradict each other or the layout."""

from profmon_core.problems import InputError, Remedy, listing
from profmon_core.quotes import quoted
from profmon_core.reading import names
from profmon_core.reading.options import ReadOptions
from profmon_core.reading.tables.table import Table


def check_roles(table: Table, options: ReadOptions) -> None:
    # The ids may well be the times too.
    apart = options.replacing(time=None) if options.time == options.sample else options
    named = [(role.noun, name) for role, name in apart.chosen]
    axes = [(axis, name) for axis in ("x", "y") for name in getattr(options, axis)]
    first = 1 if options.sample else 0
    roles: dict[str, str] = {}
    for role, wanted in (*named[:first], *axes, *named[first:]):
        name = table.column(wanted).name
        if name in roles:
            both = f"twice as {role}" if roles[name] == role else f"as both {roles[name]} and {role}"
            raise InputError(f"Column {quoted(name)} is chosen {both}. Choose each column once.")
        roles[name] = role
    for name in (name for wanted in options.conditions for name in names.matches(wanted, list(roles))):
        if roles[name] in ("x", "y") or name == options.sample:
            raise InputError(
                f"Column {quoted(name)} is {roles[name]}, so it cannot be adjusted for. A condition is a "
                "further column with one value for each sample, such as a temperature or a cavity."
            )
    per_point = ["pass/fail data"] if options.is_pass_fail else []
    per_point += [role.noun for role, _ in options.chosen if role.per_point]
    if options.is_wide and per_point:
        raise InputError(
            f"Reading {listing(per_point)} needs one row a point.",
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
    if options.layout == "columns" and options.chosen:
        nouns = listing([role.noun for role, _ in options.chosen])
        raise InputError(
            f"With one column a sample, the headers name the samples, and no column can hold {nouns}.",
            *(Remedy(role.name) for role, _ in options.chosen),
        )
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
