"""Recomputing the published tables on demand."""

from dataclasses import replace
from functools import partial

from callbacks.design.state import DesignState
from callbacks.forms import when_shown
from callbacks.job_slot import JobSlot
from layouts.design import tables
from profmon_core.design.published import RecomputedRow, published_rows, recompute
from profmon_core.design.published_notes import TABLES
from server.jobs import Job
from server.tabs import Tab

_ROWS_A_DRAWING = 12  # a long table is slow to draw


@when_shown("tables-opened")
def opened(tab: Tab) -> None:
    RECOMPUTING.look_in(tab)


def recompute_tables(tab: Tab, state: DesignState, model: str) -> None:
    """One model's table, or all of them for no model."""
    rows = TABLES[model].rows if model else published_rows()

    def work(job: Job[list[RecomputedRow]]) -> list[RecomputedRow]:
        checks: list[RecomputedRow] = []
        for check in recompute(rows, engine=job.engine):
            job.partial = checks = [*checks, check]
        return checks

    state.checks = {row: check for row, check in state.checks.items() if row not in rows}
    RECOMPUTING.start(tab, f"Recomputing {len(rows)} rows", work)


def _show(tab: Tab, checks: list[RecomputedRow], step: int = 1) -> None:
    state = tab.state(DesignState)
    state.checks |= {check.row: check for check in checks}
    places = replace(state.places, page="tables")
    places.draw({"verdict": (len(state.checks), partial(tables.verdict, state.checks))})
    for key, table in TABLES.items():
        done = sum(row in state.checks for row in table.rows)
        drawn = done if done == len(table.rows) else done - done % step
        places.draw({key: (drawn, partial(tables.table_card, table, state.checks))})


RECOMPUTING = JobSlot(
    "recomputing",
    _show,
    advanced=partial(_show, step=_ROWS_A_DRAWING),
    stopped=lambda tab: _show(tab, []),
    retry="Press Recompute to start again.",
)
