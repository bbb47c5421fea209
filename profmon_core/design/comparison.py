"""Answering a design question, a step at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from profmon_core.charts.base import Chart
from profmon_core.design.question import Question
from profmon_core.design.recommendation import Recommendation, other_smoothings
from profmon_core.design.trials import Trial, measure, trial
from profmon_core.runlength.engine import Engine
from profmon_core.runlength.simulation import RunLengths

_SKETCH_RUNS = 60


class Curve(NamedTuple):
    """One chart's run lengths under each of the shift's `sizes`, the first of which is no shift."""

    at_shift: Trial
    points: tuple[RunLengths, ...]


@dataclass(frozen=True, eq=False)
class Study:
    """What is known so far; all of it, once `finished`."""

    question: Question
    curves: tuple[Curve, ...] = ()  # at the question's own λ
    others: tuple[Trial, ...] = ()  # at other values of λ
    recommendation: Recommendation | None = None
    sampling: tuple[Trial, ...] = ()  # with variable intervals, in the steady state; the recommended first
    widened: Trial | None = None  # the recommended chart, with limits that allow for an estimated model
    finished: bool = False
    rough: int = 0  # how many of the last `curves` are only sketches so far

    @property
    def trials(self) -> list[Trial]:
        return [*(curve.at_shift for curve in self.curves), *self.others]


def study(
    question: Question, engine: Engine | None = None, show: Callable[[Study], None] | None = None
) -> Study:
    """Compare every chart that fits, and recommend one. `show` is given the study each time it grows."""
    for found in _steps(question, engine or Engine()):
        if show is not None:
            show(found)
    return found


def _steps(question: Question, engine: Engine) -> Iterator[Study]:
    for_sketches, for_curves, for_search, for_sampling, for_baseline = engine.shares([1, 12, 7, 0.5, 0.5])
    yield (found := Study(question))
    charts, sketches = question.charts, []
    for chart, part in zip(charts, for_sketches.shares([1] * len(charts)), strict=True):
        if question.is_slow:
            sketches.append(_curve(question, chart, part, sketch=True))
            yield replace(found, curves=tuple(sketches), rough=len(sketches))
    for chart, part in zip(charts, for_curves.shares([1] * len(charts)), strict=True):
        found, sketches = replace(found, curves=(*found.curves, _curve(question, chart, part))), sketches[1:]
        yield replace(found, curves=(*found.curves, *sketches), rough=len(sketches))
    for other in other_smoothings(question, found.trials, for_search):
        yield (found := replace(found, others=(*found.others, other)))
    recommendation = Recommendation.among(question, found.trials)
    best = recommendation.best if recommendation else None
    yield replace(
        found,
        recommendation=recommendation,
        sampling=_with_intervals(found, best, for_sampling),
        widened=_widened(question, best, for_baseline),
        finished=True,
    )


def _curve(question: Question, chart: type[Chart], engine: Engine, *, sketch: bool = False) -> Curve:
    calibrated = question.calibrated(chart, engine.part(0, 0.5), **{"runs": _SKETCH_RUNS} if sketch else {})
    sizes = question.sizes
    points = measure(question, calibrated, sizes, engine.part(0.5, 1), sketch=sketch)
    return Curve(Trial(calibrated, points[sizes.index(question.shift.size)]), tuple(points))


def _with_intervals(found: Study, best: Trial | None, engine: Engine) -> tuple[Trial, ...]:
    steady, waits = replace(found.question, steady=True), found.question.settings.intervals
    listed = [*([best] if best else []), *(curve.at_shift for curve in found.curves)]
    charts = [
        chart for chart in dict.fromkeys(one.calibrated.chart for one in listed) if chart.takes_intervals
    ]
    if waits is None:
        return ()
    return tuple(
        _again(steady, chart, part, intervals=waits)
        for chart, part in zip(charts, engine.shares([1] * len(charts)), strict=True)
    )


def _widened(question: Question, best: Trial | None, engine: Engine) -> Trial | None:
    guarantee = question.settings.guarantee
    if best is None or question.model.baseline is None or not guarantee:
        return None
    return _again(question, best.calibrated.chart, engine, guarantee=guarantee)


def _again(question: Question, chart: Chart, engine: Engine, **changes: object) -> Trial:
    """The chart at its own λ, with other settings changed."""
    calibrated = question.calibrated(type(chart), engine.part(0, 0.7), smoothing=chart.memory, **changes)
    return trial(question, calibrated, engine.part(0.7, 1))
