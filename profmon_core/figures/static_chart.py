"""A control chart as plain shapes, for a notebook. It needs no script, and weighs a few kilobytes."""

import math
from typing import NamedTuple

import numpy as np

from profmon_core.analysis import Analysis
from profmon_core.arrays import Floats
from profmon_core.figures.canvas import DWARFED
from profmon_core.figures.control import diagnosis_marks
from profmon_core.figures.sample_axis import MOST_MARKERS, thinned, unhidden
from profmon_core.figures.style import distinct_numbers, number

WIDTH, LEFT, RIGHT = 760, 56, 660  # pixels: the whole, and the plot's edges

_HEADING, _MARKS, _FOOT = 24, 14, 40  # above each row, above the first, and below the last
_LABEL = 48  # the width of a mark's label
_TICKS, _LONGEST_TICK = 8, 20

Point = tuple[float, float]
Ticks = list[tuple[float, str]]  # each a place and its text


class StaticRow(NamedTuple):
    """One statistic."""

    heading: str
    top: float
    bottom: float
    line: list[Point]
    dotted: bool
    signals: list[Point]
    limits: Ticks
    ticks: Ticks


class StaticChart(NamedTuple):
    height: float
    rows: list[StaticRow]
    ticks: Ticks
    title: str  # of the axis of samples
    marks: Ticks
    baseline: tuple[float, float] | None


def static_chart(analysis: Analysis) -> StaticChart:
    """Of the result that is diagnosed."""
    data, names, span = analysis.data, analysis.lead.chart.statistics, analysis.baseline_span
    height = {1: 190, 2: 120}.get(len(names), 85) + _HEADING
    tops = [_MARKS + i * height for i in range(len(names))]
    rows = [_row(analysis, name, top + _HEADING, top + height) for name, top in zip(names, tops, strict=True)]
    labels = data.times or data.ids
    widest = min(max(map(len, labels[:50]), default=1), _LONGEST_TICK)
    step = int(_round_step(max(len(data) / max(_TICKS * 9 // max(widest, 9), 2), 1)))

    def at(position: float) -> float:
        return float(_across(np.array([position]), len(data))[0])

    return StaticChart(
        rows[-1].bottom + _FOOT,
        rows,
        [(at(i), _shortened(labels[i], _LONGEST_TICK)) for i in range(step - 1, len(data), step)],
        "" if data.times else _shortened(data.sample_name, 60),
        _apart([(at(mark.position), mark.label) for mark in diagnosis_marks(analysis)[0]]),
        (at(span.start - 0.5), at(span.stop - 0.5)) if span else None,
    )


def _row(analysis: Analysis, name: str, top: float, bottom: float) -> StaticRow:
    result = analysis.lead
    values, (lower, upper) = result.statistics[name], result.calibrated.bounds[name]
    limits = np.array([upper] if lower is None else [upper, lower])
    shown = np.append(values[np.isfinite(values)], limits)
    low, high = float(shown.min()), float(shown.max())
    if logarithmic := lower is None and upper > 0 and high >= DWARFED * upper:
        low = float(np.clip(low, upper / 300, upper / 3))
    elif lower is None:
        low = min(low, 0.0)

    def down(own: Floats) -> Floats:
        scaled = np.clip(np.append(own, [low, high]), low, high)
        scaled = np.log(scaled) if logarithmic else scaled
        share = (scaled[:-2] - scaled[-2]) / (scaled[-1] - scaled[-2] or 1)
        return np.round(bottom - (0.05 + 0.85 * share) * (bottom - top), 1)

    positions = result.positions + analysis.offset(result)
    points = np.column_stack([_across(positions.astype(float), len(analysis.data)), down(values)])
    beyond = np.flatnonzero(result.signalled & ((values > upper) | (lower is not None and values < lower)))
    steps = _decades(low, high) if logarithmic else _round_values(low, high)
    heading = f"{result.calibrated.title} · {result.chart.watched(name)}"
    return StaticRow(
        f"{heading} · log scale" if logarithmic else heading,
        top,
        bottom,
        [(x, y) for x, y in points[thinned(values)].tolist()],
        len(values) <= MOST_MARKERS,
        [(x, y) for x, y in points[beyond[unhidden(positions[beyond], values[beyond])]].tolist()],
        list(zip(down(limits).tolist(), distinct_numbers(limits.tolist()), strict=True)),
        list(zip(down(steps).tolist(), _tick_texts(steps, logarithmic=logarithmic), strict=True)),
    )


def _apart(marks: Ticks) -> Ticks:
    """A mark loses its label where a later one's needs the room."""
    kept: Ticks = []
    for x, label in sorted(marks, reverse=True):
        kept.append((x, "" if any(text and other - x < _LABEL for other, text in kept) else label))
    return kept


def _across(positions: Floats, count: int) -> Floats:
    return np.round(LEFT + (RIGHT - LEFT) * (positions + 0.5) / max(count, 1), 1)


def _round_step(least: float) -> float:
    """1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(least))
    return next((power * factor for factor in (1, 2, 5) if power * factor >= least), 10 * power)


def _round_values(low: float, high: float) -> Floats:
    step = _round_step((high - low) / 5 or 1.0)
    return np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step + 0.0  # no "−0"


def _decades(low: float, high: float) -> Floats:
    powers = np.arange(np.ceil(np.log10(low)), np.floor(np.log10(high)) + 1)
    return 10.0 ** powers[:: -(-len(powers) // 4) or 1]


def _tick_texts(steps: Floats, *, logarithmic: bool) -> list[str]:
    return (
        [number(one) for one in steps.tolist()] if logarithmic or not len(steps) else distinct_numbers(steps)
    )


def _shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"
