"""What a change-point search provides, and the choice of the parameters that moved."""

from typing import Protocol

import numpy as np
from scipy import special

from profmon_core.arrays import Floats, Ints
from profmon_core.families.model import Model
from profmon_core.families.parameters import Movement
from profmon_core.families.validation import correlation_of

SIGNIFICANCE = 0.01


KNOWN = 1e9  # degrees of freedom of a parameter that is not estimated


class Search(Protocol):
    """Likelihood ratios for a change after each of `splits` samples."""

    splits: Ints
    parts: dict[str, Floats]  # they add up to the ratio
    labels: dict[str, str]  # of the parts

    def model_before(self, split: int) -> Model: ...

    def movements(self, split: int) -> list[Movement]: ...


def critical_f(candidates: int, freedom: float) -> float:
    """Each of two candidates is tested at 1%; more of them share those 2%."""
    return float(special.fdtri(1, freedom, 1 - SIGNIFICANCE * min(1, 2 / candidates)))


def select_moved(change: Floats, covariance: Floats, freedom: float = KNOWN) -> dict[int, float]:
    """The fewest parameters that explain an estimated change, each with its size.

    Adding the most telling one at a time keeps a parameter from being named for its correlation with another.
    """
    errors = np.sqrt(np.diag(covariance))
    precision = np.linalg.pinv(correlation_of(covariance), hermitian=True)
    pull, critical = precision @ (change / errors), critical_f(len(change), freedom)
    chosen: list[int] = []
    rest, rest_pull = precision.copy(), pull.copy()
    while len(chosen) < len(change):
        gains = rest_pull**2 / np.maximum(np.diag(rest), 1e-9)
        gains[chosen] = 0
        best = int(gains.argmax())
        if gains[best] <= critical:
            break
        chosen.append(best)
        share = rest[:, best] / rest[best, best]
        rest, rest_pull = rest - np.outer(share, rest[best]), rest_pull - share * rest_pull[best]
    chosen.sort()
    sizes = np.linalg.solve(precision[np.ix_(chosen, chosen)], pull[chosen]) * errors[chosen]
    return dict(zip(chosen, sizes.tolist(), strict=True))
