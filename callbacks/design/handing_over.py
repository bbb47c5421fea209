"""“Use on Monitor”: a designed chart goes to the Monitor page, with data that suit it."""

from typing import Any

from callbacks.design.state import Designed, DesignState
from callbacks.feedback import close_dialog, go_to, notify, open_dialog
from callbacks.monitor.state import MonitorState, NamedModel, Source
from layouts.design.results import BEST, replace_question
from layouts.design.side import MONITOR
from profmon_core.design.measuring import Trial
from profmon_core.design.rehearsal import rehearsal
from profmon_core.examples import EXAMPLES, Example
from profmon_core.problems import InputError
from server.tabs import Tab


def use(tab: Tab, choice: str) -> None:
    """`choice` is a chart's name, or `BEST`. A user's own data are never replaced unasked."""
    designed, trial = _chosen(tab, choice)
    monitor, chart = tab.state(MonitorState), trial.calibrated.chart
    source, charted = monitor.source, monitor.charted
    in_hand = charted if charted and charted.source is source else None
    if designed.subject.source == MONITOR and in_hand:
        use_on_data(tab, choice)
    elif source.example and source.given and source.given.model is chart.model and not chart.learns:
        monitor.change(model="given")
        use_on_data(tab, choice)
    elif source.file is None:
        use_replacing(tab, choice)
    else:
        fits = in_hand is not None and chart.misfit(in_hand.analysis.model) is None
        question = replace_question(source.title, _stand_in(trial), choice, fits=fits)
        open_dialog("Use this design on which data?", *question)


def use_on_data(tab: Tab, choice: str) -> None:
    designed, trial = _chosen(tab, choice)
    _hand_over(tab, designed, trial, "the data that it already held")


def use_replacing(tab: Tab, choice: str) -> None:
    designed, trial = _chosen(tab, choice)
    monitor, (_, title, model) = tab.state(MonitorState), designed.subject
    if example := _example(trial):
        monitor.open_example(example)
    else:
        data, summary = rehearsal(designed.study.question.shift, trial)
        monitor.open(
            Source(f"Simulated run: {title}", data, summary, NamedModel("The designed model", model))
        )
    _hand_over(tab, designed, trial, _stand_in(trial))


def _chosen(tab: Tab, choice: str) -> tuple[Designed, Trial]:
    if (designed := tab.state(DesignState).designed) is not None:
        trials = {curve.at_shift.calibrated.chart.name: curve.at_shift for curve in designed.study.curves}
        if designed.study.recommendation is not None:
            trials[BEST] = designed.study.recommendation.best
        if choice in trials:
            return designed, trials[choice]
    raise InputError("That design is no longer on the server. Reload the page to compute it again.")


def _example(trial: Trial) -> Example | None:
    """The examples are too short to start a chart that learns."""
    chart = trial.calibrated.chart
    own = (
        example for example in EXAMPLES.values() if example.process and example.process.model is chart.model
    )
    return None if chart.learns else next(own, None)


def _stand_in(trial: Trial) -> str:
    return "this process's example" if _example(trial) else "a simulated run"


def _hand_over(tab: Tab, designed: Designed, trial: Trial, data: str) -> None:
    monitor, question, chart = tab.state(MonitorState), designed.study.question, trial.calibrated.chart
    settings = question.settings
    waits = settings.intervals if chart.takes_intervals else None
    form: dict[str, Any] = {
        "charts": [chart.name],
        f"limit-{chart.name}": "",
        "smoothing": chart.settings().get("smoothing", settings.smoothing),
        "arl0": settings.arl0,
        "startup": settings.startup,
        "intervals": waits is not None,
    }
    form |= dict(zip(("short_wait", "long_wait"), waits or (), strict=False))
    if chart.learns:
        form |= {
            "model": "self-starting",
            "lead_in": chart.lead_in,
            "degree": getattr(chart.model, "degree", 1),
        }
    elif (
        monitor.form["model"] == "self-starting"
    ):  # its starting samples gave the model that was designed for
        form |= {"model": "baseline", "first": 1, "last": monitor.form["lead_in"]}
    monitor.change(**form)
    if "target" in chart.setting_names():
        own = monitor.source.file is None or designed.subject.source == MONITOR
        aimed = question.target if own else None
        monitor.target = None if aimed is None else NamedModel(question.shift.describe(), aimed)
    close_dialog()
    notify(f"Monitor now runs {trial.calibrated.title} on {data}.")
    go_to("/")
