"""Compiling the kernels in the background, in the order in which a visitor is likely to need them."""

from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse, verdict_of
from profmon_core.charts.registry import charts_for
from profmon_core.design import OPENING, study
from profmon_core.examples import EXAMPLES, PROCESSES
from profmon_core.runlength.engine import Engine

_TRIAL = ChartSettings(arl0=5, runs=20)


def warm_up(engine: Engine) -> None:
    for example in EXAMPLES.values():
        process = example.process
        source = BaselineSettings(ChartSettings.lead_in) if process is None else process.model
        settings = ChartSettings(published=dict(process.published_limits if process else ()))
        verdict_of(analyse(example.data, Plan(source, example.charts, settings), engine))
    for process in PROCESSES.values():
        for chart in charts_for(process.model):
            _TRIAL.calibrated(chart.name, process.model)
    study(OPENING, engine)
