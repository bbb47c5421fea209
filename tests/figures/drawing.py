"""Every figure of an analysis, and the check that they hold numbers."""

import json

import numpy as np

from profmon_core.analysis.trends import trends_of
from profmon_core.figures.baseline import check_figure, overview_figure, screening_figure
from profmon_core.figures.control import analysis_figure
from profmon_core.figures.evidence import answer_panels, evidence_panels


def all_figures(analysis):
    panels = [*answer_panels(analysis), *evidence_panels(analysis)]
    figures = [analysis_figure(analysis), *(panel.figure for panel in panels)]
    figures += map(check_figure, analysis.checks)
    return figures + (
        [overview_figure(analysis), screening_figure(analysis.baseline)] if analysis.baseline else []
    )


def assert_finite(analysis):
    """A figure writes NaN as a gap, so look at what it is drawn from, and at where its gaps are."""
    result = analysis.lead
    trends = [trend.values for trend in trends_of(result, analysis.model)]
    assert np.isfinite([*result.statistics.values(), *result.components.values()]).all()
    assert np.isfinite(trends).all()
    lost = (analysis.data.sizes.max() - analysis.data.sizes).sum()
    for figure in all_figures(analysis):
        json.dumps(figure, allow_nan=False)
        for drawn in figure["data"]:  # a gap between curves has no x and no y; a lost reading has its x
            no_x, no_y = (np.equal(drawn[axis], None) for axis in "xy")
            assert no_y[no_x].all() and (no_y & ~no_x).sum() <= lost, drawn["name"]
