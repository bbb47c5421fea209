"""What the diagnostic panels share: the diagnosed result, its axis, and the two sides of the change."""

from typing import NamedTuple

import numpy as np

from profmon_core.analysis import Analysis
from profmon_core.arrays import Floats, Ints
from profmon_core.figures.canvas import Plot, line_style
from profmon_core.figures.sample_axis import SampleAxis, line_mode, thinned
from profmon_core.figures.style import ACCENT, HIGHLIGHT, MUTED


class Group(NamedTuple):
    """Samples that are drawn alike, by position in the result's data."""

    name: str
    positions: Ints
    colour: str


class Viewpoint:
    def __init__(self, analysis: Analysis) -> None:
        self.result, self.diagnosis = analysis.lead, analysis.diagnosis
        self.data, self.offset = self.result.data, analysis.offset(self.result)
        self.axis = SampleAxis(analysis.data)
        self.model = analysis.model if self.diagnosis is None else self.diagnosis.model
        self.split = self.diagnosis.split if self.diagnosis and self.diagnosis.signalled else None
        self.chosen = int(self.result.positions[-1]) if self.diagnosis is None else self.diagnosis.position

    def sides(self) -> list[Group]:
        """The samples before and after the change; all of them as one group when there is none."""
        positions = np.setdiff1d(np.arange(len(self.data)), self.result.skipped)
        if self.split is None:
            return [Group("samples", positions, MUTED)]
        before = positions <= self.split
        groups = [Group("before", positions[before], MUTED), Group("after", positions[~before], ACCENT)]
        return [group for group in groups if len(group.positions)]

    def spotlight(self) -> Group:
        return Group(self.axis.name(self.chosen + self.offset), np.array([self.chosen]), HIGHLIGHT)

    def over_time(self, plot: Plot, *, titled: bool = True, ticks: int = 6) -> None:
        """Make this a plot against the samples, with the change marked."""
        self.axis.dress(plot, titled=titled, ticks=ticks)
        if self.split is not None:
            plot.moment(self.axis.at(self.split + self.offset + 0.5))

    def series(
        self,
        plot: Plot,
        positions: Ints,
        values: Floats,
        name: str,
        colour: str = ACCENT,
        dash: str = "solid",
    ) -> None:
        kept = thinned(values)
        places = positions[kept] + self.offset
        plot.trace(
            self.axis.x(places),
            values[kept],
            name,
            legend=bool(name),
            mode=line_mode(3 * len(kept)),
            line=line_style(colour, 2, dash),
            marker={"size": 5},
            text=self.axis.names(places),
            hovertemplate=f"%{{text}}<br>{name} %{{y:.6~g}}<extra></extra>",
        )
