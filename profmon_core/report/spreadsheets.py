"""Statistics and samples as CSV and Excel files, in which a user's text cannot become a formula."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from profmon_core.arrays import Ints
from profmon_core.charts.monitoring import Result
from profmon_core.deferred import pd
from profmon_core.labels import EXACT_DIGITS, Label
from profmon_core.problems import InputError
from profmon_core.profiles import Profiles, with_labels
from profmon_core.quotes import unique_names
from profmon_core.rules import Judgement

_FORMULA_START = re.compile(r"'*(\s*[=+\-@]|[\t\r])")
_PLAIN_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")
_EXCEL_ROWS, _EXCEL_CELL = 1_048_575, 32_767


def with_judgements(
    frame: pd.DataFrame, ids: Sequence[str], judgements: Mapping[str, Judgement]
) -> pd.DataFrame:
    """With further columns. `ids` are those of its rows, and a sample that was not monitored has none."""
    known = {sample: judgements.get(sample) for sample in set(ids)}
    own = [known[sample] for sample in ids]
    columns: dict[str, tuple[Label, ...]] = {
        "judgement": tuple(one.result if one else None for one in own),
        "reasons": tuple(" ".join(one.reasons) if one else None for one in own),
        "resembles": tuple(one.resembles if one else None for one in own),
    }
    for name in dict.fromkeys(name for one in own if one for name in one.features):
        columns[unique_names([*columns, name])[-1]] = tuple(
            one.features.get(name) if one else None for one in own
        )
    return with_labels(frame, columns, np.arange(len(own)))


def _rows(result: Result, *, skipped_too: bool) -> tuple[pd.DataFrame, Ints]:
    """With each one's position. A sample that the chart skipped has no statistics."""
    frame = result.chart_frame()
    if not (skipped_too and len(result.skipped)):
        return frame, result.positions
    positions = np.union1d(result.positions, result.skipped)
    index = pd.Index([result.data.ids[at] for at in positions], name=frame.index.name)
    return frame.reindex(index).assign(
        signal=np.isin(positions, result.positions[result.signalled])
    ), positions


def statistics_frame(
    results: Sequence[Result], judgements: Mapping[str, Judgement] | None = None
) -> pd.DataFrame:
    """One row for each chart and sample. Results may be several charts, or several periods of one."""
    frames, positions = zip(*(_rows(one, skipped_too=judgements is not None) for one in results), strict=True)
    name = frames[0].index.name
    labelled = [
        with_labels(
            frame.rename_axis("sample").reset_index().assign(chart=result.calibrated.title),
            _times(result.data) | dict(result.data.labels),
            own,
        )
        for frame, own, result in zip(frames, positions, results, strict=True)
    ]
    table = pd.concat(labelled, ignore_index=True)
    first = ["sample", "chart", "signal"]
    table = table[[*first, *(column for column in table if column not in first)]]
    ids, table = table["sample"].tolist(), table.set_axis([name, *table.columns[1:]], axis="columns")
    return table if judgements is None else with_judgements(table, ids, judgements)


def _times(data: Profiles) -> dict[str, tuple[Label, ...]]:
    name = unique_names([data.sample_name, *data.labels, data.times_name or "time"])[-1]
    return {} if data.times is None else {name: data.times}


def _defused(cell: object) -> object:
    """A leading apostrophe makes a spreadsheet show the rest as text. The reader takes one off again."""
    risky = isinstance(cell, str) and _FORMULA_START.match(cell) and not _PLAIN_NUMBER.fullmatch(cell)
    return f"'{cell}" if risky else cell


def csv_bytes(table: pd.DataFrame) -> bytes:
    """With a byte-order mark, without which Excel misreads UTF-8."""
    columns = [table.iloc[:, i] for i in range(table.shape[1])]
    safe = {i: c if pd.api.types.is_numeric_dtype(c) else c.map(_defused) for i, c in enumerate(columns)}
    header = [str(_defused(name)) for name in table.columns]
    return pd.DataFrame(safe).to_csv(index=False, header=header, lineterminator="\r\n").encode("utf-8-sig")


def statistics_csv(results: Sequence[Result], judgements: Mapping[str, Judgement] | None = None) -> bytes:
    labels = {name for result in results for name in result.data.labels}
    return csv_bytes(_without_decimals(statistics_frame(results, judgements), labels))


def _without_decimals(table: pd.DataFrame, labels: Collection[str]) -> pd.DataFrame:
    """Lot 7 is not written as 7.0."""
    for place, (name, own) in enumerate(table.items()):
        numeric = name in labels and own.dtype == np.float64
        if numeric and not ((own % 1 > 0) | (own.abs() >= 10**EXACT_DIGITS)).any():
            table.isetitem(place, own.astype("Int64").array)
    return table


def profiles_csv(data: Profiles) -> bytes:
    """In the long layout, which reads back as the same samples."""
    table = replace(data, labels={}).to_frame()
    if data.times is not None and data.times_name and data.times_name not in table.columns:
        table.columns = [table.columns[0], data.times_name, *table.columns[2:]]
    first = 1 + (data.times is not None) + len(data.x_names)
    for place in range(first, first + data.counts_events + (data.trials is not None)):
        table.isetitem(place, table.iloc[:, place].astype("int64"))
    if data.trials is not None and (data.trials == 1).all():
        table = table.iloc[:, :-1]
    return csv_bytes(_without_decimals(with_labels(table, data.labels, data.owners), data.labels))


def _write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> int:
    """A longer text would be refused, and the rest of its row with it."""
    return sheet.write_string(
        row, column, text if len(text) <= _EXCEL_CELL else text[: _EXCEL_CELL - 1] + "…", *style
    )


def _write_number(sheet: Any, row: int, column: int, value: float, *style: Any) -> int:
    """Excel has no infinity."""
    if math.isinf(value):
        return sheet.write_string(row, column, "inf" if value > 0 else "-inf", *style)
    return sheet.write_number(row, column, value, *style)


def workbook_bytes(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    import xlsxwriter  # slow to import, and seldom needed

    content = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(content, options) as workbook:
        bold = workbook.add_format({"bold": True})
        for name, table in sheets.items():
            if len(table) > _EXCEL_ROWS:
                raise InputError(f"{len(table):,} rows are more than Excel holds. Download the CSV file.")
            sheet = workbook.add_worksheet(name)
            # `write` would take "{=…}" for an array formula, whatever the options say.
            sheet.add_write_handler(str, _write_text)
            sheet.add_write_handler(float, _write_number)
            sheet.write_row(0, 0, [str(column) for column in table.columns], bold)
            for row, cells in enumerate(
                table.astype(object).where(table.notna(), None).to_numpy().tolist(), 1
            ):
                sheet.write_row(row, 0, cells)
            sheet.freeze_panes(1, 1)
            sheet.set_column(0, table.shape[1], 16)
    return content.getvalue()


def statistics_workbook(
    results: Sequence[Result], judgements: Mapping[str, Judgement] | None = None
) -> bytes:
    return workbook_bytes({"Statistics": statistics_frame(results, judgements)})
