"""The diagnostic panels of an analysis, in reading order. Every page and the report show these same ones."""

from collections.abc import Callable
from typing import Any

from profmon_core.adjusting.registry import adjusting_remark
from profmon_core.analysis import Analysis
from profmon_core.families.base.views import BandView, CurveView, RateView
from profmon_core.figures.adjustments.conditions import condition_panels
from profmon_core.figures.band import band_panel, variation_panels
from profmon_core.figures.canvas import Panel
from profmon_core.figures.change import change_panel
from profmon_core.figures.curves import curve_panels
from profmon_core.figures.rates import rate_panels
from profmon_core.figures.recovery import recovery_panels
from profmon_core.figures.trends import parts_panel, trend_panel, wear_panel
from profmon_core.figures.viewpoint import Viewpoint

_SAMPLE_PANELS: dict[type, Callable[[Viewpoint, Any], list[Panel]]] = {
    CurveView: lambda view, curve: [*curve_panels(view, curve), *recovery_panels(view, curve)],
    RateView: rate_panels,
    BandView: variation_panels,
}


def _remarked(panel: Panel, analysis: Analysis) -> Panel:
    remark = adjusting_remark(analysis.model)
    return panel._replace(caption=f"{panel.caption} {remark}") if remark else panel


def evidence_panels(analysis: Analysis) -> list[Panel]:
    effects = condition_panels(analysis.model)
    if not len(analysis.lead.positions):
        return effects
    view = Viewpoint(analysis)
    shown = view.model.view()
    panels = [
        parts_panel(view),
        trend_panel(view),
        change_panel(view),
        *_SAMPLE_PANELS[type(shown)](view, shown),
    ]
    return [*(_remarked(panel, analysis) for panel in panels if panel is not None), *effects]


def answer_panels(analysis: Analysis) -> list[Panel]:
    """The picture that goes with the verdict's sentence, where the sentence points at a place."""
    shown, panels = analysis.model.view(), []
    if isinstance(shown, BandView) and len(analysis.lead.positions):
        panels.append(_remarked(band_panel(Viewpoint(analysis), shown), analysis))
    return [*panels, *filter(None, [wear_panel(analysis.wear)])]
