"""Answering a design question, a step at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from profmon_core.charts.base import Chart
from profmon_core.design.question import DesignQuestion
from profmon_core.design.recommendation import Recommendation, other_smoothings
from profmon_core.design.trials import Trial, is_rough, measure, trial_of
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

    question: DesignQuestion
    curves: tuple[Curve, ...] = ()  # at the question's own λ
    others: tuple[Trial, ...] = ()  # at other values of λ
    recommendation: Recommendation | None = None
    sampling: tuple[Trial, ...] = ()  # with variable intervals, in the steady state; the recommended first
    finished: bool = False
    rough: int = 0  # how many of the last `curves` are only sketches so far

    @property
    def trials(self) -> list[Trial]:
        return [*(curve.at_shift for curve in self.curves), *self.others]

    def replacing(self, old: Trial, new: Trial) -> "Study":
        curves = (one._replace(at_shift=new) if one.at_shift is old else one for one in self.curves)
        others = (new if one is old else one for one in self.others)
        return replace(self, curves=tuple(curves), others=tuple(others))


def study(
    question: DesignQuestion, engine: Engine | None = None, show: Callable[[Study], None] | None = None
) -> Study:
    """Compare every chart that fits, and recommend one. `show` is given the study each time it grows."""
    for found in _steps(question, engine or Engine()):
        if show is not None:
            show(found)
    return found


def _steps(question: DesignQuestion, engine: Engine) -> Iterator[Study]:
    for_sketches, for_curves, for_search, for_leaders, for_sampling = engine.shares([1, 12, 7, 2, 0.5])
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
    found = _recommended(found, for_leaders)
    best = found.recommendation.best if found.recommendation else None
    yield replace(found, sampling=_with_intervals(found, best, for_sampling), finished=True)


def _curve(question: DesignQuestion, chart: type[Chart], engine: Engine, *, sketch: bool = False) -> Curve:
    runs, sizes = _SKETCH_RUNS if sketch else question.runs_for_curve(chart), question.sizes
    calibrated = question.calibrated(chart, engine.part(0, 0.5), runs=runs)
    points = measure(question, calibrated, sizes, engine.part(0.5, 1), sketch=sketch)
    at_shift = Trial(calibrated, points[sizes.index(question.size)], is_rough(question, calibrated, runs))
    return Curve(at_shift, tuple(points))


def _recommended(found: Study, engine: Engine) -> Study:
    """The leaders are tried again at the very limits that Monitor will use, which may change their order."""
    question = found.question
    while (advice := Recommendation.among(question, found.trials)) and (rough := advice.unsettled(question)):
        part, engine = engine.shares([1, 1])
        found = found.replacing(rough, trial_of(question, rough.calibrated.chart, part))
    engine.report(1.0)
    return replace(found, recommendation=advice)


def _with_intervals(found: Study, best: Trial | None, engine: Engine) -> tuple[Trial, ...]:
    steady, waits = replace(found.question, steady=True), found.question.settings.intervals
    listed = [*([best] if best else []), *(curve.at_shift for curve in found.curves)]
    charts = [
        chart for chart in dict.fromkeys(one.calibrated.chart for one in listed) if chart.takes_intervals
    ]
    if waits is None:
        return ()
    return tuple(
        trial_of(steady, chart, part, intervals=waits)
        for chart, part in zip(charts, engine.shares([1] * len(charts)), strict=True)
    )
