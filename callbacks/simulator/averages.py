"""The scoreboard's averages, simulated beside the run and never waited for."""

from typing import NamedTuple

from callbacks.simulator.state import SimulatorState
from profmon_core.problems import InputError
from profmon_core.runlength.engine import digest
from profmon_core.simulator.expectations import Expectation, expectation, expectation_key
from profmon_core.simulator.status import RunProgress
from server.jobs import Job
from server.services import services
from server.tabs import Tab


class Averages(NamedTuple):
    found: tuple[Expectation, ...] | None = None
    remark: str | None = None  # why there are none
    pending: bool = False


def averages_for(tab: Tab, status: RunProgress) -> Averages:
    """Joins the job that this status needs. A class injects the same shift, so they share one."""
    state, shift = tab.state(SimulatorState), status.shift
    if shift is None:
        return Averages()
    if state.scenario.surroundings:  # a delay then depends on the time of day, or on the tool's age
        return Averages(())
    charts, since, wanted = (
        state.running.charts,
        shift.start - status.start,
        (state.serial, shift, status.start),
    )

    def work(job: Job[tuple[Expectation, ...]]) -> tuple[Expectation, ...]:
        return tuple(expectation(chart, shift, since, job.engine) for chart in charts)

    if (job := state.averaging) is None or job.cancelled or state.averaged != wanted:
        key = digest({"averages": [expectation_key(chart, shift, since) for chart in charts]})
        try:
            job = services().jobs.shared(key, "Averages", work)
        except InputError:  # the server is full, which must not stop the run
            return Averages(remark="Waiting for the server, to simulate the averages…", pending=True)
        state.averaging, state.averaged = job, wanted
    if not job.wait(0) or job.cancelled:
        return Averages(remark="Simulating the averages…", pending=True)
    return Averages(job.outcome, job.problem)
