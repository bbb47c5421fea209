"""A monitor's latest statistics as a few strokes of SVG. A wall of 200 cannot afford Plotly."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

WIDTH, HEIGHT = 200, 50

_LIMIT = 0.6  # of the height


class Sparkline(NamedTuple):
    """SVG paths. Each signal is a stroke of no length, which a round cap turns into a dot."""

    line: str
    signals: str
    limit: str


@lru_cache(maxsize=512)
def sparkline(recent: tuple[float, ...]) -> Sparkline:
    """`recent` has its limit at 1. What lies beyond is squeezed, so the limit is at one height on all."""
    values = np.array(recent)
    floor, excess = values.min(initial=0), np.log(values.clip(1))
    shares = _LIMIT * (values.clip(max=1) - floor) / (1 - floor) + (1 - _LIMIT) * excess / excess.max(
        initial=1
    )
    across = np.linspace(WIDTH, 0, max(len(values), 10))[: len(values)][::-1]
    points = [f"{x:.0f} {HEIGHT * (1 - share):.1f}" for x, share in zip(across, shares, strict=True)]
    return Sparkline(
        f"M{' '.join(points)}h0" if points else "",
        "".join(f"M{point}h0" for point, value in zip(points, recent, strict=True) if value > 1),
        f"M0 {HEIGHT * (1 - _LIMIT):.0f}H{WIDTH}",
    )
