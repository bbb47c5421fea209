"""One sentence that says how a table was understood."""

from profmon_core.problems import listing
from profmon_core.reading.options import ReadOptions
from profmon_core.reading.roles import free_columns
from profmon_core.reading.table import Column, Table
from profmon_core.reading.wide import reading_columns
from profmon_core.reading.wording import quoted, quoted_listing

OPENINGS = {"long": "One row a point", "rows": "One row a sample", "columns": "One column a sample"}


def unused_columns(table: Table, options: ReadOptions) -> list[Column]:
    readings = set() if options.layout == "long" else set(reading_columns(table, options))
    return [column for column in free_columns(table, options) if column not in readings]


def summarise(table: Table, options: ReadOptions) -> str:
    unused = [column.name for column in unused_columns(table, options)]
    if options.layout == "long":
        clauses = [*_sample_clauses(options, "the whole file is one sample"), *_point_clauses(options)]
    else:
        readings = [column.name for column in reading_columns(table, options)]
        span = " to ".join(map(quoted, dict.fromkeys([readings[0], readings[-1]])))
        if options.layout == "rows":
            x = "x is as typed" if options.x_values else "the headers are x"
            clauses = [
                *_sample_clauses(options, "the samples are numbered"),
                x,
                f"the cells under {span} are y",
            ]
        else:
            clauses = [_role(options.x, "x"), f"the samples are {span}"]
    remarks = [listing(clauses, most=len(clauses))]
    if options.baseline_column:
        remarks.append(f"{quoted(options.baseline_column)} marks the baseline")
    if unused:
        remarks.append(_role(tuple(unused), "not used"))
    if options.decimal == ",":
        remarks.append("the decimal mark is a comma")
    sheet = f" in sheet {quoted(options.sheet)}" if options.sheet and len(table.sheets) > 1 else ""
    return f"{OPENINGS[options.layout or 'long']}{sheet}: {'; '.join(remarks)}."


def _role(columns: tuple[str, ...], role: str) -> str:
    return f"{quoted_listing(columns)} {'is' if len(columns) == 1 else 'are'} {role}"


def _sample_clauses(options: ReadOptions, otherwise: str) -> list[str]:
    sample = f"{quoted(options.sample)} names the sample" if options.sample else otherwise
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
