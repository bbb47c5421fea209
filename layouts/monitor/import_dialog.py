"""The dialog that shows how a file was understood, with every guess open to correction."""

from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from layouts.components import alert, columns, folded, note, table
from layouts.fields import Form
from layouts.findings import notice_list, remedy_buttons
from layouts.monitor import action
from profmon_core.analysis.file_preview import Inspection
from profmon_core.problems import Remedy, counted
from profmon_core.reading import ReadOptions, Table
from profmon_core.reading.values import MARK_REMEDIES

NO_COLUMN = "\u2205"
_ROWS_SHOWN, _COLUMNS_SHOWN, _COLUMNS_OFFERED = 6, 24, 300
_LAYOUTS = {"long": "One row a point", "rows": "One row a sample", "columns": "One column a sample"}
_KINDS = {"linear": "Measurements", "logistic": "Pass/fail", "counts": "Counts"}
_DELIMITERS = {",": "Comma", ";": "Semicolon", "\t": "Tab", " ": "Space", "|": "Bar"}


def import_values(options: ReadOptions) -> dict[str, Any]:
    """The options as the form shows them."""
    values = options.model_dump(mode="json")
    values |= {
        role: values[role] or NO_COLUMN
        for role in ("sample", "time", "trials", "exposure", "weights", "baseline_column")
    }
    return values | {
        "missing": "; ".join(options.missing),
        "x_values": "; ".join(f"{x:.12g}" for x in options.x_values),
    }


def import_form(name: str, look: Inspection) -> Component:
    form, reading = Form("import", import_values(look.guessed)), look.reading
    parts: list[Any] = [_outcome(name, look)]
    if reading is not None:
        parts += notice_list(reading.profiles.notices, _remedy)
    if look.table is not None:
        parts += [_preview(look.table, look.guessed), *_role_fields(form, look, look.table)]
    parts.append(folded("File format", _format_fields(form, look), open=look.table is None))
    confirm = action("Chart these data", "confirm", primary=True, size="sm", disabled=reading is None)
    parts.append(
        dmc.Group(
            [action("Cancel", "dismiss", size="sm"), confirm], justify="flex-end", className="dialog-foot"
        )
    )
    return html.Div(parts, className="stack")


def paste_dialog() -> list[Any]:
    field = Form("paste", {}).lines(
        "cells", "Cells copied from a spreadsheet, with their header", minRows=8, debounce=False
    )
    return [field, dmc.Group(action("Continue", "pasted", primary=True), justify="flex-end")]


def _remedy(remedy: Remedy, number: int) -> Component | None:
    """One that has no value needs no button, since its field is in this dialog."""
    return None if remedy.value is None else action(remedy.label, "draft-remedy", number)


def _outcome(name: str, look: Inspection) -> Component:
    if look.reading is None:
        return alert(str(look.problem), *remedy_buttons(look.remedies, _remedy))
    data = look.reading.profiles
    least, most = int(data.sizes.min()), int(data.sizes.max())
    points = counted(most, "point") if least == most else f"{least:,} to {most:,} points"
    size = html.Strong(f"{name}: {counted(len(data), 'sample')} of {points}. ")
    return alert([size, look.reading.summary], kind="info")


def _preview(cells: Table, options: ReadOptions) -> Component:
    roles: dict[str | None, str] = {
        options.sample: "sample",
        options.time: "time",
        options.trials: "trials",
        options.exposure: "exposure",
        options.baseline_column: "baseline",
        options.weights: "weights",
    }
    roles.update({name: role for role in ("x", "y") for name in getattr(options, role)})
    head = [
        [column, html.Span(roles[column], className="badge")] if column in roles else column
        for column in cells.columns[:_COLUMNS_SHOWN]
    ]
    rows = [
        [number, *(cell[:40] for cell in row[:_COLUMNS_SHOWN])] for number, row in cells.preview(_ROWS_SHOWN)
    ]
    size = f"The first rows of {cells.row_count:,}, in {counted(len(cells.columns), 'column')}."
    return html.Div([table(["Row", *head], rows, "Preview of the file"), note(size)], className="preview")


def _role_fields(form: Form, look: Inspection, cells: Table) -> list[Component]:
    options = look.guessed
    chosen = (
        options.sample,
        options.time,
        options.trials,
        options.exposure,
        options.weights,
        *options.x,
        *options.y,
    )
    names = {name: name for name in (*cells.columns[:_COLUMNS_OFFERED], *chosen) if name}
    optional = {NO_COLUMN: "None"} | names
    main = (
        [form.choice("sheet", "Sheet", {name: name for name in cells.sheets})]
        if len(cells.sheets) > 1
        else []
    )
    main.append(form.choice("layout", "Layout", _LAYOUTS))
    more = []
    if options.layout != "columns":
        main.append(form.choice("sample", "Sample id", optional))
        more.append(form.choice("time", "Time, to label the axis", optional))
        more.append(form.choice("baseline_column", "Marks the baseline", optional))
    if options.layout == "rows":
        main.append(form.text("x_values", "x values", placeholder="From the headers"))
    else:
        main.append(form.choices("x", "x: what is set or known", names))
    if options.layout != "long":
        main.append(form.choices("y", "Columns of readings", names, placeholder=None if options.y else "All"))
    else:
        main.append(form.choices("y", "y: what is measured", names))
        more.append(form.choice("kind", "y holds", _KINDS))
        if options.is_pass_fail:
            more.append(form.choice("trials", "Number of trials", optional))
        elif options.are_counts:
            more.append(form.choice("exposure", "Exposure, such as an area", optional))
        else:
            more.append(form.choice("weights", "Weights", optional))
    if look.reading is not None and look.reading.outcomes:
        counts = {"1": "What y counts", "0": "The other trials"} if options.trials else {}
        outcomes = {outcome: counts.get(outcome, outcome) for outcome in look.reading.outcomes}
        more.append(form.choice("event", "The event to watch", outcomes))
    more += [
        form.choice("decimal", "Decimal mark", {mark: one.label for mark, one in MARK_REMEDIES.items()}),
        form.text("missing", "Codes for missing", placeholder="Such as -999"),
    ]
    return [columns(*main), columns(*more)]


def _format_fields(form: Form, look: Inspection) -> Component:
    fields = [form.number("header_row", "Header row", "0 for none")]
    if look.table is None or not look.table.sheets:
        fields += [
            form.choice("delimiter", "Delimiter", _DELIMITERS),
            form.text("encoding", "Encoding", "Such as utf-8 or cp1252"),
        ]
    return columns(*fields)
