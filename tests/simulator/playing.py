"""Runs for the tests, with limits that are computed once."""

from profmon_core.runlength.engine import Engine
from profmon_core.simulator.judging import analysis_of, live_verdict, standing_of
from profmon_core.simulator.run import Run


class Memory(dict):
    def set(self, key, value):
        self[key] = value


ENGINE = Engine(cache=Memory())


def played(scenario, samples=0):
    run = Run(scenario, scenario.calibrated(ENGINE))
    run.advance_to(samples)
    return run


def verdict_on(run):
    standing = standing_of(run)
    return live_verdict(run.scenario, standing, analysis_of(run, standing))
