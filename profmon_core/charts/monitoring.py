"""Running a chart with its limits over samples, all at once or as they arrive."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from profmon_core.adjusting.protocol import NO_RESERVATIONS, Adjusted, Reservations
from profmon_core.adjusting.stream import AdjustingStream
from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.charts.base import Bounds, Chart, Series, Smoothed, State
from profmon_core.charts.limits import Limits
from profmon_core.deferred import pd
from profmon_core.families import Model
from profmon_core.families.base.column_order import aligned, renaming_notices
from profmon_core.problems import Notice, counted
from profmon_core.profiles import Profiles, join_profiles, with_labels

_POINTS_A_PIECE = 20_000


@dataclass(frozen=True, eq=False, repr=False)
class CalibratedChart:
    """A chart with its limits, as `calibrate` returns it.

    Attributes:
        chart: The chart, with its `model` and its settings.
        limits: Their `values`, the `arl0` that they give with its `se`, their `method`, and `describe()`.
        bounds: Each statistic's lower and upper limit, on the scale on which it is plotted.

    Example:
        >>> chart, data = calibrate(T2(read_model("optical.json"))), read_profiles("optical.csv")
        >>> chart.run(data).signals
        ['4']
        >>> stream = chart.start()
        >>> [stream.update(data[day]).signals for day in (2, 3)]
        [[], ['4']]
    """

    chart: Chart
    limits: Limits

    def __repr__(self) -> str:
        values = self.limits.values
        return (
            f"<{self.title}: limit{'s' * (len(values) > 1)} {', '.join(f'{value:.4g}' for value in values)}>"
        )

    @property
    def title(self) -> str:
        return self.chart.title + (f", λ = {self.chart.memory:g}" if isinstance(self.chart, Smoothed) else "")

    @cached_property
    def bounds(self) -> dict[str, Bounds]:
        """Each statistic's lower and upper limit, on the scale on which it is plotted."""
        return self.chart.bounds(self.limits.values)

    def run(self, data: Profiles) -> "Result":
        """Chart the samples from a fresh start. Signals are no verdict: for that, use `pm.monitor`."""
        return self.start().update(data)

    def start(self) -> "Stream":
        """A fresh chart to feed as samples arrive."""
        return Stream(self)


class Stream:
    """A running chart. It never resets itself, not even after a signal."""

    def __init__(self, calibrated: CalibratedChart) -> None:
        self._calibrated = calibrated
        self._state = calibrated.chart.start()
        self._seen = 0
        self._adjusting: AdjustingStream | None = None

    def update(self, data: Profiles) -> "Result":
        """Take one or more new samples, and return the result for those alone."""
        model = self._calibrated.chart.model
        adjusting = copy(self._adjusting) if self._adjusting else AdjustingStream(model)
        result = self.feed(*adjusting.feed(data := aligned(data, model)))
        self._adjusting = adjusting
        return replace(result, notices=(*renaming_notices(data, model), *result.notices))

    def feed(self, data: Profiles, reservations: Reservations = NO_RESERVATIONS) -> "Result":
        """As `update`, for data that are already adjusted, with their columns in the model's order."""
        chart, limits = self._calibrated.chart, self._calibrated.limits
        data = chart.model.readable(data)
        state = replace(self._state, values=self._state.values.copy())  # refused data must leave no trace
        usable = ~Adjusted(data, reservations).withheld
        offered = data if usable.all() else data.take(np.flatnonzero(usable))
        flags, outs = zip(*(self._advance(state, piece) for piece in _pieces(offered)), strict=True)
        usable[usable.copy()] = np.concatenate(flags)
        self._state, out = state, np.hstack(outs)
        positions = np.flatnonzero(usable)
        notices = chart.caveats(data if usable.all() else data.take(positions)) if len(positions) else []
        silent = max(chart.lead_in - self._seen, 0)
        earlier, self._seen = self._seen, self._seen + len(positions)
        out, skipped = out[:, silent:], np.flatnonzero(~usable)
        notices += skipping_notices(chart.model, Adjusted(data, reservations), skipped)
        signalled = np.asarray(np.greater(out[: len(limits.values)].T, limits.values).any(axis=1))
        statistics, components = chart.series(out)
        return Result(
            self._calibrated,
            data,
            positions[silent:],
            statistics,
            components,
            signalled,
            skipped,
            tuple(notices),
            earlier,
            reservations,
        )

    def _advance(self, state: State, data: Profiles) -> tuple[Flags, Floats]:
        """Which samples are usable, and the chart's channels × those samples."""
        chart = self._calibrated.chart
        usable = chart.model.usable(data)
        if not usable.any():
            return usable, np.empty((len(chart.statistics) + chart.details, 0))
        data = data if usable.all() else data.take(np.flatnonzero(usable))
        if state.previous is None:
            block = chart.form.standardise(data)
        else:
            block = chart.form.standardise(_after(state.previous, data)).last(len(data))
        state.previous = None if chart.model.serial is None else data[-1]
        return usable, chart.advance(state, block, detailed=True)[:, :, 0].T


