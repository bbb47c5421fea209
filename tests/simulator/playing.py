"""Runs for the tests, with limits that are computed once."""

from profmon_core.runlength.engine import Engine
from profmon_core.simulator.run import Run
from profmon_core.simulator.status import analysis_of, live_verdict, status_of


class Memory(dict):
    def set(self, key, value):
        self[key] = value


ENGINE = Engine(cache=Memory())


def played(scenario, samples=0):
    run = Run(scenario, scenario.calibrated(ENGINE))
    run.advance_to(samples)
    return run


def verdict_on(run):
    status = status_of(run)
    return live_verdict(run.scenario, status, analysis_of(run, status))
