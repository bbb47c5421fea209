"""What the diagnostic panels share: the diagnosed result, its axis, and the two sides of the change."""

from typing import NamedTuple

import numpy as np

from profmon_core.analysis import Analysis
from profmon_core.analysis.account import told_story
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
        result, diagnosis = self.result, self.diagnosis = analysis.lead, analysis.told
        self.data = analysis.model.readable(analysis.drawn)
        self.offset, self.axis = analysis.offset(result), SampleAxis(analysis.data)
        self.model = analysis.model if diagnosis is None else diagnosis.model
        self.charted = result.positions + self.offset
        story = told_story(analysis)
        self.changes, self._marked = (story.shown, story.marked) if story else ([], [])
        self.subject = (story.subject or self.changes[-1]) if story and self.changes else None
        self.changed = self.subject.positions + self.offset if self.subject else self.charted[:0]
        self.chosen = self._chosen(analysis)
        latest = len(self.data) - 1
        left_out = analysis.unjudged and analysis.at is None and self.charted[-1] != latest
        self.uncharted = latest if left_out else None  # the latest sample, if no chart could take it
        self._used = np.union1d(analysis.baseline_positions, self.charted).astype(np.int64)

    def _chosen(self, analysis: Analysis) -> int:
        """The sample that was clicked; or else the change's first signal, or its sample nearest to that."""
        if analysis.at is not None:
            return self.result.data.position(analysis.at) + self.offset
        if not len(self.changed):
            return int(self.charted[-1])
        signals = self.charted[self.result.signalled]
        since = self.result.data.position(analysis.alarm) + self.offset if analysis.alarm else 0
        own = signals[signals >= max(self.changed[0], since)]
        return int(np.clip(own[0] if len(own) else 0, *self.changed[[0, -1]]))

    def sides(self) -> list[Group]:
        """The samples that changed and the others; all of them as one group when none did."""
        if not self.changes:
            return [Group("samples", self._used, MUTED)]
        changed = np.isin(self._used, np.concatenate([one.positions for one in self.changes]) + self.offset)
        changed |= (self._used > self.changes[-1].last + self.offset) & (not self.changes[-1].came_back)
        returned = any(one.came_back for one in self.changes)
        usual, other = ("as usual", "changed") if returned else ("before", "after")
        groups = [Group(usual, self._used[~changed], MUTED), Group(other, self._used[changed], ACCENT)]
        return [group for group in groups if len(group.positions)]

    def spotlight(self) -> Group:
        return Group(self.axis.name(self.chosen), np.array([self.chosen]), HIGHLIGHT)

    def over_time(self, plot: Plot, *, ticks: int = 6, drawn: Ints | None = None) -> None:
        """Make this a plot against the samples, with the change marked. It shows the charted, or `drawn`."""
        drawn = self.charted if drawn is None else drawn
        self.axis.dress(plot, ticks=ticks, within=range(drawn.min(), drawn.max() + 1))
        for change in self._marked:
            for split in (change.start.split, *[change.last] * change.came_back):
                plot.moment(self.axis.at(split + self.offset + 0.5))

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