def skipping_notices(model: Model, adjusted: Adjusted, skipped: Ints) -> list[Notice]:
    unusable = skipped[~adjusted.withheld[skipped]]
    too_few = [model.skipped_notice(adjusted.samples, unusable)] if len(unusable) else []
    return [*too_few, *adjusted.notices()]


def _after(previous: Profiles, data: Profiles) -> Profiles:
    """Weights that the model does not use may be in one and not in the other."""
    alike = previous.weights is not None and data.weights is not None
    return join_profiles([previous if alike else replace(previous, weights=None), data])


def _pieces(data: Profiles) -> Iterator[Profiles]:
    """Stretches of samples whose working arrays stay in the processor's cache."""
    if len(data.x) <= _POINTS_A_PIECE:
        yield data
        return
    size = max(_POINTS_A_PIECE * len(data) // len(data.x), 1)
    for first in range(0, len(data), size):
        yield data.take(np.arange(first, min(first + size, len(data))))


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A chart's statistics and signals. Every series has one value for each of `samples`.

    Attributes:
        samples: The ids of the charted samples.
        statistics: The series that are held against the limits, by name.
        components: Further series that explain them, by name.
        signals: The ids of the samples past a limit.
        first_signal: The first of those, or None.
        labels: On the Max charts, "mean", "variability" or "both" for each signal; otherwise "".
        next_interval: With variable sampling, how many usual intervals to wait for the next sample.
        notices: Warnings, each with a `code` and a `message`.

    Example:
        >>> chart = calibrate(MEWMA(read_model("optical.json")))
        >>> result = chart.run(read_profiles("optical.csv"))
        >>> result.first_signal, result.to_frame().shape
        ('4', (6, 5))
    """

    calibrated: CalibratedChart
    data: Profiles  # as they were charted: adjusted, where the model adjusts
    positions: Ints  # of the charted samples in `data`
    statistics: Series
    components: Series
    signalled: Flags
    skipped: Ints  # positions in `data`
    notices: tuple[Notice, ...]
    earlier: int = 0  # samples that its stream had taken before these
    reservations: Reservations = field(default_factory=dict)  # by position in `data`

    @property
    def adjusted(self) -> Adjusted:
        return Adjusted(self.data, self.reservations)

    @property
    def chart(self) -> Chart:
        return self.calibrated.chart

    @cached_property
    def samples(self) -> list[str]:
        """The ids of the charted samples."""
        return [self.data.ids[i] for i in self.positions.tolist()]

    @property
    def signals(self) -> list[str]:
        """The ids of the samples past a limit."""
        return [self.samples[i] for i in np.flatnonzero(self.signalled).tolist()]

    @property
    def first_signal(self) -> str | None:
        return self.data.ids[self.positions[self.signalled.argmax()]] if self.signalled.any() else None

    @cached_property
    def labels(self) -> list[str]:
        """On the Max charts, each sample's "mean", "variability" or "both"; "" where there is no signal."""
        if not self.chart.labels_signals:
            return [""] * len(self.positions)
        first, second = (
            np.abs(self.components[part]) > self.calibrated.limits.values[0] for part in self.chart.parts
        )
        return np.array(["", *self.chart.parts.values(), "both"])[first + 2 * second].tolist()

    @property
    def marked(self) -> Flags:
        """The charted samples that the chart's `mark` describes."""
        return self.chart.marked(self.data, self.positions, self.components)

    @property
    def next_interval(self) -> float | None:
        """With variable sampling, how long to wait for the next sample, in usual intervals."""
        intervals = self.calibrated.limits.intervals
        if intervals is None or not len(self.positions):
            return None
        return intervals.after(next(iter(self.statistics.values()))[-1])

    def to_frame(self) -> "pd.DataFrame":
        """One row a charted sample: statistics, their limits, components, signals and the sample's labels."""
        return with_labels(self.chart_frame(), self.data.labels, self.positions)

    def chart_frame(self) -> "pd.DataFrame":
        """Without the samples' labels."""
        columns: dict[str, object] = {}
        for name, (lower, upper) in self.calibrated.bounds.items():
            columns[name] = self.statistics[name]
            columns |= ({} if lower is None else {f"{name} lower": lower}) | {f"{name} upper": upper}
        columns |= {**self.components, "signal": self.signalled}
        if self.chart.labels_signals:
            columns["label"] = self.labels
        return pd.DataFrame(columns, index=pd.Index(self.samples, name=self.data.sample_name))

    def __repr__(self) -> str:
        signals = self.signals
        found = f"signals at {self.data.named(*signals)}" if signals else "no signal"
        return f"<{self.calibrated.title}: {counted(len(self.positions), 'sample')}, {found}>"
