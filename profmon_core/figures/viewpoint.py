"""What the diagnostic panels share: the diagnosed result, its axis, and the two sides of the change."""

from typing import NamedTuple

import numpy as np

from profmon_core.analysis import Analysis
from profmon_core.arrays import Floats, Ints
from profmon_core.figures.canvas import Plot, line_style
from profmon_core.figures.sample_axis import SampleAxis, line_mode, thinned
from profmon_core.figures.style import ACCENT, HIGHLIGHT, MUTED


class Group(NamedTuple):
    """Samples that are drawn alike, by position in the data."""

    name: str
    positions: Ints
    colour: str


class Viewpoint:
    """Its positions count in all the data, and a result's own are `offset` less."""

    def __init__(self, analysis: Analysis) -> None:
        result, diagnosis = self.result, self.diagnosis = analysis.lead, analysis.diagnosis
        self.data, self.offset, self.axis = analysis.data, analysis.offset(result), SampleAxis(analysis.data)
        self.model = analysis.model if diagnosis is None else diagnosis.model
        self.charted = result.positions + self.offset
        self.split = diagnosis.split + self.offset if diagnosis and diagnosis.signalled else None
        self.chosen = int(self.charted[-1]) if diagnosis is None else diagnosis.position + self.offset
        self._used = np.union1d(analysis.baseline_positions, self.charted).astype(np.int64)

    def sides(self) -> list[Group]:
        """The samples before and after the change; all of them as one group when there is none."""
        if self.split is None:
            return [Group("samples", self._used, MUTED)]
        before = self._used <= self.split
        groups = [Group("before", self._used[before], MUTED), Group("after", self._used[~before], ACCENT)]
        return [group for group in groups if len(group.positions)]

    def spotlight(self) -> Group:
        return Group(self.axis.name(self.chosen), np.array([self.chosen]), HIGHLIGHT)

    def over_time(self, plot: Plot, *, titled: bool = True, ticks: int = 6) -> None:
        """Make this a plot against the samples, with the change marked."""
        self.axis.dress(plot, titled=titled, ticks=ticks)
        if self.split is not None and not (self.diagnosis and self.diagnosis.isolated):
            plot.moment(self.axis.at(self.split + 0.5))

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
        places = positions[kept]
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
