"""How a period begins: from an analysis, or from a new baseline."""

from collections.abc import Mapping

from profmon_core.analysis import Analysis, BaselineSettings, ChartSettings, Plan, analyse
from profmon_core.models import LinearModel, Model, model_to_dict
from profmon_core.models.linear import WEIGHT_RULES
from profmon_core.problems import InputError
from profmon_core.runlength.engine import Engine
from profmon_core.store.history import History
from profmon_core.store.records import Aims, BaselineChoice, FrozenChart, Period


def period_of(analysis: Analysis, settings: ChartSettings) -> Period:
    """The analysis's model and limits, frozen."""
    baseline, span = analysis.baseline, analysis.baseline_span
    choice, starters = None, []
    if baseline is not None:
        fitted = _fitted_like(analysis.model, span, baseline.excluded, baseline.false_alarm_rate)
        choice = BaselineChoice.of(fitted)
        if any(result.chart.learns for result in analysis.results):
            kept = set(baseline.data.ids)
            starters = [position for position in span if analysis.data.ids[position] in kept]
    return Period(
        start=span.stop,
        model=model_to_dict(analysis.model),
        charts=tuple(FrozenChart.of(result.calibrated) for result in analysis.results),
        aims=Aims.of(settings),
        baseline=choice,
        starters=tuple(starters),
    )


def baseline_between(history: History, first: str, last: str, exclude: Mapping[str, str]) -> BaselineSettings:
    """These samples, to be fitted as the monitor's model was. Refuses them if they cannot be."""
    span = range(history.data.position(first), history.data.position(last) + 1)
    if not span:
        raise InputError(f"“{last}” comes before “{first}”. Swap the two.")
    rate = (history.periods[-1].record.baseline or BaselineSettings).false_alarm_rate
    baseline = _fitted_like(history.model, span, exclude, rate)
    baseline.fit(history.data)
    return baseline


def period_from_baseline(
    history: History, baseline: BaselineSettings, engine: Engine | None = None
) -> Period:
    """The monitor's charts on a new model, with limits set anew for the same aims."""
    charts = [calibrated.chart for calibrated in history.charts]
    shared = {key: value for chart in charts for key, value in chart.settings().items()}
    own = {key: shared[key] for key in ("smoothing", "startup", "target") if key in shared}
    settings = ChartSettings(**own, **dict(history.periods[-1].record.aims))
    plan = Plan(baseline, tuple(chart.name for chart in charts), settings)
    return period_of(analyse(history.data[: baseline.stop], plan, engine), settings)


def _fitted_like(model: Model, span: range, exclude: Mapping[str, str], rate: float) -> BaselineSettings:
    if not isinstance(model, LinearModel):
        fixed = model.fixed_predictors
        return BaselineSettings(
            span.stop, span.start, fixed_predictors=fixed, exclude=exclude, false_alarm_rate=rate
        )
    return BaselineSettings(
        span.stop,
        span.start,
        degree=model.degree,
        between_samples=model.between is not None,
        mean_curve=model.curve is not None,
        weights=model.weighting if model.weighting in WEIGHT_RULES else None,
        exclude=exclude,
        false_alarm_rate=rate,
    )
