"""What a change-point search provides, and the choice of the parameters that moved."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np
from scipy import special

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.families.base.model import Model
from profmon_core.families.base.parameters import Movement, Parameter
from profmon_core.families.base.validation import correlation_of

SIGNIFICANCE = 0.01
FAIR_SIGNIFICANCE = 0.05  # shared by the parameters that may have moved beside one that did
RANGE_REACH = 1.645  # standard errors on each side of a 90% range
KNOWN = 1e9  # degrees of freedom of a parameter that is not estimated


class Search(Protocol):
    """Likelihood ratios for a change after each of `splits` samples."""

    splits: Ints
    parts: dict[str, Floats]  # they add up to the ratio
    labels: dict[str, str]  # of the parts

    def model_before(self, split: int) -> Model: ...

    def movements(self, split: int) -> list[Movement]: ...

    def drifted(self, split: int, shares: Floats) -> list[Movement]:
        """Where each later sample holds its share of the change. Only a family with a `Course` needs it."""
        ...


class Course(NamedTuple):
    """Samples over time, in which the pattern of a change is told."""

    scores: Floats  # samples × any number, independent N(0, 1) values in control
    directions: Floats  # rows of length 1: how the scores' means move when one thing does
    of_scatter: Flags  # the directions that make the scores vary more or less, too
    keys: tuple[str, ...] = ()  # each direction's parameter, if they all have one
    # samples × directions × parts × (a sum of squares, its degrees of freedom): χ² values that a direction
    # scales. Without them, a change of scatter is taken to scale all the scores alike.
    squares: Floats | None = None
    samples_for_one: float = 1.0  # correlated samples tell less, so their evidence is divided by this
    # The variance of a calm sample's sum of squared scores, relative to that of normal scores. The evidence
    # that the scores vary more or less is divided by this.
    tail_weight: float = 1.0

    @classmethod
    def along(
        cls, scores: Floats, directions: Floats, parameters: list[Parameter], squares: Floats | None = None
    ) -> "Course":
        """With a direction of any length for each parameter."""
        of_scatter = np.array([one.role in ("sigma", "correlation") for one in parameters])
        units = directions / np.linalg.norm(directions, axis=1, keepdims=True)
        return cls(scores, units, of_scatter, tuple(one.key for one in parameters), squares)


def rate_of(change: float, shares: Floats) -> float:
    """A drift's change for each sample, while it grows."""
    return change * float(shares[0])


def critical_f(candidates: int, freedom: float, level: float | None = None) -> float:
    """Unless a `level` is given, each of two candidates is tested at 1%, and more of them share those 2%."""
    return float(special.fdtri(1, freedom, 1 - (level or SIGNIFICANCE * min(1, 2 / candidates))))


def sure_and_fair(model: Model, moved_at: Callable[[float | None], list[Movement]]) -> list[Movement]:
    """What moved at the usual level, None, and beside that what the same tests add at the fair level."""
    if not (sure := moved_at(None)):
        return []
    named = {one.parameter.key for one in sure}
    further: dict[str, Movement] = {}
    for one in moved_at(FAIR_SIGNIFICANCE / max(len(model.parameters) - 1, 1)):
        if one.parameter.key not in named:
            further.setdefault(one.parameter.key, one._replace(is_sure=False))
    return [*sure, *further.values()]


def select_moved(
    change: Floats, covariance: Floats, freedom: float = KNOWN, level: float | None = None
) -> dict[int, tuple[float, float]]:
    """The fewest parameters that explain an estimated change, each with its size and the error of that.

    Adding the most telling one at a time keeps a parameter from being named for its correlation with another.
    """
    errors = np.sqrt(np.diag(covariance))
    precision = np.linalg.pinv(correlation_of(covariance), hermitian=True)
    pull, critical = precision @ (change / errors), critical_f(len(change), freedom, level)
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
    variances = np.linalg.inv(precision[np.ix_(chosen, chosen)])
    sizes = variances @ pull[chosen] * errors[chosen]
    found = {}
    for i, size, error in zip(
        chosen, sizes.tolist(), np.sqrt(np.diag(variances)) * errors[chosen], strict=True
    ):
        # The others may sharpen a size, but it must remain what the samples show.
        agrees = 0.5 * size**2 <= size * change[i] <= 2 * size**2
        found[i] = (size, float(error)) if agrees else (float(change[i]), float(errors[i]))
    return found
