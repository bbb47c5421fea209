"""The work in hand on one tab's Design page."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from callbacks.forms import CHART_DEFAULTS
from profmon_core.design import OPENING, Study
from profmon_core.design.published import Check, Row
from profmon_core.models import Model

_DEFAULTS = {
    **CHART_DEFAULTS,
    "model": "line",
    "parameter": OPENING.shift.key,
    "size": OPENING.shift.size,
    "timing": "steady",
    "one_way": False,
    "lead_in": OPENING.settings.lead_in,
    "within": 10,
}


class Subject(NamedTuple):
    """The process that is designed for."""

    source: str  # the choice in the side panel
    title: str
    model: Model


class Designed(NamedTuple):
    subject: Subject
    study: Study


@dataclass
class DesignState:
    form: dict[str, Any] = field(default_factory=_DEFAULTS.copy)  # by the names of the fields
    subject: Subject | None = None  # the latest that could be read
    designed: Designed | None = None  # what the page shows, finished or not
    stopped: bool = False  # the latest study was cancelled, or refused
    drawn: dict[str, Any] = field(default_factory=dict)  # for each place on the page, what it was drawn from
    checks: dict[Row, Check] = field(default_factory=dict)  # the published rows recomputed so far

    @property
    def held_bytes(self) -> int:
        return sum(check.lengths.lengths.nbytes for check in list(self.checks.values()))
