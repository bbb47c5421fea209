"""Which settings the side panel offers, and the plan that its fields make."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from callbacks.forms import setting_values
from callbacks.monitor.state import MonitorState
from callbacks.monitor.work import OwnBaseline
from layouts.fields import by_prominence
from profmon_core.analysis import BaselineSettings, ChartSettings, Plan
from profmon_core.charts.base import Chart
from profmon_core.charts.registry import CHARTS, chart_settings, charts_for, fixed_settings
from profmon_core.families import Model
from profmon_core.families.base.typed_model import typed_rows
from profmon_core.families.registry import AUTO, UNCHOSEN, baseline_options, families_for
from profmon_core.monitoring.use_case import Task
from profmon_core.problems import InputError
from profmon_core.profiles import Profiles
from profmon_core.quotes import shortened
from profmon_core.rules import specification_rules
from profmon_core.runlength.calibration import Aims
from profmon_core.settings import Setting, settings_of


class NotReady(InputError):
    """The user has a step to take, and has made no mistake."""


def offered_charts(state: MonitorState) -> list[type[Chart]]:
    given, source = state.source.given, state.form["model"]
    if source == "self-starting":
        return [CHARTS[source]]
    model = state.analysis.model if state.analysis else given and given.model
    return [
        chart for chart in (charts_for(model) if model else []) if source == "baseline" or not chart.learns
    ]


def chosen_charts(state: MonitorState) -> list[type[Chart]]:
    offered = offered_charts(state)
    return [chart for chart in offered if len(offered) == 1 or chart.name in state.form["charts"]]


def main_settings(state: MonitorState) -> list[Setting]:
    fixed = fixed_settings(state.analysis.model) if state.analysis else {}
    main = by_prominence(ChartSettings.declared(offered_charts(state) or None))[0]
    return [one for one in main if one.name not in fixed]


def expert_settings(charts: Sequence[type[Chart]]) -> list[Setting]:
    own = [one for one in by_prominence(chart_settings(charts))[1] if not one.from_data]
    return [settings_of(Aims)["intervals"]] * any(chart.takes_intervals for chart in charts) + own


def model_settings(state: MonitorState) -> dict[str, Setting]:
    """Those that the chosen source of the model takes."""
    family, data, declared = state.family, state.source.data, baseline_options() | ChartSettings.declared()
    curves = {AUTO: "Chosen by profmon"} | {curve: one.title for curve, one in families_for(data).items()}
    declared["curve"] = replace(
        declared["curve"], choices=curves, help="Chosen from the baseline, unless you choose"
    )
    declared |= settings_of(family.options_type)
    labels = [*(() if data.counts_events else data.labels), *(state.form.get("adjust_for") or ())]
    declared["adjust_for"] = replace(
        declared["adjust_for"],
        choices={name: shortened(name) for name in labels},
        help="Known conditions, such as the temperature or the cavity",
    )
    tools = {name: shortened(name) for name in data.labels}
    declared["tool_change"] = replace(
        declared["tool_change"],
        choices={None: "No label", **tools},
        help="Each new value of this label starts afresh",
    )
    following = ["follow", *(["tool_change"] if tools and state.form.get("follow") else [])]
    names = {
        "baseline": [
            "curve",
            *(["adjust_for"] if labels else []),
            *([] if data.counts_events else following),
            *settings_of(family.options_type),
            "guarantee",
            "false_alarm_rate",
        ],
        "self-starting": ["baseline", *(family.self_starting_options(data) or ())],
        "typed": list(family.typed.options if family.typed else ()),
    }
    return {name: declared[name] for name in names.get(state.form["model"], ())}


def plan_of(state: MonitorState) -> Plan:
    form, source = state.form, state.form["model"]
    charts = [
        chart
        for chart in CHARTS.values()
        if (chart.name == source if source in CHARTS else chart.name in form["charts"])
        and (not chart.learns or source in ("baseline", "self-starting"))
    ]
    shown = [*main_settings(state), *expert_settings(charts), settings_of(Aims)["guarantee"]]
    typed = {chart.name: str(form.get(f"limit-{chart.name}") or "").strip() for chart in charts}
    settings = ChartSettings.of(
        limits={name: typed_rows(text, "limit").ravel().tolist() for name, text in typed.items() if text},
        published=dict(state.source.published_limits if source == "given" else ()),
        **setting_values({one.name: one for one in shown}, form),
    )
    names = () if state.is_automatic and not state.own_charts else tuple(typed)
    rules = specification_rules(state.specification and state.specification[1])
    return Plan(_model_source(state), names, settings, lenient=source != "self-starting", rules=rules)


def task_maker(state: MonitorState, plan: Plan) -> Callable[[str | None, Profiles], Task]:
    """Gives a group, or data that have none, the plan with its own baseline as that stands at this moment."""
    baselines, learns, source = dict(state.baselines), state.form["model"] == "self-starting", plan.source
    rules = dict(state.rules)

    def task(group: str | None, data: Profiles) -> Task:
        own, ruled = baselines[group], replace(plan, rules=(*plan.rules, *rules.get(group, ())))
        if not isinstance(source, BaselineSettings):
            return Task(data, ruled)
        settings = _baseline_settings(own, data, source.span if learns else own.span(), source.options)
        return Task(data, replace(ruled, source=settings), own.kept)

    return task


def _model_source(state: MonitorState) -> Model | BaselineSettings:
    form, source, family = state.form, state.source, state.family
    options = setting_values(model_settings(state), form)
    options.pop("guarantee", None)
    match form["model"]:
        case "given" if source.given:
            return source.given.model
        case "file" if state.loaded:
            return state.loaded.model
        case "file":
            raise NotReady("Choose a model file in the side panel.")
        case "typed" if family.typed:
            texts = {one.name: form.get(one.name) or "" for one in family.typed.fields}
            if not any(texts.values()):
                raise NotReady("Type the in-control model in the side panel.")
            return family.typed.read(texts, source.data, family.options_type(**options))
        case "self-starting":
            span = range(options.pop("baseline"))
        case _:
            span = state.baseline.span()
    options["curve"] = family.curve
    if state.is_automatic:
        options = {name: options[name] for name in UNCHOSEN if name in options} | {"curve": AUTO}
    return _baseline_settings(state.baseline, source.data, span, options)


def _baseline_settings(
    own: OwnBaseline, data: Profiles, span: range, options: Mapping[str, Any]
) -> BaselineSettings:
    within = set(data.ids[span.start : span.stop])
    excluded = {sample: reason for sample, reason in own.excluded.items() if sample in within}
    return BaselineSettings(span.stop, span.start, excluded, options)
