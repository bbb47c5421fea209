"""The likelihood ratio of each possible change point."""

import numpy as np

from profmon_core.diagnosis import Diagnosis, diagnosis_at
from profmon_core.figures.canvas import Canvas, Panel, line_style
from profmon_core.figures.sample_axis import thinned
from profmon_core.figures.style import ACCENT_SHADE, INK, plain, series_colour
from profmon_core.figures.viewpoint import Viewpoint

_MOST_BARS = 60
_FEWEST_PLACES = 8
_MOST_PARTS = 6


def change_panel(view: Viewpoint) -> Panel | None:
    if (diagnosis := view.diagnosis) is None:
        return None
    if view.subject and not view.subject.overlaps(diagnosis.change):
        diagnosis = diagnosis_at(view.result, diagnosis.position, int(view.subject.positions[0]))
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
    for i, (name, curve) in enumerate(_named_parts(diagnosis).items()):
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
    if diagnosis.pattern == "isolated":  # its place is not in doubt
        first = last = diagnosis.split + view.offset
    plot.band(view.axis.at(first + 0.1), view.axis.at(last + 0.9), ACCENT_SHADE)
    room = max(_FEWEST_PLACES - len(splits), 0) // 2  # so that a lone bar is not as wide as the plot
    start = max(int(splits[0]) + view.offset + 1 - room, 0)
    stop = min(int(splits[-1]) + view.offset + 2 + room, len(view.data))
    view.axis.dress(plot, ticks=8, within=range(start, stop))
    plot.x_axis["range"] = [view.axis.at(start - 0.95), view.axis.at(stop - 0.95)]
    plot.titles(y="evidence (lr)")
    canvas.figure["layout"]["barmode"] = "relative"
    return Panel("change", "When it began", _caption(diagnosis), canvas.figure)


def _caption(diagnosis: Diagnosis) -> str:
    change, data = diagnosis.change, diagnosis.data
    sentences = ["The likelihood ratio (lr) weighs the evidence for a step between each pair of samples."]
    if change.last < diagnosis.position:
        sentences.append(
            f"It uses the samples up to {data.named(data.ids[change.last])}, the last of this change."
        )
    sentences.append("The plausible starts are shaded.")
    if change.drifts:
        sentences.append("This change is a drift, so lr tends to peak after its start.")
    if "sigma" in diagnosis.part_curves and len(diagnosis.part_curves) > 1:
        sentences.append("The largest part of lr need not be the cause: more scatter inflates the others.")
    return " ".join(sentences)


def _named_parts(diagnosis: Diagnosis) -> dict[str, np.ndarray]:
    """The parts in words, with the smallest of many added together."""
    words, curves, best = diagnosis.part_labels, diagnosis.part_curves, diagnosis.best
    largest = sorted(curves, key=lambda key: (key != "sigma", -curves[key][best]))[:_MOST_PARTS]
    if len(curves) == 1:
        return {}
    named = {plain(words.get(key, key), 30): curve for key, curve in curves.items() if key in largest}
    rest = [curve for key, curve in curves.items() if key not in largest]
    return named | ({"others": np.sum(rest, axis=0)} if rest else {})
