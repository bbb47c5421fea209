"""The two forms in which kernels take samples. Each holds many runs; monitoring is a single run."""

from typing import NamedTuple

import numpy as np

from profmon_core.arrays import Floats, Ints


class Summaries(NamedTuple):
    """Linear samples as (U, S). Runs come last, so that a kernel's inner loop is vectorised over them."""

    u: Floats  # samples × flattened U × runs
    s: Floats  # samples × lower triangle of S, row by row × runs

    @property
    def steps(self) -> int:
        return len(self.u)


class Points(NamedTuple):
    """Samples point by point: sample t is columns `offsets[t]:offsets[t + 1]`."""

    values: Floats  # runs × variables × points
    offsets: Ints

    @property
    def steps(self) -> int:
        return len(self.offsets) - 1

    def then(self, later: "Points") -> "Points":
        offsets = np.concatenate([self.offsets, self.offsets[-1] + later.offsets[1:]])
        return Points(np.concatenate([self.values, later.values], axis=2), offsets)

    def last(self, samples: int) -> "Points":
        offsets = self.offsets[max(self.steps - samples, 0) :]
        return Points(self.values[:, :, offsets[0] :], offsets - offsets[0])


Block = Summaries | Points
