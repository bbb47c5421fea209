"""Compiling the kernels in the background, in the order in which a visitor is likely to need them."""

from threading import Event

from profmon_core.analysis import ChartSettings, Plan, analyse, verdict_of
from profmon_core.charts.registry import charts_for
from profmon_core.design import OPENING, study
from profmon_core.examples import EXAMPLES, PROCESSES, Example
from profmon_core.runlength.engine import Engine

_TRIAL = ChartSettings(arl0=5, runs=20)


def warm_up(engine: Engine, page_shown: Event | None = None) -> None:
    first, *others = EXAMPLES.values()
    _chart(first, engine)
    if page_shown is not None:
        page_shown.wait()  # compiling holds the GIL, and would slow the page that is just opening
    for example in others:
        _chart(example, engine)
    for process in PROCESSES.values():
        for chart in charts_for(process.model):
            _TRIAL.calibrated(chart.name, process.model)
    study(OPENING, engine)


def _chart(example: Example, engine: Engine) -> None:
    verdict_of(analyse(example.data, Plan.of_example(example), engine))
