"""Which settings the side panel offers, and the plan that its fields make."""

from collections.abc import Sequence
from dataclasses import replace

from callbacks.forms import setting_values, whole_number
from callbacks.monitor.state import MonitorState
from layouts.fields import by_prominence
from profmon_core.analysis import BaselineSettings, ChartSettings, Plan
from profmon_core.analysis.baseline_spans import marked_span
from profmon_core.charts.base import Chart
from profmon_core.charts.registry import CHARTS, chart_settings, charts_for
from profmon_core.families import Model
from profmon_core.families.registry import AUTO, baseline_options, families_for
from profmon_core.families.typed_model import typed_rows
from profmon_core.problems import InputError
from profmon_core.profiles import Profiles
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
    return by_prominence(ChartSettings.declared(offered_charts(state) or None))[0]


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
    names = {
        "baseline": [
            "curve",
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
    return Plan(_model_source(state), names, settings, lenient=source != "self-starting")


def group_plans(state: MonitorState, plan: Plan) -> dict[str, Plan]:
    """The plan for each group, with its own exclusions, and its own baseline where the file marks that."""
    plans = dict.fromkeys(state.source.groups, plan)
    for value, data in state.source.groups.items():
        if isinstance(plan.source, BaselineSettings) and value != state.source.group:
            span, unmarked = (
                marked_span(data) if state.follows_marks and data.marked else (plan.source.span, {})
            )
            excluded = _excluded(state.excluded_elsewhere.get(value, unmarked), data, span)
            plans[value] = replace(
                plan, source=BaselineSettings(span.stop, span.start, excluded, plan.source.options)
            )
    return plans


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
            start, stop = 0, options.pop("baseline")
        case _:
            start = whole_number(form, "first", "the baseline's first sample") - 1
            stop = whole_number(form, "last", "the baseline's last sample")
    if start < 0:
        raise InputError("Samples are numbered from 1. Let the baseline start at 1 or later.")
    options["curve"] = family.curve
    if state.is_automatic:
        options = {"curve": AUTO, "false_alarm_rate": options["false_alarm_rate"]}
    return BaselineSettings(stop, start, _excluded(state.excluded, source.data, range(start, stop)), options)


def _excluded(reasons: dict[str, str], data: Profiles, span: range) -> dict[str, str]:
    within = set(data.ids[span.start : span.stop])
    return {sample: reason for sample, reason in reasons.items() if sample in within}
