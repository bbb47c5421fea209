"""The curves as a file was read, in which a wrong reading shows at a glance."""

import numpy as np

from profmon_core.figures.canvas import Canvas, Figure, line_style
from profmon_core.figures.sample_axis import SampleAxis, thinned
from profmon_core.figures.style import ACCENT, plain, series_colour
from profmon_core.profiles import Profiles

MOST_CURVES, MOST_RESPONSES = 40, 3
_MOST_POINTS, _MOST_MARKERS, _MOST_LISTED = 300, 25, 8


def as_read_figure(data: Profiles) -> Figure:
    """Points are joined in the order of the file, so that an x that jumps about is seen to."""
    groups = data.group_values
    colours = {
        value: series_colour(place) if data.by else ACCENT
        for place, value in enumerate(dict.fromkeys(groups))
    }
    listed = 1 < len(colours) <= _MOST_LISTED
    count = min(len(data.y_names), MOST_RESPONSES)
    canvas = Canvas(1, count, row_height=150, legend=listed, headings=count > 1)
    # Not at even steps, which could keep to one of two machines.
    some = np.random.default_rng(0).permutation(len(data))[:MOST_CURVES]
    shown = np.unique([*some, *map(groups.index, list(colours)[:MOST_CURVES])])
    for response, plot in enumerate(canvas.plots):
        y_name = plain(data.y_names[response], 22) + ", rate" * data.counts_events
        plot.titles(plain(data.x_names[0]), y_name if count == 1 else None)
        if count > 1:
            plot.heading(y_name)
        for position, name in zip(shown.tolist(), SampleAxis(data).names(shown), strict=True):
            own = data[position]
            y = own.y[:, response] / own.denominators
            kept = thinned(y, _MOST_POINTS)
            # With several predictors, or single trials, the points form no curve along the first.
            scattered = len(data.x_names) > 1 or (own.trials is not None and own.trials.max(initial=1) == 1)
            plot.trace(
                own.x[kept, 0],
                y[kept],
                plain(groups[position]),
                legend=listed,
                mode="markers" if scattered else "lines+markers" if len(kept) <= _MOST_MARKERS else "lines",
                line=line_style(colours[groups[position]], 1),
                marker={"size": 4},
                opacity=0.55 if len(shown) > 5 else 1,
                hovertemplate=f"{name}<br>%{{x}}, %{{y}}<extra></extra>",
            )
    return canvas.figure
