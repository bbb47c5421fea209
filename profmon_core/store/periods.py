"""How a period begins: from an analysis, or from a new baseline."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from profmon_core.adjusting import adjusting_options
from profmon_core.analysis import Analysis, BaselineSettings, ChartSettings, Plan, analyse
from profmon_core.families.model_files import whole_model_dict
from profmon_core.families.registry import options_of
from profmon_core.problems import InputError
from profmon_core.profiles import Profiles
from profmon_core.runlength.calibration import Aims, calibrate
from profmon_core.runlength.engine import Engine
from profmon_core.runlength.line_time import LineAim
from profmon_core.runlength.rare_limits import rarely_signalling
from profmon_core.store.history import History
from profmon_core.store.records import FrozenChart, Period


def period_of(analysis: Analysis, settings: ChartSettings, line: LineAim | None = None) -> Period:
    """The analysis's model and limits, frozen."""
    baseline, span = analysis.baseline, analysis.baseline_span
    choice, learns = None, any(result.chart.learns for result in analysis.results)
    if baseline is not None:
        options = baseline.options | options_of(analysis.model)
        choice = BaselineSettings(span.stop, span.start, baseline.excluded, options)
    return Period(
        start=span.stop,
        model=whole_model_dict(analysis.model),
        charts=tuple(FrozenChart.of(result.calibrated) for result in analysis.results),
        aims=Aims(**settings.settings()),
        baseline=choice,
        starters=tuple(analysis.baseline_positions if learns else ()),
        line=line,
    )


def aimed(
    analysis: Analysis, settings: ChartSettings, line: LineAim | None, engine: Engine | None
) -> Analysis:
    """Charted again, with limits for the line's aim. Several charts share its false alarms equally."""
    if line is None or line.arl0 is None:
        return analysis
    results, count = [], len(analysis.results)
    for result, part in zip(analysis.results, (engine or Engine()).shares([1] * count), strict=True):
        calibrated_at = partial(
            calibrate,
            result.chart,
            guarantee=settings.guarantee,
            intervals=settings.intervals if result.chart.takes_intervals else None,
            runs=settings.runs,
            seed=settings.seed,
            engine=part,
        )
        results.append(rarely_signalling(calibrated_at, line.arl0 * count).start().feed(*result.adjusted))
    return replace(analysis, results=tuple(results), _hindsights={})


def baseline_between(history: History, first: str, last: str, exclude: Mapping[str, str]) -> BaselineSettings:
    """These samples, to be fitted as the monitor's model was. Refuses them if they cannot be."""
    span = range(history.data.position(first), history.data.position(last) + 1)
    if not span:
        raise InputError(f"“{last}” comes before “{first}”. Swap the two.")
    earlier = history.periods[-1].record.baseline
    options = {
        **(earlier.options if earlier else {}),
        **options_of(history.model),
        **adjusting_options(history.model),
    }
    baseline = BaselineSettings(span.stop, span.start, exclude, options)
    baseline.fit(history.data)
    return baseline


def period_from_baseline(
    history: History, baseline: BaselineSettings, engine: Engine | None = None
) -> Period:
    """The monitor's charts on a new model, with limits set anew for the same aims."""
    period = _fitted(history.periods[-1].record, history.data, baseline, engine)
    return history.numbering.stored_period(period)


def refitted(period: Period, data: Profiles, baseline: BaselineSettings, engine: Engine | None) -> Period:
    """As the period would have begun with these data. Limits that somebody typed stay."""
    typed = {one.name: one.limits.values for one in period.charts if one.limits.method == "typed"}
    return _fitted(period, data, baseline, engine, limits=typed)


def _fitted(
    like: Period, data: Profiles, baseline: BaselineSettings, engine: Engine | None, **kept: Any
) -> Period:
    charts = [calibrated.chart for calibrated in like.calibrated()]
    own = {key: value for chart in charts for key, value in chart.settings().items()}
    settings = ChartSettings(own=own, **like.aims.settings(), **kept)
    plan = Plan(baseline, tuple(chart.name for chart in charts), settings)
    analysis = aimed(analyse(data[: baseline.stop], plan, engine), settings, like.line, engine)
    return period_of(analysis, settings, like.line)
