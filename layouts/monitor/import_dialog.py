"""The dialog that shows how a file was understood, with every guess open to correction."""

from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from layouts.components import alert, card, columns, folded, graph, note, table
from layouts.fields import Form
from layouts.findings import notice_list, remedy_buttons
from layouts.monitor import action
from profmon_core.analysis.file_preview import Inspection
from profmon_core.figures.as_read import MOST_CURVES, MOST_RESPONSES, as_read_figure
from profmon_core.problems import Notice, Remedy, counted
from profmon_core.profiles import Profiles
from profmon_core.reading import ReadOptions, Table
from profmon_core.reading.formats.encodings import CODE_PAGES
from profmon_core.reading.options import EVERY_SHEET, ROLES
from profmon_core.reading.roles.layout_guess import LAYOUTS
from profmon_core.reading.tables.values import MARK_REMEDIES

NO_COLUMN = "\u2205"
_ROWS_SHOWN, _COLUMNS_SHOWN, _COLUMNS_OFFERED = 6, 24, 300
_ORDERS = {NO_COLUMN: "As in the file", "time": "By time or number", "reversed": "Reversed"}
_KINDS = {"linear": "Measurements", "logistic": "Pass/fail", "counts": "Counts"}
_ENCODINGS = {"utf-8": "UTF-8", "utf-16": "UTF-16"} | {
    page: f"{use} ({page})" for page, use in CODE_PAGES.items()
}
_DELIMITERS = {",": "Comma", ";": "Semicolon", "\t": "Tab", " ": "Space", "|": "Bar"}


def import_values(options: ReadOptions) -> dict[str, Any]:
    """The options as the form shows them."""
    values = options.model_dump(mode="json")
    values |= {role: values[role] or NO_COLUMN for role in ROLES}
    return values | {
        "order": NO_COLUMN if options.order in (None, "file") else options.order,
        "split_runs": bool(options.split_runs),
        "missing": "; ".join(options.missing),
        "x_values": "; ".join(f"{x:.12g}" for x in options.x_values),
    }


def import_form(name: str, look: Inspection) -> Component:
    form, reading = Form("import", import_values(look.guessed)), look.reading
    parts: list[Any] = _question(look) if look.rivals else [_outcome(name, look)]
    if reading is not None:
        parts += [
            shown
            for notice, shown in zip(
                reading.profiles.notices, notice_list(reading.profiles.notices, _remedy), strict=True
            )
            if _asks(notice)
        ]
    if look.table is not None:
        drawn = [_curves(reading.profiles)] if reading else []
        parts.append(
            html.Div(
                [*drawn, _preview(look.table, look.given if look.rivals else look.guessed)],
                className="as-read",
            )
        )
        parts += _role_fields(form, look, look.table)
    told = (
        [note(notice.message) for notice in reading.profiles.notices if not _asks(notice)] if reading else []
    )
    parts += [*told, folded("File format and order", _format_fields(form, look), open=look.table is None)]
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


def _asks(notice: Notice) -> bool:
    """The others only say what was done, and stand below the preview."""
    return notice.warns or any(remedy.value is not None for remedy in notice.remedies)


def _question(look: Inspection) -> list[Component]:
    readings = [
        card(
            remedy.label,
            *(
                [
                    note(_size(reading.profiles), ". ", reading.summary),
                    graph(as_read_figure(reading.profiles)),
                ]
                if reading
                else []
            ),
            actions=[action("Read it this way", "draft-remedy", number, primary=True)],
        )
        for number, (remedy, reading) in enumerate(zip(look.remedies, look.rivals, strict=True))
    ]
    question = alert("The file can be read in two ways. Which shows your curves?", kind="warning")
    return [question, html.Div(readings, className="as-read")]


def _curves(data: Profiles) -> Component:
    some = [f"{counted(len(data), 'sample')}"] * (len(data) > MOST_CURVES)
    some += [counted(len(data.y_names), "response")] * (len(data.y_names) > MOST_RESPONSES)
    caption = (
        f"Some of the {' and '.join(some)}, as they were read." if some else "The curves as they were read."
    )
    return html.Div([graph(as_read_figure(data)), note(caption)], id="import-curves")


def _size(data: Profiles) -> str:
    least, most = int(data.sizes.min()), int(data.sizes.max())
    points = counted(most, "point") if least == most else f"{least:,} to {most:,} points"
    return f"{counted(len(data), 'sample')} of {points}"


def _outcome(name: str, look: Inspection) -> Component:
    if look.reading is None:
        return alert(str(look.problem), *remedy_buttons(look.remedies, _remedy))
    size = html.Strong(f"{name}: {_size(look.reading.profiles)}. ")
    return alert([size, look.reading.summary], kind="info")


def _preview(cells: Table, options: ReadOptions) -> Component:
    roles = {name: role.badge for role, name in options.chosen}
    roles.update({name: role for role in ("x", "y") for name in getattr(options, role)})
    head = [
        [column, html.Span(roles[column], className="badge")] if column in roles else column
        for column in cells.columns[:_COLUMNS_SHOWN]
    ]
    rows = [
        [number, *(cell[:40] for cell in row[:_COLUMNS_SHOWN])] for number, row in cells.preview(_ROWS_SHOWN)
    ]
    where = f" of “{cells.name}”" if cells.name else ""
    size = f"The first rows of {cells.row_count:,}, in {counted(len(cells.columns), 'column')}{where}."
    return html.Div([table(["Row", *head], rows, "Preview of the file"), note(size)], className="preview")


def _role_fields(form: Form, look: Inspection, cells: Table) -> list[Component]:
    options = look.guessed
    names = {name: name for name in (*cells.columns[:_COLUMNS_OFFERED], *options.roles) if name}
    optional = {NO_COLUMN: "None"} | names
    main = (
        [form.choice("sheet", "Sheet", {name: name for name in cells.sheets} | {EVERY_SHEET: "Every sheet"})]
        if len(cells.sheets) > 1
        else []
    )
    main.append(form.choice("layout", "Layout", LAYOUTS))
    more: list[Component] = []
    by_part = {NO_COLUMN: "The sheet's name" if options.sheet == EVERY_SHEET else "The file's name"}

    def offer_roles(*, per_point: bool) -> None:
        for role in ROLES.values():
            if role.per_point == per_point and role.fits(options):
                offered = optional | by_part if role.name == "sample" and cells.parts else optional
                (more if role.expert else main).append(form.choice(role.name, role.label, offered))

    offer_roles(per_point=False)
    if options.layout == "rows":
        main.append(form.text("x_values", "x values", placeholder="From the headers"))
    else:
        main.append(form.choices("x", "x: what is set or known", names))
    if options.is_wide:
        main.append(form.choices("y", "Columns of readings", names, placeholder=None if options.y else "All"))
    else:
        main.append(form.choices("y", "y: what is measured", names))
        more.append(form.choice("kind", "y holds", _KINDS))
    offer_roles(per_point=True)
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
            form.choice(
                "encoding", "Encoding", {own: own for own in [look.guessed.encoding] if own} | _ENCODINGS
            ),
        ]
    order = [
        form.choice("order", "Order of the samples", _ORDERS),
        form.flag("split_runs", "Split runs", "A new sample wherever x starts again"),
    ]
    return columns(*fields, *order)
