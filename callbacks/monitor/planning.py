"""From the side panel's fields to a plan."""

from typing import Any

from callbacks.forms import chart_settings, number, whole_number
from callbacks.monitor.state import MonitorState
from profmon_core.analysis import BaselineSettings, Plan
from profmon_core.analysis.typed_model import typed_for, typed_rows
from profmon_core.charts.registry import CHARTS
from profmon_core.models import Model
from profmon_core.problems import InputError

_FIXED_PREDICTORS = {"auto": None, "random": False, "set": True}


class NotReady(InputError):
    """The user has a step to take, and has made no mistake."""


def plan_of(state: MonitorState) -> Plan:
    form = state.form
    charts = [name for name in CHARTS if name in form["charts"] and not CHARTS[name].learns]
    if form["model"] == "self-starting":
        charts = ["self-starting"]
    elif form["model"] == "baseline" and "self-starting" in form["charts"]:
        charts.append("self-starting")
    typed = {name: str(form.get(f"limit-{name}") or "").strip() for name in charts}
    settings = chart_settings(
        form if any(CHARTS[name].takes_intervals for name in charts) else form | {"intervals": False},
        guarantee=number(form, "guarantee", "the guarantee"),
        target=state.target and state.target.model,
        limits={name: typed_rows(text, "limit").ravel().tolist() for name, text in typed.items() if text},
        published=dict(state.source.published_limits if form["model"] == "given" else ()),
    )
    return Plan(_model_source(state), tuple(charts), settings, only_fitting=form["model"] != "self-starting")


def _model_source(state: MonitorState) -> Model | BaselineSettings:
    form, source = state.form, state.source
    match form["model"]:
        case "given" if source.given:
            return source.given.model
        case "file" if state.loaded:
            return state.loaded.model
        case "file":
            raise NotReady("Choose a model file in the side panel.")
        case "typed" if not form.get("coefficients"):
            raise NotReady("Type the in-control model in the side panel.")
        case "typed":
            texts = (form.get(key) or "" for key in ("coefficients", "scatter", "means"))
            return typed_for(source.data, *texts, fixed_predictors=_FIXED_PREDICTORS[form["predictors"]])
        case "self-starting":
            stop = whole_number(form, "lead_in", "the starting samples")
            degree = whole_number(form, "degree", "the degree")
            return BaselineSettings(stop, degree=degree, exclude=_excluded(state, 0, stop))
    return _baseline(state)


def _baseline(state: MonitorState) -> BaselineSettings:
    form, data = state.form, state.source.data
    start = whole_number(form, "first", "the baseline's first sample") - 1
    stop = whole_number(form, "last", "the baseline's last sample")
    if start < 0:
        raise InputError("Samples are numbered from 1. Let the baseline start at 1 or later.")
    fit: dict[str, Any] = {"fixed_predictors": _FIXED_PREDICTORS[form["predictors"]]}
    if data.kind == "linear":
        fit = {key: form[key] for key in ("between_samples", "mean_curve")}
        fit |= {"degree": whole_number(form, "degree", "the degree")}
        fit |= {"weights": None if form["weights"] == "none" else form["weights"]}
    return BaselineSettings(
        stop,
        start,
        exclude=_excluded(state, start, stop),
        false_alarm_rate=number(form, "screening", "the screening's false alarms") / 100,
        **fit,
    )


def _excluded(state: MonitorState, start: int, stop: int) -> dict[str, str]:
    within = set(state.source.data.ids[start:stop])
    return {sample: reason for sample, reason in state.excluded.items() if sample in within}
