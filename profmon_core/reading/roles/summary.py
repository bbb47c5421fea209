"""One sentence that says how a table was understood."""

from profmon_core.problems import counted, listing
from profmon_core.profiles import Profiles
from profmon_core.quotes import quoted, quoted_listing
from profmon_core.reading.options import EVERY_SHEET, ReadOptions
from profmon_core.reading.roles.free_columns import free_columns
from profmon_core.reading.roles.layout_guess import LAYOUTS
from profmon_core.reading.roles.wide_columns import reading_columns
from profmon_core.reading.tables.table import Column, Table

NUMBERED = "x counts the readings"


def unused_columns(table: Table, options: ReadOptions) -> list[Column]:
    readings = set(reading_columns(table, options) if options.is_wide else ())
    return [one for one in free_columns(table, options.replacing(conditions=())) if one not in readings]


def summarise(table: Table, options: ReadOptions, data: Profiles) -> str:
    spare = [column.name for column in unused_columns(table, options) if not column.derived]
    labels, unused = (
        tuple(name for name in spare if (name in data.labels) == kept) for kept in (True, False)
    )
    part = "sheet" if options.sheet == EVERY_SHEET else "file"
    if not options.is_wide:
        alone = f"each {part} is a sample" if table.parts else "the whole file is one sample"
        clauses = [*_sample_clauses(table, options, alone), *_point_clauses(options)]
    else:
        readings = [column.name for column in reading_columns(table, options)]
        span = " to ".join(map(quoted, dict.fromkeys([readings[0], readings[-1]])))
        if options.layout == "rows":
            x = (
                "x is as typed"
                if options.x_values
                else "the headers are x"
                if options.header_row
                else NUMBERED
            )
            clauses = [
                *_sample_clauses(table, options, "the samples are numbered"),
                x,
                f"the cells under {span} are y",
            ]
        else:
            clauses = [_role(options.x, "x") if options.x else NUMBERED, f"the samples are {span}"]
    remarks = [listing(clauses, most=len(clauses))]
    remarks += [f"{quoted(name)} {role.remark}" for role, name in options.chosen if role.remark]
    if labels:
        remarks.append(_role(labels, "kept as a label" if len(labels) == 1 else "kept as labels"))
    if unused:
        remarks.append(_role(unused, "not used"))
    if options.decimal == ",":
        remarks.append("the decimal mark is a comma")
    where = f" in sheet {quoted(options.sheet)}" if options.sheet and len(table.sheets) > 1 else ""
    where = f" in {counted(len(table.parts), part)}" if table.parts else where
    return f"{LAYOUTS[options.layout or 'long']}{where}: {'; '.join(remarks)}."


def _role(columns: tuple[str, ...], role: str) -> str:
    return f"{quoted_listing(columns)} {'is' if len(columns) == 1 else 'are'} {role}"


def _sample_clauses(table: Table, options: ReadOptions, otherwise: str) -> list[str]:
    sample = f"{quoted(options.sample)} names the sample" if options.sample else otherwise
    if options.sample and table.column(options.sample).derived and " + " not in options.sample:
        sample = "each pair has its own x" if options.layout == "pairs" else "each block is a sample"
    elif table.parts and options.sample and len(set(table.column(options.sample).examples)) == 1:
        sample = otherwise
    return [sample, f"{quoted(options.time)} gives its time"] if options.time else [sample]


def _point_clauses(options: ReadOptions) -> list[str]:
    if options.trials:
        counts = "the trials without an event" if options.event == "0" else "the events"
        y = f"{quoted(options.y[0])} counts {counts} among {quoted(options.trials)}"
    elif options.is_pass_fail:
        y = f"{quoted(options.y[0])} is the outcome, with {quoted(options.event or '')} as the event"
    elif options.are_counts:
        y = f"{quoted(options.y[0])} holds counts" + (
            f" per {quoted(options.exposure)}" if options.exposure else ""
        )
    else:
        y = _role(options.y, "y")
    weights = [f"{quoted(options.weights)} holds the weights"] if options.weights else []
    return [_role(options.x, "x"), *weights, y]
