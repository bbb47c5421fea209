"""Checks of a fitted curve's scatter.

Residuals of small samples are far from independent, so each statistic is compared with its values on
simulated clean data of the same design, not with a textbook distribution.
"""

import numpy as np

from profmon_core.arrays import Floats, Ints, mid_ranks
from profmon_core.curves.least_squares import SampleDesigns
from profmon_core.curves.weights import rule_words
from profmon_core.families.base.checks import LEVEL, Check, Evidence, normal_plot
from profmon_core.families.base.validation import correlation_of
from profmon_core.families.measured.shape_checks import Residuals
from profmon_core.families.measured.weighting import better_weights
from profmon_core.problems import Remedy

_CLEAN_SETS = 399
_MOST_POINTS = 2000
_UNSAFE_RATIO = 2  # of the σ in the last third of x to that in the first
_FEWEST_SPARE_POINTS = 5


class ScatterChecks:
    """`_sets` is points × (the data, then the clean sets) × responses, each scaled to unit variance."""

    def __init__(self, residuals: Residuals, segments: list[Ints], bent: bool) -> None:
        self._along = residuals.along
        self._model, self._data = model, data = residuals.model, residuals.data
        full, p = residuals.fits.designs, model.shape[2]
        offsets = np.unique(np.minimum(data.offsets, _MOST_POINTS))
        designs = SampleDesigns(full.columns[:_MOST_POINTS], offsets, full.least)
        owners = data.owners[:_MOST_POINTS]
        values = (residuals.unpatterned[0] if bent else residuals.values)[:_MOST_POINTS]
        noise = np.random.default_rng(0).standard_normal((len(values), _CLEAN_SETS, p))
        noise = noise @ np.linalg.cholesky(correlation_of(model.covariance)).T
        sets = designs.project(np.hstack([values, noise.reshape(len(values), -1)]))[1]
        room = 1 - designs.leverages()
        self._kept = np.flatnonzero((room > 1e-6) & designs.usable[owners])
        sets = (sets[self._kept] / np.sqrt(room[self._kept, None])).reshape(len(self._kept), -1, p)
        for segment in segments:  # or a step in σ would look like heavy tails
            if (own := np.isin(owners[self._kept], segment)).any():
                sets[own] /= np.sqrt((sets[own] ** 2).mean(axis=0)) + 1e-300
        self._sets = sets
        self._neighbours = np.diff(owners[self._kept]) == 0
        self.possible = room[self._kept].sum() >= _FEWEST_SPARE_POINTS

    @staticmethod
    def _extreme(statistics: Floats, level: float) -> tuple[bool, int]:
        """Whether the data's statistic stands out from the clean sets', and for which response."""
        largest = statistics.max(axis=1).round(9)
        return bool((largest >= largest[0]).mean() <= level), int(statistics[0].argmax())

    def variance(self) -> Check:
        data, x = self._data, self._data.x[self._kept]
        ranks = np.column_stack([mid_ranks(own) for own in x.T]) - (len(x) + 1) / 2
        trends = np.einsum("nd,nsp->dsp", ranks / len(x), np.abs(self._sets))
        centred = trends - trends[:, 1:].mean(axis=1, keepdims=True)
        failed, k = self._extreme(np.abs(centred).max(axis=0), LEVEL)
        i = int(np.abs(centred[:, 0, k]).argmax())
        rising, name = centred[i, 0, k] > 0, data.x_names[i]
        places, title = self._along(i)
        evidence = Evidence(
            places[self._kept], self._sets[:, 0, k], title, f"residual of {data.y_names[k]} (σ)"
        )
        if not failed:
            return Check(
                "unequal-variance", "Even scatter", False, "The scatter is even along the curve.", evidence
            )
        rules = better_weights(self._model, self._data)[:2]
        remedies = tuple(Remedy("weights", rule, f"Weight by {rule_words(rule)}") for rule in rules if rule)
        advice = "Weight the points." if remedies else "Add a column of weights, 1/variance, to the file."
        if rules[:1] == [None]:
            remedies, advice = (
                (Remedy("weights", None, "Use no weights"),),
                "The weights cause that: leave them out.",
            )
        message = (
            f"The scatter of {data.y_names[k]} {'grows' if rising else 'shrinks'} with {name}, so the noisy "
            f"end sets off false alarms and shifts at the precise end are seen late. {advice}"
        )
        thirds = np.array_split(self._sets[np.argsort(x[:, i], kind="stable"), 0, k] ** 2, 3)
        low, high = sorted([thirds[0].mean(), thirds[-1].mean()])
        doubt = "the scatter changes along the curve" * bool(high > _UNSAFE_RATIO**2 * low)
        return Check("unequal-variance", "Even scatter", True, message, evidence, remedies, doubt)

    def normality(self) -> Check:
        squares = self._sets * self._sets
        moments = np.array([(squares * self._sets).mean(axis=0), (squares * squares).mean(axis=0)])
        clean = moments[:, 1:]
        scores = (moments - clean.mean(axis=1, keepdims=True)) / (clean.std(axis=1, keepdims=True) + 1e-9)
        failed, k = self._extreme(scores[0] ** 2 + np.maximum(scores[1], 0) ** 2, LEVEL)
        name = self._data.y_names[k]
        message = (
            f"The scatter of {name} is skewed or has heavy tails, so false alarms will come more often than "
            "stated, mostly as signals of scatter. Look for bad readings, transform the response, or use "
            "Rank-MEWMA."
            if failed
            else "The scatter looks normal."
        )
        evidence = normal_plot(self._sets[:, 0, k], f"residual of {name} (σ)")
        return Check(
            "non-normal",
            "Normal scatter",
            failed,
            message,
            evidence,
            doubt="the scatter is skewed or has heavy tails" * failed,
        )

    def neighbours(self, level: float) -> Check:
        first, second = self._sets[:-1][self._neighbours], self._sets[1:][self._neighbours]
        failed, k = self._extreme((first * second).sum(axis=0) / max(len(first), 1), level)
        advice = "Measure fewer points, further apart"
        if self._model.between is None:
            advice += ", or allow for variation between samples, which absorbs most of it"
        message = (
            f"Within a sample, neighbouring readings of {self._data.y_names[k]} have similar errors. "
            "Each sample then holds less information than its points suggest, and false alarms come "
            f"more often than stated. {advice}."
            if failed
            else "Neighbouring readings look independent."
        )
        evidence = Evidence(first[:, 0, k], second[:, 0, k], "one residual (σ)", "the next residual (σ)")
        return Check(
            "autocorrelation",
            "Independence along the curve",
            failed,
            message,
            evidence,
            doubt="neighbouring readings have similar errors" * failed,
        )
