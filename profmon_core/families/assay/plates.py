"""Every plate's own curve at once."""

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.curves.sigmoid import Anchors
from profmon_core.profiles import Profiles

_ROUNDS = 10
_LONGEST_SHIFT, _LONGEST_TURN = 1.0, 0.3  # of one step: in logits, and as a share of the Hill slope
_WILDEST = 10  # spans of the usual curve


def plate_curves(anchors: Anchors, usual: Floats, prior: Floats, data: Profiles, scales: Floats) -> Floats:
    """Samples × anchored values: the likeliest under a normal `prior` covariance about the `usual` curve.

    Gauss–Newton takes a fixed number of short steps, so any readings give a finite curve.
    """
    reach, starts, owners = _WILDEST * abs(usual[1] - usual[0]), data.offsets[:-1], data.owners
    y, curves = data.y[:, 0].clip(usual[0] - reach, usual[0] + reach), np.tile(usual, (len(data), 1))
    for _ in range(_ROUNDS):
        heights, columns = anchors.tangent(curves[owners], data.x[:, 0])
        departures = (y - heights + (columns * (curves - usual)[owners]).sum(axis=1)) * scales
        columns = columns * scales[:, None]
        gram = np.add.reduceat(columns[:, :, None] * columns[:, None], starts)
        pull = np.add.reduceat(columns * departures[:, None], starts)
        step = usual + np.linalg.solve(np.eye(4) + gram @ prior, pull[:, :, None])[:, :, 0] @ prior - curves
        shift, turn = np.abs(step[:, 2]) * curves[:, 3], np.abs(step[:, 3]) / curves[:, 3]
        length = np.maximum(np.maximum(shift / _LONGEST_SHIFT, turn / _LONGEST_TURN), 1)
        curves = anchors.bounded(curves + step / length[:, None])
    return curves
