"""The scoreboard's averages, simulated beside the run and never waited for."""

from typing import NamedTuple

from callbacks.simulator.state import SimulatorState
from profmon_core.problems import InputError
from profmon_core.simulator.expectations import Expectation, expectation
from profmon_core.simulator.status import Status
from server.jobs import Job
from server.services import services
from server.tabs import Tab

_JOB = "simulator-averages"


class Averages(NamedTuple):
    found: tuple[Expectation, ...] | None = None
    remark: str | None = None  # why there are none
    pending: bool = False


def averages_for(tab: Tab, status: Status) -> Averages:
    """Starts the job that this status needs, unless it has been started."""
    state, shift = tab.state(SimulatorState), status.shift
    charts, job = state.running.charts, tab.jobs.get(_JOB)
    wanted = (state.serial, shift, status.start)
    if job is not None and (job.cancelled or state.averaged != wanted):
        tab.jobs.pop(_JOB).cancel()
    if shift is None:
        return Averages()

    def work(job: Job[tuple[Expectation, ...]]) -> tuple[Expectation, ...]:
        return tuple(expectation(chart, shift, shift.start - status.start, job.engine) for chart in charts)

    if _JOB not in tab.jobs:
        try:
            tab.jobs[_JOB], state.averaged = services().jobs.start("Averages", work), wanted
        except InputError:  # the server is full, which must not stop the run
            return Averages(remark="Waiting for the server, to simulate the averages…", pending=True)
    if not (job := tab.jobs[_JOB]).wait(0):
        return Averages(remark="Simulating the averages…", pending=True)
    return Averages(job.outcome, job.problem)
