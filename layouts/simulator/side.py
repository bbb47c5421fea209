"""The Simulator's side panel: lessons, the process, what is done to it, and the charts."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.components import columns, folded, note, row, side_section
from layouts.fields import Form, Values, by_prominence, parameter_options
from layouts.second_parameter import NOTHING, second_parameter
from layouts.simulator import action
from profmon_core.examples import PROCESSES
from profmon_core.families import Model
from profmon_core.shifts import DRIFT_SAMPLES, PASSING_SAMPLES
from profmon_core.simulator.lessons import LESSONS, lesson_of
from profmon_core.simulator.mystery import suspects
from profmon_core.simulator.scenario import OWN, Scenario, offered_settings

FROM_MONITOR = "monitor"

_FORMS = {
    "step": "As a step, all at once",
    "drift": f"As a drift, over {DRIFT_SAMPLES} samples",
    "outlier": "As one outlier",
    "ended": f"For {PASSING_SAMPLES} samples, and then back",
}
_AT_ONCE: dict[str, Any] = {"debounce": False}  # a button that reads a field may be pressed right away


def side_panel(scenario: Scenario, settings: Form, edition: Component, change: list[Any]) -> list[Component]:
    main, expert = by_prominence(offered_settings(scenario.offered_charts))
    changed = any(scenario.settings.values()[one.name] != one.default for one in expert)
    second = settings.number(
        "second_smoothing", "Compare with a second λ", "Runs each smoothed chart twice", placeholder="none"
    )
    return [
        edition,
        side_section("Process", *_process_fields(scenario, settings)),
        side_section("Your guess" if scenario.mystery else "Shift", *change),
        side_section("Lessons", html.Div(lesson_buttons(scenario), id="simulator-lessons")),
        side_section("Charts", settings.charts(scenario.offered_charts), *settings.settings(main)),
        folded(
            "Expert settings",
            second,
            *settings.settings(expert),
            open=changed or bool(scenario.second_smoothing),
        ),
    ]


def _process_fields(scenario: Scenario, form: Form) -> list[Component]:
    processes = {key: process.title for key, process in PROCESSES.items()}
    processes |= {OWN: scenario.title} if scenario.process == OWN else {}
    processes[FROM_MONITOR] = "The model now on the Monitor page"
    seed = [form.number("seed", "Seed", allowDecimal=False), action("New seed", "new-seed")]
    return [
        form.choice("process", "", processes, **{"aria-label": "Process"}),
        html.Div(seed, className="columns level"),
    ]


def lesson_buttons(scenario: Scenario) -> Component:
    current = lesson_of(scenario)
    chips = [(lesson.label, "lesson", lesson.key, lesson is current) for lesson in LESSONS.values()]
    chips.append(("Mystery shift", "mystery", "", scenario.mystery))
    return row(
        *[
            action(label, name, key, variant="light" if chosen else "default", size="compact-xs")
            for label, name, key, chosen in chips
        ]
    )


def shift_fields(form: Form, model: Model, preview: str) -> list[Component]:
    size = model.parameter(form.values["parameter"]).scale.label
    second_size = form.number("second_size", step=0.1, **second_size_looks(model, form.values), **_AT_ONCE)
    return [
        form.choice("parameter", "What moves", parameter_options(model.parameters)),
        columns(
            form.number("size", size, step=0.1, **_AT_ONCE),
            form.number("start", "At sample", placeholder="now", **_AT_ONCE),
        ),
        form.choice("form", "", _FORMS, **{"aria-label": "How it moves"}),
        second_parameter(form, model.parameters, second_size),
        html.P(preview, id="simulator-preview", className="note"),
        columns(
            action("Inject", "inject", glyph="bolt", primary=True), action("Repair", "repair", glyph="check")
        ),
    ]


def second_size_looks(model: Model, values: Values) -> dict[str, Any]:
    if (key := values["second_parameter"]) == NOTHING:
        return {"label": "Second: size", "disabled": True}
    label = model.parameter(key).scale.label
    return {"label": f"Second: {label[0].lower()}{label[1:]}", "disabled": False}


def guess_fields(form: Form, model: Model) -> list[Component]:
    return [
        form.choice("parameter", "What moved?", parameter_options(suspects(model)), placeholder="Choose"),
        form.choice("form", "In what pattern?", _FORMS, placeholder="Choose"),
        form.number("start", "First changed sample", **_AT_ONCE),
        action("Reveal", "reveal", primary=True),
        note("Other charts may help: tick them below, and they run on the same samples."),
    ]
