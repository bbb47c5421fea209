"""How the chart behaves on baseline samples that its model has not seen."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from profmon_core.analysis.result import Analysis
from profmon_core.baseline.screened import fitted_baseline
from profmon_core.charts.monitoring import CalibratedChart, Result
from profmon_core.families.base.rank_scores import LEAST_RANKED
from profmon_core.problems import InputError, counted

_FOLDS, _FEWEST_FITTED = 5, 4


class HeldOutTrial(NamedTuple):
    results: list[tuple[Result, int]]  # each with its first sample's position in the baseline
    sentence: str


def held_out_trial(analysis: Analysis) -> HeldOutTrial | None:
    """Each stretch of the baseline is charted by a fit to the rest, with the limits in use."""
    baseline, calibrated = analysis.baseline, analysis.lead.calibrated
    if baseline is None or calibrated.chart.learns:
        return None
    data, least = baseline.data, LEAST_RANKED if calibrated.chart.distribution_free else _FEWEST_FITTED
    size, results = min(-(-len(data) // _FOLDS), len(data) - least), []
    for start in range(0, len(data), size)[-_FOLDS:] if size > 0 else ():
        rest = data.take(np.delete(np.arange(len(data)), slice(start, start + size)))
        try:
            chart = replace(calibrated.chart, model=fitted_baseline(rest, baseline.options, {}).model)
            results.append((CalibratedChart(chart, calibrated.limits).run(data[start : start + size]), start))
        except InputError:  # such as too few curves, once the copies are counted
            continue
    if not results:
        return HeldOutTrial([], "The baseline has no sample to spare for this.")
    count = sum(len(result.positions) for result, _ in results)
    alarms = sum(bool(result.signals) for result, _ in results)
    sentence = (
        f"Of {len(results)} stretches with {counted(count, 'sample')} in all, {alarms or 'none'} signalled."
    )
    if calibrated.limits.arl0 is not None:
        expected = sum(1 - np.exp(-len(result.positions) / calibrated.limits.arl0) for result, _ in results)
        sentence += f" With false alarms as rare as asked, {expected:.1g} would on average."
    return HeldOutTrial(results, sentence)
