"""What `--spec` gives: limits along the curve, tolerances on its features, or both."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

from profmon_core.problems import InputError
from profmon_core.profiles import Profiles
from profmon_core.quotes import quoted
from profmon_core.reading import ReadOptions
from profmon_core.reading.file_tables import grids_in
from profmon_core.reading.formats.bundles import is_bundle
from profmon_core.reading.names import folded
from profmon_core.reading.tables.table_search import find_table
from profmon_core.specification.files import read_specification, specification_in
from profmon_core.specification.limits import Specification
from profmon_core.specification.tolerance_tables import ToleranceTable, has_limit_columns
from profmon_core.specification.tolerances import Tolerance, with_names


@dataclass(frozen=True)
class Requirements:
    specification: Specification | None = None
    tolerances: tuple[Tolerance, ...] = ()
    places: dict[Tolerance, str] = field(default_factory=dict)  # where each stands in its file, for a message

    @classmethod
    def joined(cls, parts: Iterable[Self]) -> Self:
        """A tolerance that is given twice counts once."""
        given = list(parts)
        return cls(
            _one_specification([one.specification for one in given if one.specification]),
            tuple(dict.fromkeys(tolerance for one in given for tolerance in one.tolerances)),
            {tolerance: place for one in given for tolerance, place in one.places.items()},
        )

    def added_to(self, earlier: Iterable[Tolerance]) -> tuple[Tolerance, ...]:
        """Each of its tolerances takes the place of an earlier one of its name. The others stay."""
        return with_names({one.name: one for one in (*earlier, *with_names(self.tolerances))}.values())

    def check(self, data: Profiles) -> None:
        """Refuses data that they cannot judge."""
        if self.specification:
            self.specification.by_response(data)
        for tolerance in self.tolerances:
            try:
                tolerance.column_in(data)
            except InputError as error:
                raise InputError(f"{self.places.get(tolerance, '')}{error}") from None


def read_requirements(content: bytes, name: str = "") -> Requirements:
    """From a CSV file, a workbook or a bundle of them. `name` is only for messages."""
    grids = [(part or name, grid, ToleranceTable.found_in(grid)) for part, grid in grids_in(content)]
    several = is_bundle(content) and sum(has_limit_columns(grid) for _, grid, _ in grids) > 1
    if not (several or any(table for _, _, table in grids)):
        return Requirements(read_specification(content, name))
    parts = []
    for part, grid, table in grids:
        what = "tolerances" if table else "specification"
        refusal = f"The {what}{f' in {quoted(part)}' if part else ''} cannot be used."
        try:
            if table:
                places = {tolerance: f"{refusal} Row {row}: " for row, tolerance in table.read()}
                parts.append(Requirements(None, tuple(places), places))
            elif has_limit_columns(grid):
                parts.append(Requirements(specification_in(find_table(grid, ReadOptions()))))
        except InputError as error:
            raise InputError(f"{refusal} {error}") from None
    return Requirements.joined(parts)


def _one_specification(given: list[Specification]) -> Specification | None:
    if len(given := list(dict.fromkeys(given))) < 2:
        return next(iter(given), None)
    curves = tuple(one for specification in given for one in specification.tolerances)
    responses = {folded(one.response or "") for one in curves}
    if "" in responses or len(responses) < len(curves):
        raise InputError(
            "Two specifications give limits along the same curve. Put them into one file, with one lower and "
            "one upper limit at each x. If they are for different responses, name those in a column "
            "“response”."
        )
    return Specification(tolerances=curves)
