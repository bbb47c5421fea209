"""The work in hand on one tab's Design page."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from callbacks.forms import SidePanel, field_values
from callbacks.places import Places
from layouts.second_parameter import NO_SECOND
from profmon_core.analysis import ChartSettings
from profmon_core.design import OPENING, Study
from profmon_core.design.published import RecomputedRow, Row
from profmon_core.families import Model
from profmon_core.settings import Setting


class Subject(NamedTuple):
    """The process that is designed for."""

    source: str  # the choice in the side panel
    title: str
    model: Model
    published_limits: tuple[tuple[str, float], ...] = ()  # that Monitor uses for this model


class Designed(NamedTuple):
    subject: Subject
    study: Study


def design_settings() -> dict[str, Setting]:
    """A design aims a chart by its shift, and takes the guarantee from the Monitor page."""
    return {
        name: one
        for name, one in ChartSettings.declared().items()
        if one.kind is not Model and name != "guarantee"
    }


def _opening_panel() -> SidePanel:
    shift = {"parameter": OPENING.shift.parameter, "size": OPENING.shift.size} | NO_SECOND
    own = {"model": "line", "timing": "steady", "one_way": False, "within": 10}
    return SidePanel("design", field_values(OPENING.settings.values()) | shift | own)


@dataclass
class DesignState:
    panel: SidePanel = field(default_factory=_opening_panel)
    places: Places = field(default_factory=lambda: Places("design"))
    subject: Subject | None = None  # the latest that could be read
    designed: Designed | None = None  # what the page shows, finished or not
    stopped: bool = False  # the latest study was cancelled, or refused
    checks: dict[Row, RecomputedRow] = field(default_factory=dict)  # the published rows recomputed so far

    @property
    def form(self) -> dict[str, Any]:
        return self.panel.values

    @property
    def held_bytes(self) -> int:
        return sum(check.lengths.lengths.nbytes for check in list(self.checks.values()))
