"""The likelihood ratio of each possible change point."""

import numpy as np

from profmon_core.figures.canvas import Canvas, Panel, line_style
from profmon_core.figures.sample_axis import thinned
from profmon_core.figures.style import ACCENT_SHADE, INK, plain, series_colour
from profmon_core.figures.viewpoint import Viewpoint

_MOST_BARS = 60
_FEWEST_PLACES = 8
_MOST_PARTS = 6


def dates_a_step(view: Viewpoint) -> bool:
    return not (view.diagnosis is None or view.diagnosis.isolated or view.diagnosis.change.drifts)


def change_panel(view: Viewpoint) -> Panel | None:
    diagnosis = view.diagnosis
    if diagnosis is None or not dates_a_step(view):
        return None
    canvas = Canvas(row_height=210, legend=True)
    (plot,), total = canvas.plots, diagnosis.lr_curve
    kept = thinned(total)
    splits = diagnosis.splits[kept]
    x = view.axis.x(splits + view.offset) + 0.5
    texts = [
        f"before {view.axis.name(view.offset)}"
        if split < 0
        else f"after {view.axis.name(split + view.offset)}"
        for split in splits.tolist()
    ]
    hover = {"text": texts, "hovertemplate": "%{text}<br>%{fullData.name}: %{y:.3~f}<extra></extra>"}
    for i, (name, curve) in enumerate(_named_parts(view).items()):
        colour = series_colour(i)
        if len(kept) <= _MOST_BARS:
            bars = {
                "type": "bar",
                "marker": {"color": colour, "opacity": 0.7},
                "textposition": "none",
                "width": 0.7,
            }
            plot.trace(x, curve[kept], name, legend=True, **bars, **hover)
        else:
            plot.trace(
                x, curve[kept], name, legend=True, stackgroup="lr", line=line_style(colour, 0.5), **hover
            )
    plot.trace(x, total[kept], "lr", legend=True, mode="lines", line=line_style(INK, 1.5), **hover)
    first, last = diagnosis.change.start.plausible[[0, -1]] + view.offset
    plot.band(view.axis.at(first + 0.1), view.axis.at(last + 0.9), ACCENT_SHADE)
    room = max(_FEWEST_PLACES - len(splits), 0) // 2  # so that a lone bar is not as wide as the plot
    start, stop = splits[0] + view.offset + 1 - room, splits[-1] + view.offset + 2 + room
    view.axis.dress(plot, ticks=8, within=range(max(start, 0), min(stop, len(view.data))))
    plot.x_axis["range"] = [x[0] - 0.45 - room, x[-1] + 0.55 + room]
    plot.titles(y="evidence (lr)")
    canvas.figure["layout"]["barmode"] = "relative"
    caption = (
        "The likelihood ratio (lr) weighs the evidence for a step between each pair of samples. The "
        "plausible starts are shaded."
    ) + " Its largest part need not be the cause: more scatter inflates the others." * (
        "sigma" in diagnosis.part_curves and len(diagnosis.part_curves) > 1
    )
    return Panel("change", "When it began", caption, canvas.figure)


def _named_parts(view: Viewpoint) -> dict[str, np.ndarray]:
    """The parts in words, with the smallest of many added together."""
    assert view.diagnosis is not None
    words = view.diagnosis.part_labels
    curves, best = view.diagnosis.part_curves, view.diagnosis.best
    largest = sorted(curves, key=lambda key: -curves[key][best])[:_MOST_PARTS]
    if len(curves) == 1:
        return {}
    named = {plain(words.get(key, key), 30): curve for key, curve in curves.items() if key in largest}
    rest = [curve for key, curve in curves.items() if key not in largest]
    return named | ({"others": np.sum(rest, axis=0)} if rest else {})
