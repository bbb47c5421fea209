"""The command that recomputes the papers' tables."""

from collections.abc import Sequence
from statistics import median

from profmon_core.charts.registry import CHARTS
from profmon_core.cli.flags import AsJson, with_groups
from profmon_core.cli.simulating import engine_with_progress
from profmon_core.cli.terminal import print_json, say
from profmon_core.design.published import RecomputedRow, published_rows, recompute
from profmon_core.design.published_notes import DISPUTED, TABLES, difference, summary, tables_json
from profmon_core.monitoring.options import Effort

_LINE = "{:<14}{:<14}{:>5}{:>7}{:>12}{:>12}{:>13}"


@with_groups
def tables(*, as_json: AsJson = False, effort: Effort) -> None:
    with engine_with_progress("Recomputing the tables", effort.scheduler) as engine:
        checks = list(recompute(published_rows(), runs=effort.runs, seed=effort.seed, engine=engine))
    if as_json:
        print_json(tables_json(checks))
        return
    verdict = summary(checks)
    say(str(verdict), *verdict.details, " ")
    say(_LINE.format("Model", "Chart", "Rows", "Agree", "With paper", "Median gap", "Largest gap"))
    for model, chart in dict.fromkeys((check.row.model, check.row.chart) for check in checks):
        own = [check for check in checks if (check.row.model, check.row.chart) == (model, chart)]
        say(_LINE.format(model, CHARTS[chart].title, *_tally(own)))
    say("The gaps are from the independent simulation. --json lists every row.", " ")
    _list(DISPUTED, [check for check in checks if check.row.differs])
    _list(
        "profmon's value disagrees in these rows:",
        [check for check in checks if not (check.agrees and (check.agrees_with_paper or check.row.differs))],
    )
    say(*(f"{table.title}, {table.paper}. {' '.join(table.notes)}" for table in TABLES.values()))


def _tally(checks: Sequence[RecomputedRow]) -> tuple[object, ...]:
    gaps = [abs(check.gap) for check in checks]
    counts = sum(check.agrees for check in checks), sum(check.agrees_with_paper for check in checks)
    return len(checks), *counts, f"{median(gaps):.1%}", f"{max(gaps):.1%}"


def _list(heading: str, checks: Sequence[RecomputedRow]) -> None:
    if checks:
        say(heading, *(f"  {difference(check.row, check)}" for check in checks), " ")
