"""A step within the baseline."""

import numpy as np
from scipy.special import stdtr

from profmon_core.arrays import Floats

_SHORTEST_SEGMENT = 3


def find_step(scores: Floats, false_alarm_rate: float) -> int | None:
    """How many samples come before a significant step in any column of the scores, or None.

    Two-sample t tests judge a step against the variation that the samples show anyway, so neither one
    wild sample nor ordinary variation between samples looks like one.
    """
    count = len(scores)
    splits = np.arange(_SHORTEST_SEGMENT, count - _SHORTEST_SEGMENT + 1)
    centred = scores - scores.mean(axis=0)
    centred = centred[:, centred.std(axis=0) > 1e-9]
    if not len(splits) or not centred.size:
        return None
    explained = np.cumsum(centred, axis=0)[splits - 1] ** 2 * (count / (splits * (count - splits)))[:, None]
    rest = np.maximum((centred**2).sum(axis=0) - explained, 1e-300)
    t = np.sqrt(explained / rest * (count - 2)).max(axis=1)
    significant = 2 * stdtr(count - 2, -t.max()) * explained.size < false_alarm_rate
    return int(splits[t.argmax()]) if significant else None
