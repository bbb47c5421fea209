"""Groups' mean curves, above each one's difference from the reference with its band."""

from typing import Any

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.comparing.comparison import Comparison
from profmon_core.comparing.wording import response_words
from profmon_core.figures.canvas import Canvas, Figure, Panel, Plot, line_style
from profmon_core.figures.style import DASHES, HIGHLIGHT, MUTED, SERIES, plain
from profmon_core.problems import counted, sentence_case

_MOST_RESPONSES, _MOST_GROUPS = 6, 5
_MOST_MARKED = 30  # points
_FEWEST_DRAWN = 5  # samples at a point, where most points have far more
_MARK = "rgba(240,140,0,0.16)"
_COLOURS = [colour for colour in SERIES if colour != HIGHLIGHT]  # which marks the stretches
_LOG_STEPS = 30  # the ratio of x's longest step to its shortest


def comparison_panels(found: Comparison) -> list[Panel]:
    """One for each response, with those that differ first."""
    count = len(found.split.data.y_names)
    differing = [gap.response for gap in found.means.gaps] + [
        gap.scatter.response for gap in found.spreads.gaps
    ]
    responses = list(dict.fromkeys([*differing, *range(count)]))[:_MOST_RESPONSES]
    groups = sorted(list(dict.fromkeys([*found.differing, *found.split.others]))[:_MOST_GROUPS])
    caption = "The mean curves, and below them their difference."
    if not found.too_small:
        caption += " The band holds the true difference at all points at once, with 99% confidence."
    if found.means.gaps:
        caption += (
            " Shaded stretches differ. A stretch can differ as a whole even where the band of each single "
            "point includes zero."
        )
    if left := len(found.split.others) - len(groups):
        caption += f" Not drawn: {counted(left, 'group')} with less evidence of a difference."
    if count > len(responses):
        caption += f" Not drawn: {counted(count - len(responses), 'further response')}."
    return [
        Panel(
            f"comparison-{response}",
            sentence_case(response_words(found, response)[0]),
            caption if response == responses[0] else "",
            _figure(found, response, groups),
            wide=True,
        )
        for response in responses
    ]


def _figure(found: Comparison, response: int, groups: list[int]) -> Figure:
    split, data, path = found.split, found.split.data, found.readings.path
    height = 190 if len(groups) == 1 else 150
    canvas = Canvas(1 + len(groups), row_height=height, shared_x=True, headings=True, legend=True)
    (top, *below), scale = canvas.plots, 1 if data.trials is None else 100
    name = response_words(found, response)[0] if data.counts_events else data.y_names[response]
    counts = found.means.moments.number[:, response]
    sparse = counts < np.minimum(_FEWEST_DRAWN, np.median(counts, axis=1, keepdims=True) / 4)
    top.heading(plain(f"Mean of {name}{'' if data.trials is None else ', %'}"))
    for place, group in enumerate([split.reference, *groups]):
        label = plain(f"{sentence_case(split.name(group))} (n = {split.sizes[group]:,})")
        mean = np.where(sparse[group], np.nan, scale * found.means.moments.mean[group, response])
        _curve(found, top, mean, label, _COLOURS[place], DASHES[place % len(DASHES)], legend=True)
    for plot, group, colour in zip(below, groups, _COLOURS[1:], strict=False):
        drawn = np.where(sparse[group] | sparse[split.reference], np.nan, scale)
        difference, margin = (drawn * own for own in found.means.band(group, response))
        unit = response_words(found, response)[1].strip()
        minus = f"{split.name(group)} minus {split.name(split.reference)}"
        plot.heading(plain(sentence_case(f"{minus}, {unit}" if unit else minus), 100))
        _band(plot, path, difference, margin, colour)
        _curve(found, plot, difference, "Difference", colour)
        plot.level(0, dash="dot")
        plot.y_axis["rangemode"] = "tozero"
        for gap in found.means.gaps:
            if (gap.group, gap.response) == (group, response):
                plot.band(*_extent(path, gap.first, gap.last), _MARK)
    _x_axes(found, canvas.plots)
    return canvas.figure


def _curve(
    found: Comparison,
    plot: Plot,
    y: Floats,
    name: str,
    colour: str,
    dash: str = "solid",
    *,
    legend: bool = False,
) -> None:
    known = ~np.isnan(y)
    plot.trace(
        found.readings.path[known],
        y[known],
        name,
        legend=legend,
        mode="lines+markers" if known.sum() <= _MOST_MARKED else "lines",
        line=line_style(colour, 2, dash),
        text=[f"{x:.5g}" for x in found.readings.x[known]],
        hovertemplate=f"{name}: %{{y:.5g}} at %{{text}}<extra></extra>",
    )


def _band(plot: Plot, x: Floats, difference: Floats, margin: Floats, colour: str) -> None:
    """Where few samples reach, it is very wide. The axis keeps to the rest."""
    if not (known := np.isfinite(margin)).any():
        return
    x, difference, margin = x[known], difference[known], margin[known]
    edge = np.r_[difference + margin, (difference - margin)[::-1]]
    fill: dict[str, Any] = {
        "fill": "toself",
        "fillcolor": colour,
        "opacity": 0.25,
        "line": {"width": 0},
        "hoverinfo": "skip",
    }
    plot.trace(np.r_[x, x[::-1]], edge, "99% band", mode="lines", **fill)
    if margin.max() > (usual := 3 * np.quantile(margin, 0.9)) > 0:
        kept = np.where(margin < usual, margin, 0)
        low, high = min((difference - kept).min(), 0), max((difference + kept).max(), 0)
        plot.y_axis["range"] = [float(1.1 * low - 0.1 * high), float(1.1 * high - 0.1 * low)]


def _extent(path: Floats, first: int, last: int) -> tuple[float, float]:
    """A little beyond both ends, so that a single point has a width."""
    before, after = path[max(first - 1, 0)], path[min(last + 1, len(path) - 1)]
    return float(0.75 * path[first] + 0.25 * before), float(0.75 * path[last] + 0.25 * after)


def _x_axes(found: Comparison, plots: list[Plot]) -> None:
    """A loop is drawn unrolled, with the user's x at the ticks."""
    loop, path, title = found.readings.loop, found.readings.path, found.readings.x_name
    if loop:
        ticks = np.interp(
            np.arange(0, len(loop.turns) - 0.9, 0.5), np.arange(len(loop.turns)), loop.distances
        )
        plots[-1].x_axis.update(tickvals=ticks.tolist(), ticktext=[loop.said(x) for x in loop.x_at(ticks)])
        title += f": {', then '.join(loop.branches)}" if len(loop.branches) == 2 else ", along the loop"
        for plot in plots:
            for turn in loop.distances[1:-1].tolist():
                plot.moment(turn, colour=MUTED)
    elif 2 < len(path) <= _MOST_MARKED and path[0] > 0 and np.diff(path)[-1] > _LOG_STEPS * np.diff(path)[0]:
        for plot in plots:
            plot.log_scale(path.tolist(), across=True)
    plots[-1].titles(x=plain(title, 90))
