"""Compiling the kernels in the background, in the order in which a visitor is likely to need them."""

from collections.abc import Callable
from dataclasses import replace

from profmon_core.analysis import ChartSettings, Plan, analyse, verdict_of
from profmon_core.charts.registry import charts_for
from profmon_core.design import OPENING, study
from profmon_core.examples import EXAMPLES, PROCESSES, Example
from profmon_core.runlength.engine import Engine

_TRIAL = ChartSettings(arl0=5, runs=20)


def warm_up(engine: Engine, give_way: Callable[[], None] = lambda: None) -> None:
    first, *others = EXAMPLES.values()
    _chart(first, engine)
    engine = replace(engine, progress=lambda _: give_way())
    for example in others:
        give_way()
        _chart(example, engine)
    for process in PROCESSES.values():
        for chart in charts_for(process.model):
            give_way()
            _TRIAL.calibrated(chart.name, process.model)
    study(OPENING, engine)


def _chart(example: Example, engine: Engine) -> None:
    verdict_of(analyse(example.data, Plan.of_example(example), engine))
