"""A step within the baseline."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import stdtr

from profmon_core.arrays import Floats

_SHORTEST_SEGMENT = 3
_SPIKE = 8  # in median steps between neighbours, each about 0.95σ


def _without_spikes(scores: Floats) -> Floats:
    """Scores far from those around them take their median, so that a wild one cannot hide a step."""
    reach = _SHORTEST_SEGMENT - 1
    padded = np.pad(scores, ((reach, reach), (0, 0)), mode="reflect")
    local = np.median(sliding_window_view(padded, 2 * reach + 1, axis=0), axis=2)
    usual = np.median(np.abs(np.diff(scores, axis=0)), axis=0)
    return np.where((np.abs(scores - local) > _SPIKE * usual) & (usual > 0), local, scores)


def find_step(scores: Floats, false_alarm_rate: float) -> int | None:
    """How many samples come before a significant step in any column of the scores, or None.

    Two-sample t tests judge a step against the variation that the samples show anyway, so neither one
    wild sample nor ordinary variation between samples looks like one.
    """
    count = len(scores)
    splits = np.arange(_SHORTEST_SEGMENT, count - _SHORTEST_SEGMENT + 1)
    if not len(splits):
        return None
    scores = _without_spikes(scores)
    centred = scores - scores.mean(axis=0)
    centred = centred[:, centred.std(axis=0) > 1e-13 * (1 + np.abs(scores).max(axis=0))]
    if not centred.size:
        return None
    explained = np.cumsum(centred, axis=0)[splits - 1] ** 2 * (count / (splits * (count - splits)))[:, None]
    rest = np.maximum((centred**2).sum(axis=0) - explained, 1e-300)
    t = np.sqrt(explained / rest * (count - 2)).max(axis=1)
    significant = 2 * stdtr(count - 2, -t.max()) * explained.size < false_alarm_rate
    return int(splits[t.argmax()]) if significant else None
