"""The diagnostic panels of an analysis, in reading order. Every page and the report show these same ones."""

from profmon_core.analysis import Analysis
from profmon_core.figures.canvas import Panel
from profmon_core.figures.change import change_panel
from profmon_core.figures.curves import profile_panel, residual_panel
from profmon_core.figures.over_time import parts_panel, trend_panel
from profmon_core.figures.rates import rate_panel
from profmon_core.figures.viewpoint import Viewpoint
from profmon_core.models import LinearModel


def evidence_panels(analysis: Analysis) -> list[Panel]:
    if not len(analysis.lead.positions):
        return []
    view = Viewpoint(analysis)
    panels = [parts_panel(view), trend_panel(view), change_panel(view)]
    if isinstance(view.model, LinearModel):
        panels += [profile_panel(view, view.model), residual_panel(view, view.model)]
    else:
        panels.append(rate_panel(view, view.model))
    return [panel for panel in panels if panel is not None]
