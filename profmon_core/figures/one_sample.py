"""One sample's own readings, over those of good samples."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.curves.loops import drawing_order, runs_back
from profmon_core.families import Model
from profmon_core.families.base.views import BandView, RateView
from profmon_core.figures.band import shortened_values
from profmon_core.figures.canvas import Canvas, Figure, Plot, line_style
from profmon_core.figures.curves import across, across_title, scale_across
from profmon_core.figures.rates import as_rates
from profmon_core.figures.sample_axis import spread_over, thinned
from profmon_core.figures.style import HIGHLIGHT, INK, MUTED, plain
from profmon_core.problems import name_and_unit, sample_word
from profmon_core.profiles import Profiles

MOST_GOOD = 30

_POINTS_OF_GOOD, _POINTS_IN_FOCUS, _MOST_MARKERS = 250, 1500, 40
_HOVER = "%{fullData.name}<br>%{x:.6~g}, %{y:.6~g}<extra></extra>"

Usual = Callable[[Profiles], Floats]  # a good sample's y at each point, or NaN where there is none


def drawn_of(good: Profiles, sample: Profiles) -> Profiles:
    """The good samples to draw behind this one."""
    others = np.flatnonzero([own != sample.ids[0] for own in good.ids] & (good.sizes > 0))
    return good.take(others[np.linspace(0, len(others) - 1, min(len(others), MOST_GOOD)).astype(int)])


def response_that_is_off(model: Model, good: Profiles, sample: Profiles, reasons: Sequence[str]) -> int:
    """The first that the reasons name, so that the picture shows what they say. Else the furthest off."""
    good, sample = model.readable(good), model.readable(sample)
    if len(sample.y_names) == 1 or not len(sample.x):
        return 0
    names = [re.escape(name_and_unit(name)[0]) for name in sample.y_names]
    for reason in reasons:
        found = [re.search(rf"(?<!\w){name}(?!\w)", reason, re.IGNORECASE) for name in names]
        if named := [(one.start(), -one.end(), k) for k, one in enumerate(found) if one]:
            return min(named)[-1]
    if not len(good):
        return 0
    usual = _usual(model, good) or (lambda data: np.broadcast_to(good.y.mean(axis=0), data.y.shape))
    own, scale = ((np.nan_to_num(data.y - usual(data)) ** 2).mean(axis=0) for data in (sample, good))
    return int(np.argmax(own / np.where(scale > 0, scale, np.inf)))


def sample_figure(model: Model, good: Profiles, sample: Profiles, response: int = 0) -> Figure:
    """Beside the readings stands what they differ by, since a fault may be small against their range."""
    shown, good, sample = model.view(), model.readable(good), model.readable(sample)
    if isinstance(shown, RateView) and shown.x is None:
        return _items_figure(shown, good, sample)
    if sample.counts_events:
        good, sample = as_rates(good), as_rates(sample)
    usual, is_free = _usual(model, good), isinstance(shown, BandView)
    canvas = Canvas(1, 1 if usual is None else 2, row_height=180, legend=True, headings=True)
    y_name = ("rate of " if sample.counts_events else "") + plain(sample.y_names[response], 24)
    for plot, centre in zip(canvas.plots, (None, usual), strict=False):
        for data in (good, sample):
            x = data.x[:, 0] if is_free else across(model, data.x, response)
            y = (data.y if centre is None else data.y - centre(data))[:, response]
            _draw(plot, data, x, y, in_focus=data is sample)
        plot.titles(across_title(model, response), y_name)
        if not is_free and len(good.x) + len(sample.x):
            scale_across(plot, model, good.x, sample.x)
        if centre is None:
            plot.heading("The readings")
        else:
            by_median = is_free and model.loop is None
            plot.heading(
                f"Their difference from the {'good ones’ median' if by_median else 'in-control curve'}"
            )
            plot.level(0, dash="dot")
            plot.x_axis["matches"] = "x"
    return canvas.figure


def _usual(model: Model, good: Profiles) -> Usual | None:
    """Loops have none, unless the model keeps their branches apart."""
    if not isinstance(model.view(), BandView):
        return lambda data: model.mean(data.x)
    if (loop := model.loop) is not None:
        return lambda data: np.vstack(
            [
                np.where(np.isnan(loop.along(x[:, 0]))[:, None], np.nan, model.mean(x))
                for x in np.split(data.x, data.offsets[1:-1])
            ]
        )
    curves = [good[position] for position in range(len(good))]
    if not curves or any(runs_back(one.x[:, 0]) for one in curves):
        return None
    grid = np.unique(good.x[:, 0])
    grid = grid[spread_over(np.arange(len(grid)), 4 * _POINTS_IN_FOCUS)]

    def at(x: Floats, known: Floats, values: Floats) -> Floats:
        order = np.argsort(known, kind="stable")
        return np.column_stack([np.interp(x, known[order], own, np.nan, np.nan) for own in values[order].T])

    stack = np.array([at(grid, one.x[:, 0], one.y) for one in curves])
    covered = np.isfinite(stack[:, :, 0]).any(axis=0)
    median = np.nanmedian(stack[:, covered], axis=0)
    return lambda data: at(data.x[:, 0], grid[covered], median)


def _draw(plot: Plot, data: Profiles, x: Floats, y: Floats, *, in_focus: bool) -> None:
    """As one trace. A dot ends the sample in focus, so that one that ends early is seen to."""
    if not len(x):
        return
    pieces = []
    for first, last in zip(data.offsets[:-1], data.offsets[1:], strict=True):
        order = first + _joining_order(x[first:last])
        order = order[np.isfinite(y[order])]
        pieces.append(order[thinned(y[order], _POINTS_IN_FOCUS if in_focus else _POINTS_OF_GOOD)])
    points, gaps = np.concatenate(pieces), np.cumsum([len(one) for one in pieces])[:-1]
    along, heights = (np.insert(own, gaps, np.nan) for own in (x[points], shortened_values(y[points])))
    if not in_focus:
        looks: dict[str, Any] = {"line": line_style(MUTED, 1), "opacity": 0.55, "hoverinfo": "skip"}
        mode = "lines" if data.sizes.max() > 1 else "markers"
        plot.trace(along, heights, _good_name(data), legend=True, mode=mode, **looks)
        return
    name, marker = plain(data.named(*data.ids), 40), {"size": 7, "color": HIGHLIGHT}
    looks = {"line": line_style(HIGHLIGHT, 2.2), "marker": marker, "hovertemplate": _HOVER}
    is_sparse = len(points) <= _MOST_MARKERS
    plot.trace(along, heights, name, legend=True, mode="lines+markers" if is_sparse else "lines", **looks)
    if not is_sparse and np.isfinite(y[-1]):
        plot.trace(x[-1:], y[-1:], name, mode="markers", **looks)


def _joining_order(x: Floats) -> Ints:
    """As recorded where x only slips back a little, since sorting would turn a spring-back into a zigzag."""
    walks = len(x) > _MOST_MARKERS and np.abs(np.diff(x)).sum() < 1.5 * np.ptp(x)
    return np.arange(len(x)) if walks else drawing_order(x)


def _good_name(good: Profiles) -> str:
    return f"{len(good)} good {sample_word(good.sample_name, several=len(good) != 1)}"


def _items_figure(rates: RateView, good: Profiles, sample: Profiles) -> Figure:
    """Items that each have their own predictors make no curve."""
    canvas = Canvas(1, 2, row_height=180, legend=True, headings=True)
    (items, totals), paired = canvas.plots, len(sample.x_names) > 1
    name, event = plain(sample.named(*sample.ids), 40), plain(sample.y_names[0], 20)
    for data, own, colour, size in ((good, _good_name(good), MUTED, 4), (sample, name, HIGHLIGHT, 6)):
        points = spread_over(np.arange(len(data.x)), _POINTS_IN_FOCUS)
        heights = data.x[:, 1] if paired else as_rates(data).y[:, 0]
        dots: dict[str, Any] = {
            "mode": "markers",
            "hovertemplate": _HOVER,
            "opacity": 0.55 if data is good else 1,
        }
        items.trace(
            data.x[points, 0],
            heights[points],
            own,
            legend=True,
            marker={"size": size, "color": colour},
            **dots,
        )
        if data is sample:
            events = points[data.y[points, 0] > 0]
            ring = {"size": 12, "symbol": "circle-open", "color": INK}
            items.trace(data.x[events, 0], heights[events], event, legend=True, marker=ring, **dots)
        if len(data.x):
            expected, seen = (
                np.bincount(data.owners, weights)
                for weights in (data.denominators * rates.mean(data.x)[:, 0], data.y[:, 0])
            )
            totals.trace(expected, seen, own, marker={"size": 2 * size, "color": colour}, **dots)
    items.heading("The readings")
    items.titles(plain(sample.x_names[0], 40), plain(sample.x_names[1], 24) if paired else f"rate of {event}")
    totals.heading(f"The count of {event} in each {sample_word(sample.sample_name)}")
    totals.titles("expected", "observed")
    return canvas.figure
