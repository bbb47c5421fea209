"""What each button of the Design page does. “Use on Monitor” hands a chart over, with data that suit it."""

from typing import Any

from dash import set_props

from callbacks.design.page import refresh
from callbacks.design.state import Designed, DesignState
from callbacks.design.tables import recompute_tables
from callbacks.dispatch import Buttons
from callbacks.feedback import close_dialog, notify, open_dialog
from callbacks.workspace import Handover, NamedModel, Source, Workspace, hand_to_monitor
from layouts.design.results import BEST, BEST_ROW, replace_question
from layouts.design.side import MONITOR
from profmon_core.design.simulated_data import simulated_data
from profmon_core.design.trials import Trial
from profmon_core.examples import EXAMPLES, Example
from profmon_core.families.registry import options_of
from profmon_core.problems import InputError
from server.tabs import Tab

BUTTONS = Buttons("design", DesignState)
BUTTONS.on("recompute")(recompute_tables)
BUTTONS.on("resume")(lambda tab, *_: refresh(tab))


@BUTTONS.on("smoothing")
def _recommended_smoothing(tab: Tab, state: DesignState, _: Any) -> None:
    set_props(state.panel.form.id("smoothing"), {"value": _chosen(state, BEST)[1].calibrated.chart.memory})


@BUTTONS.on("use")
def _use(tab: Tab, state: DesignState, choice: str) -> None:
    """`choice` is a chart's name, or `BEST`. A user's own data are never replaced unasked."""
    designed, trial = _chosen(state, choice)
    workspace, chart = tab.state(Workspace), trial.calibrated.chart
    source, charted = workspace.source, workspace.charted
    in_hand = charted.analysis if charted and charted.source is source else None
    if designed.subject.source == MONITOR and in_hand:
        _hand_over(tab, designed, trial)
    elif source.example and source.given and source.given.model is chart.model and not chart.learns:
        _hand_over(tab, designed, trial, use_given=True)
    elif source.file is None:
        _use_replacing(tab, state, choice)
    else:
        fits = in_hand is not None and chart.misfit(in_hand.model) is None
        question = replace_question(source.title, _stand_in(trial), choice, fits=fits)
        open_dialog("Use this design on which data?", *question)


@BUTTONS.on("use-on-data")
def _use_on_data(tab: Tab, state: DesignState, choice: str) -> None:
    _hand_over(tab, *_chosen(state, choice))


@BUTTONS.on("use-replacing")
def _use_replacing(tab: Tab, state: DesignState, choice: str) -> None:
    designed, trial = _chosen(state, choice)
    title, model = designed.subject.title, designed.subject.model
    if example := _example(trial):
        source = Source.of_example(example)
    else:
        data, summary = simulated_data(designed.study.question, trial)
        source = Source(f"Simulated run: {title}", data, summary, NamedModel("The designed model", model))
    _hand_over(tab, designed, trial, source)


def _chosen(state: DesignState, choice: str) -> tuple[Designed, Trial]:
    if (designed := state.designed) is not None:
        trials = {curve.at_shift.calibrated.chart.name: curve.at_shift for curve in designed.study.curves}
        if designed.study.recommendation is not None:
            trials[BEST] = trials[BEST_ROW] = designed.study.recommendation.best
        if choice in trials:
            return designed, trials[choice]
    raise InputError("That design is no longer on the server. Reload the page to compute it again.")


def _example(trial: Trial) -> Example | None:
    """The examples are too short to start a chart that learns."""
    chart = trial.calibrated.chart
    own = (one for one in EXAMPLES.values() if one.process and one.process.model is chart.model)
    return None if chart.learns else next(own, None)


def _stand_in(trial: Trial) -> str:
    return "this process's example" if _example(trial) else "a simulated run"


def _hand_over(
    tab: Tab, designed: Designed, trial: Trial, source: Source | None = None, *, use_given: bool = False
) -> None:
    question, chart = designed.study.question, trial.calibrated.chart
    waits = question.settings.intervals if chart.takes_intervals else None
    values: dict[str, Any] = chart.settings() | {"arl0": question.settings.arl0, "intervals": waits}
    values |= {"guarantee": question.settings.guarantee} if question.model.baseline else {}
    values |= options_of(chart.model) if chart.learns else {}
    if values.get("target") is not None:  # which suits only the model that it was designed for
        same = (source or tab.state(Workspace).source).file is None or designed.subject.source == MONITOR
        values["target"] = NamedModel(question.describe(), values["target"]) if same else None
    close_dialog()
    data = _stand_in(trial) if source else "the data that it already held"
    notify(f"Monitor now runs {trial.calibrated.title} on {data}.")
    hand_to_monitor(tab, Handover((chart.name,), values, source, use_given))
