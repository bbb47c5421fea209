"""The standardised forms in which charts read samples. A model that gives a form gets its charts.

A block of samples holds many runs. Monitoring is a single run.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np
from numpy.random import Generator

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.problems import Notice
from profmon_core.profiles import Profiles


class Summaries(NamedTuple):
    """Linear samples as (U, S). Runs come last, so that a kernel's inner loop is vectorised over them."""

    u: Floats  # samples × flattened U × runs
    s: Floats  # samples × lower triangle of S, row by row × runs

    @property
    def steps(self) -> int:
        return len(self.u)

    def last(self, samples: int) -> "Summaries":
        return Summaries(*(part[self.steps - samples :] for part in self))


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
        values = self.values[:, :, offsets[0] :]
        worth_freeing = offsets[0] > values.shape[2]  # a view keeps all the earlier points alive
        return Points(values.copy() if worth_freeing else values, offsets - offsets[0])


class Ranked(NamedTuple):
    """Samples as they compare with a baseline."""

    scores: Floats  # samples × runs × features: weighted normal scores of ranks
    rarities: Floats  # samples × runs × statistics: minus the logarithm of a chance

    @property
    def steps(self) -> int:
        return len(self.scores)

    def last(self, samples: int) -> "Ranked":
        return Ranked(*(part[self.steps - samples :] for part in self))


Block = Summaries | Points | Ranked


class Process(Protocol):
    """Draws standardised samples for Monte Carlo."""

    def draw(self, rng: Generator, steps: int, runs: int) -> Block: ...


class StandIn(Process, Protocol):
    """A cheap process for a chart that is dear to simulate. Each run sees it through its own baseline."""

    @property
    def errors(self) -> Floats:
        """Runs × measures of how its baseline errs. The first is the error's size, in standard errors."""

    def take(self, runs: Ints) -> "StandIn": ...


@dataclass(frozen=True, eq=False)
class StandardForm:
    suits: ClassVar[str]  # the data that have this form, for a sentence

    standardise: Callable[[Profiles], Block]  # takes usable samples
    process: Callable[[Any], Process]  # draws from the given model, or from this one for None
    misestimated: Callable[[Generator, int], Process]  # in control, seen through so many baselines' errors
    key: list[Any]  # all that a limit depends on, as JSON
    baseline_key: list[Any]  # and what a limit for an estimated model also depends on


@dataclass(frozen=True, eq=False)
class PointForm(StandardForm):
    """`Points` whose rows are orthonormal design columns, then standardised residuals."""

    suits = "measured responses"

    shape: tuple[int, int, int]  # points, coefficients and responses


@dataclass(frozen=True, eq=False)
class SummaryForm(StandardForm):
    """`Summaries`: each sample's own least-squares fit. The model lists its coefficients, then each σ."""

    suits = "measured responses"

    shape: tuple[int, int, int]  # points, coefficients and responses
    effects: Floats  # maps a flattened U to changes of the model's parameters
    correlation_factor: Floats  # the Cholesky factor of the responses' correlation
    independent: bool  # each element of U stands for one parameter alone
    shift_to: Callable[[Any], Floats]  # U's mean under another model; None is a rise of 0.5σ in every level


@dataclass(frozen=True, eq=False)
class OutcomeForm(StandardForm):
    """`Points` whose rows are the standardised predictors, the events, and the trials or the exposure."""

    suits = "pass/fail outcomes and counts"

    coefficients: Floats  # on the standardised predictors
    reported: Callable[[Floats], Floats]  # restates rows of such coefficients as the model's parameters
    poisson: bool
    between: Floats  # rows whose outer products add up to the coefficients' covariance between samples
    points: int
    trials: float
    watched: int  # how many predictor means may move
    stand_in: Callable[[Generator, int, int], StandIn]  # for so many baselines, with about so many points


@dataclass(frozen=True, eq=False)
class RankForm(StandardForm):
    """`Ranked` samples, whose false-alarm rate assumes no distribution."""

    suits = "models with a baseline"

    features: int
    rarities: tuple[str, ...]  # the statistics' names
    rarity_limit: Callable[[float, float], float]  # from a false-alarm rate and a guarantee
    caveats: Callable[[Profiles], list[Notice]]


def maps_exactly(freedoms: Ints, usual: int, p: int) -> Flags:
    """Whether all of S, and not only its trace, can be given the usual degrees of freedom."""
    return (freedoms == usual) | (np.minimum(freedoms, usual) >= p)
