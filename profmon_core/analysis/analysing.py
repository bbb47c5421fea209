"""Running a plan over data."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from profmon_core.analysis.settings import BaselineSettings, Plan
from profmon_core.arrays import Flags
from profmon_core.baseline import Baseline
from profmon_core.baseline.checks import Check
from profmon_core.baseline.linear_checks import LinearResiduals, shape_check
from profmon_core.charts.monitoring import CalibratedChart, Result
from profmon_core.diagnosis import Diagnosis, diagnose
from profmon_core.models import LinearModel, LogisticModel, Model
from profmon_core.models.matching import aligned, named_as
from profmon_core.models.standardising import usable_samples
from profmon_core.problems import Notice
from profmon_core.profiles import Profiles
from profmon_core.runlength.engine import Engine

_SAMPLES_CHECKED = 200


@dataclass(frozen=True, eq=False)
class Analysis:
    """Charts run on the same data. Each result holds the end of `data`, from its `offset` on."""

    data: Profiles
    results: tuple[Result, ...]
    baseline: Baseline | None = None
    baseline_span: range = range(0)  # positions in `data`
    checks: tuple[Check, ...] = ()
    notices: tuple[Notice, ...] = ()
    at: str | None = None  # the sample to diagnose at, in place of the first signal
    chart_index: int | None = None  # the result to diagnose, in place of the first to signal

    @property
    def model(self) -> Model:
        return self.lead.chart.model

    def offset(self, result: Result) -> int:
        return len(self.data) - len(result.data)

    def first_signal(self, result: Result) -> int | None:
        """The position in `data` of a result's first signal."""
        if not result.signalled.any():
            return None
        return self.offset(result) + int(result.positions[result.signalled.argmax()])

    @property
    def earliest(self) -> Result:
        """The first result to signal; without a signal, the first result."""
        firsts = [self.first_signal(result) for result in self.results]
        return self.results[int(np.argmin([len(self.data) if first is None else first for first in firsts]))]

    @property
    def lead(self) -> Result:
        """The result that is diagnosed."""
        return self.earliest if self.chart_index is None else self.results[self.chart_index]

    @cached_property
    def diagnosis(self) -> Diagnosis | None:
        return diagnose(self.lead, self.at)

    def looking_at(self, sample: str | None, chart_index: int | None = None) -> Self:
        return replace(self, at=sample, chart_index=chart_index)


def analyse(data: Profiles, plan: Plan, engine: Engine | None = None) -> Analysis:
    settings, source, baseline, span = plan.settings, plan.source, None, range(0)
    if isinstance(source, BaselineSettings):
        baseline, span = source.fit(data), range(source.start, source.stop)
        model, settings = baseline.model, replace(settings, lead_in=len(baseline.data))
    else:
        data, model = aligned(data, source), named_as(source, data)
    charts = settings.calibrated_all(plan.charts_for(model), model, engine)
    results = tuple(chart.run(_charted(data, chart, baseline, span)) for chart in charts)
    return analysis_of(data, results, baseline, span)


def analysis_of(
    data: Profiles, results: tuple[Result, ...], baseline: Baseline | None, span: range
) -> Analysis:
    """Charts that have been run, with the checks and warnings that go with them."""
    model = results[0].chart.model
    checks = _given_model_checks(model, data) if baseline is None else baseline.checks
    found = [check.notice for check in checks if check.failed] if baseline is None else [*baseline.notices]
    if all(result.chart.learns for result in results):
        found = [notice for notice in found if notice.code != "short-baseline"]
    found += [notice for result in results for notice in result.notices]
    notices = tuple(dict.fromkeys([*data.notices, *_disagreements(model, data), *found]))
    return Analysis(data, results, baseline, span, checks, notices)


def without_own_fit(result: Result) -> Flags:
    """The charted pass/fail samples that have no event, only events, or a fit that had to be penalised."""
    data = result.data
    if data.trials is None:
        return np.zeros(len(result.positions), dtype=bool)
    events, trials = (np.bincount(data.owners, counts, len(data)) for counts in (data.y[:, 0], data.trials))
    return ((events == 0) | (events == trials))[result.positions] | (result.components["penalised"] > 0)


def _charted(data: Profiles, chart: CalibratedChart, baseline: Baseline | None, span: range) -> Profiles:
    """The samples after the baseline; a chart that learns is given the baseline's too."""
    if baseline is None:
        return data
    kept = set(baseline.data.ids) if chart.chart.learns else set()
    return data.take([*(i for i in span if data.ids[i] in kept), *range(span.stop, len(data))])


def _given_model_checks(model: Model, data: Profiles) -> tuple[Check, ...]:
    """Only the shape is checked: in monitored samples, any other fault may be the very shift to find."""
    if not isinstance(model, LinearModel):
        return ()
    first = data[:_SAMPLES_CHECKED]
    first = first.take(np.flatnonzero(usable_samples(model, first)))
    check = shape_check(LinearResiduals(model, first)) if len(first) > 1 else None
    return () if check is None else (check,)


def _disagreements(model: Model, data: Profiles) -> list[Notice]:
    """Ways in which the data were read otherwise than the model expects."""
    if isinstance(model, LinearModel) and data.weights is not None and model.weighting != data.weights_name:
        message = f"The model is not weighted by “{data.weights_name}”, so that column was not used."
        return [Notice("weights-unused", message)] if model.point_weights is None else []
    if not (isinstance(model, LogisticModel) and model.event and data.event):
        return []
    if model.event.casefold() == data.event.casefold():
        return []
    message = (
        f"The model counted “{model.event}” as the event, and these data count “{data.event}”. If those are "
        "opposite outcomes, flip the event (--event)."
    )
    return [Notice("other-event", message)]
