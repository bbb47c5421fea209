"""A specification from a table of x, lower and upper."""

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.problems import InputError, listing
from profmon_core.reading import ReadOptions, Table, read_table
from profmon_core.reading.names import bare, folded
from profmon_core.reading.tables.table import Column
from profmon_core.reading.tables.values import assume_point, read_numbers, settle_mark
from profmon_core.specification.limits import LimitCurves, Specification
from profmon_core.specification.responses import side_and_response

MAX_ROWS = 20_000


def read_specification(content: bytes, name: str = "") -> Specification:
    """From a CSV file or a workbook. `name` is only for messages."""
    try:
        return specification_in(read_table(content, ReadOptions(), name))
    except InputError as error:  # less its remedies, which are options of a data file
        raise InputError(f"The specification cannot be used. {error}") from None


def specification_in(table: Table) -> Specification:
    if table.overlong_row is not None:
        raise InputError(f"Row {table.overlong_row} has more cells than the header. Check its decimal marks.")
    if table.row_count > MAX_ROWS:
        raise InputError(f"It has more than {MAX_ROWS:,} rows. Keep those where a limit bends.")
    columns, limits = _columns(table)
    sides = [own.get(side) for own in limits.values() for side in ("lower", "upper")]
    x, *numbers = _numbers(table, [columns["x"], *sides])
    lowers, uppers = np.array(numbers[::2]), np.array(numbers[1::2])
    for faulty, fault in (
        (np.isnan(x), "has no x. Fill it in, or delete the row"),
        ((lowers > uppers).any(axis=0), "has its lower limit above its upper limit. Swap the two"),
    ):
        if faulty.any():
            raise InputError(f"Row {table.rows[faulty.argmax()]} {fault}.")
    if np.isnan(numbers).all():
        raise InputError("It has no limit. Fill in “lower”, “upper” or both.")
    tolerances = []
    for header, lower, upper in zip(limits, lowers, uppers, strict=True):
        responses = np.array(
            columns["response"].cells.tolist() if "response" in columns else [header] * len(x)
        )
        rows = np.column_stack([x, lower, upper])
        tolerances += [
            _tolerance(name, rows[responses == name]) for name in dict.fromkeys(responses.tolist())
        ]
    return Specification(tolerances=tuple(tolerances))


def _columns(table: Table) -> tuple[dict[str, Column], dict[str, dict[str, Column]]]:
    """The other columns by their role, and those of limits by the response that their headers name."""
    columns: dict[str, Column] = {}
    limits: dict[str, dict[str, Column]] = {}
    for name, column in table.by_name.items():
        if (found := side_and_response(name, table.columns)) is None:
            columns[bare(name)] = column
        else:
            response = next((one for one in limits if folded(one) == folded(found[1])), found[1])
            limits.setdefault(response, {})[found[0]] = column
    if "" in limits and all(own.keys() <= limits[""].keys() for own in limits.values()):
        # Beside "lower", a column such as "lower warning" is no limit.
        limits = {"": limits[""]}
    others = [column for role, column in columns.items() if role != "response" and column.holds_numbers]
    if len(others) == 1:  # x, under the name that it has in the data
        columns.setdefault("x", others[0])
    if "x" not in columns or not limits:
        headers = listing([f"“{name}”" for name in table.columns])
        raise InputError(
            f"It needs the columns x, lower and upper, and it has {headers}. Rename them. For tolerances on "
            "features, the columns are feature, lower and upper."
        )
    if len(limits) > 1 and ("" in limits or "response" in columns):
        raise InputError("Name the responses in one way: in a column “response”, or in every limit's header.")
    return columns, limits


def _numbers(table: Table, columns: list[Column | None]) -> list[Floats]:
    present = [column for column in columns if column is not None]
    if (mark := settle_mark(present)) is None:
        assume_point(present, table.options.delimiter)  # refuses a number such as "1,234"
    absent = np.full(table.row_count, np.nan)
    return [absent if column is None else read_numbers(column, mark or ".", ()) for column in columns]


def _tolerance(response: str, rows: Floats) -> LimitCurves:
    """Rows that run out along x, and back through the same values, are the limits of a loop's two ways."""
    x = rows[:, 0]
    onward = np.abs(x - x[0])
    turn = int(onward.argmax())
    # The x of the turn may stand once for both ways, or once for each.
    back = turn + int(turn + 1 < len(x) and x[turn + 1] == x[turn])
    in_order = (np.diff(onward[: turn + 1]) >= 0).all() and (np.diff(onward[turn:]) <= 0).all()
    if not in_order or len(np.intersect1d(x[: turn + 1], x[turn + 1 :])) < 2:
        return _one_way(response, rows)
    ways = [_one_way(response, rows[: turn + 1]), _one_way(response, rows[back:])]
    rising, falling = ways if x[turn] > x[0] else ways[::-1]
    return rising.model_copy(update={"falling": falling})


def _one_way(response: str, rows: Floats) -> LimitCurves:
    rising = (
        rows[::-1] if rows[0, 0] > rows[-1, 0] else rows
    )  # so that the two rows of a step keep their sides
    x, lower, upper = rising[np.argsort(rising[:, 0], kind="stable")].T
    return LimitCurves(
        response=response or None, x=tuple(x), lower=_with_gaps(lower), upper=_with_gaps(upper)
    )


def _with_gaps(limits: Floats) -> tuple[float | None, ...]:
    return tuple(None if np.isnan(limit) else limit for limit in limits.tolist())
