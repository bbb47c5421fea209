"""The axis of samples that most figures share, and thinning for long ones."""

from itertools import islice

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.figures.canvas import Plot
from profmon_core.figures.style import plain
from profmon_core.labels import label_text
from profmon_core.profiles import Profiles

MOST_POINTS = 1500
MOST_MARKERS = 150
_TICKS, _MOST_LABELS = 10, 6


class SampleAxis:
    """Samples stand evenly in file order, whatever their ids. Ids that simply count are their own x."""

    def __init__(self, data: Profiles) -> None:
        self._data = data
        first = data.ids[0] if len(data) else "1"
        start = int(first) if first.isdecimal() and len(first) < 10 else 1
        self._counts = data.times is None and all(text == str(i) for i, text in enumerate(data.ids, start))
        self._origin = start if self._counts else 1

    def x(self, positions: Ints) -> Ints:
        return positions + self._origin

    def at(self, position: float) -> float:
        return float(position + self._origin)

    def position(self, x: float) -> int:
        """The position of the sample nearest to a place on the axis."""
        return min(max(round(x) - self._origin, 0), len(self._data) - 1)

    def name(self, position: int) -> str:
        data = self._data
        sample, time = data.ids[position], (data.times or data.ids)[position]
        return plain(data.named(sample), 80) + ("" if time == sample else f" ({plain(time)})")

    def names(self, positions: Ints) -> list[str]:
        """For hovering, so with the samples' labels."""
        return [self.name(at) + self._labels(at) for at in positions.tolist()]

    def _labels(self, position: int) -> str:
        shown = islice(self._data.labels_at(position).items(), _MOST_LABELS)
        return "".join(f"<br>{plain(name, 30)}: {plain(label_text(value), 40)}" for name, value in shown)

    def dress(
        self, plot: Plot, *, titled: bool = True, ticks: int = _TICKS, within: range | None = None
    ) -> None:
        """`within` holds the positions on view, if that is not all of them."""
        data, within = self._data, within or range(len(self._data))
        if titled:
            plot.titles(x=plain(data.sample_name) if data.times is None else None)
        plot.x_axis["autorangeoptions"] = {"clipmin": self.at(-0.6)}  # no tick before the first sample
        if self._counts:
            plot.x_axis.update({"tickformat": "d"} | ({"dtick": 1} if 0 < len(within) <= ticks else {}))
            return
        labels = data.times or data.ids
        widest = min(max(map(len, labels[:50])), 20)
        shown = np.arange(within.start, within.stop, -(-len(within) // max(ticks * 9 // max(widest, 9), 2)))
        texts = [plain(labels[i], 20) for i in shown.tolist()]
        plot.x_axis.update(tickvals=self.x(shown).tolist(), ticktext=texts)


def thinned(values: Floats, most: int = MOST_POINTS) -> Ints:
    """Indices that keep a long series' outline: each stretch's lowest and highest value, and both ends."""
    count = len(values)
    if count <= most:
        return np.arange(count)
    size = -(-2 * count // most)
    blocks = np.pad(values, (0, -count % size), mode="edge").reshape(-1, size)
    starts = np.arange(len(blocks)) * size
    return np.unique([0, count - 1, *(starts + blocks.argmin(axis=1)), *(starts + blocks.argmax(axis=1))])


def unhidden(x: Ints, y: Floats) -> Ints:
    """Indices of all markers, less those of a long series that another would cover on any screen."""
    if len(x) <= MOST_POINTS:
        return np.arange(len(x))
    cells = [((v - v.min()) / (np.ptp(v) or 1) * steps).astype(np.int64) for v, steps in ((x, 400), (y, 60))]
    return np.sort(np.unique(cells[0] * 100 + cells[1], return_index=True)[1])


def spread_over(positions: Ints, most: int) -> Ints:
    """At most this many of the positions, evenly spread."""
    return positions[:: -(-len(positions) // most) or 1]


def line_mode(count: int) -> str:
    return "lines+markers" if count <= MOST_MARKERS else "lines"
