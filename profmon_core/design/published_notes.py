"""What there is to say about the published tables, before and after they are recomputed."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from profmon_core.analysis import Verdict
from profmon_core.charts.registry import CHARTS
from profmon_core.design.published import (
    ABSOLUTE_TOLERANCE,
    RELATIVE_TOLERANCE,
    STANDARD_ERRORS,
    RecomputedRow,
    Row,
    published_rows,
)
from profmon_core.problems import counted


class PublishedTable(NamedTuple):
    """The rows of one model, with the known differences from their paper."""

    model: str
    title: str
    paper: str
    notes: tuple[str, ...]

    @property
    def rows(self) -> list[Row]:
        return sorted((row for row in published_rows() if row.model == self.model), key=lambda row: row.place)


_ALL = (
    PublishedTable(
        "line",
        "A straight line",
        "Zhang, Li and Wang (2009)",
        (
            "The shift is there from the first sample.",
            "KMW uses its published limits, which give an in-control ARL of 198 and not quite 200.",
        ),
    ),
    PublishedTable(
        "two-response",
        "Two responses",
        "Ghashghaei and Amiri (2017)",
        (
            "The shift is there from the first sample.",
            "The paper's Max-MEWMA values follow from the settled variance and not from its printed formula, "
            "so these rows use the asymptotic start-up. profmon's default is the printed formula, which is "
            "quicker at the start.",
            "Max-MCUSUM is aimed at the paper's target shift.",
        ),
    ),
    PublishedTable(
        "logistic",
        "Pass/fail",
        "Shang, Tsung and Zou (2011)",
        (
            "The shift comes after 40 in-control samples, and runs that signal before it are replaced.",
            "The paper gives no limits, so these were found by simulation.",
            "Its column “β₁ + 0.50” holds the values for 0.60, and is listed as that.",
        ),
    ),
)
TABLES = {table.model: table for table in _ALL}

TOLERANCE = (
    f"Agreement means within {RELATIVE_TOLERANCE:.0%} + {ABSOLUTE_TOLERANCE:g}, plus {STANDARD_ERRORS} "
    "standard errors of simulation."
)
DISPUTED = (
    "An independent simulation, which shares no code with profmon, does not confirm these printed values. "
    "The cause is not known."
)


def summary(checks: Sequence[RecomputedRow]) -> Verdict:
    total, agreeing = len(checks), sum(check.agrees for check in checks)
    apart = [check for check in checks if not check.agrees_with_paper]
    known = sum(check.row.differs for check in apart)
    findings = [f"{total - len(apart)} agree with the printed value."]
    if apart:
        share = "the rest" if known == len(apart) else f"{known} of the other {len(apart)}"
        findings.append(f"Known differences from the papers account for {share}.")
    headline = f"{agreeing} of {counted(total, 'row')} agree with an independent simulation."
    return Verdict("calm" if agreeing == total else "waiting", headline, tuple(findings), (TOLERANCE,))


def difference(row: Row, check: RecomputedRow | None) -> str:
    """One row's three values, for a row on which they part."""
    own = f", profmon {check.lengths.describe()}" if check else ""
    return (
        f"{CHARTS[row.chart].title}, {row.describe_shift()}: "
        f"printed {row.published:g}, independent {row.recomputed:g}{own}."
    )


def tables_json(checks: Sequence[RecomputedRow]) -> dict[str, Any]:
    rows = [
        {key: value for key, value in vars(check.row).items() if key != "se"}
        | {"recomputed_se": check.row.se, "arl": check.lengths.arl, "se": check.lengths.se}
        | {"runs": check.lengths.runs, "agrees": check.agrees, "agrees_with_paper": check.agrees_with_paper}
        for check in checks
    ]
    counts = {key: sum(row[key] for row in rows) for key in ("agrees", "agrees_with_paper")}
    return {"summary": {"rows": len(rows), **counts}, "rows": rows}
