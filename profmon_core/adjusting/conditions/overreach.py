"""Whether the error of an effect, carried beyond the baseline's range, can explain how samples differ."""

from typing import NamedTuple

import numpy as np

from profmon_core.arrays import Floats

FEWEST_WEIGHED, MOST_WEIGHED = 20, 200  # samples
MOSTLY_BEYOND = 0.8

# In standard errors. It is the worst of many directions, and is asked only where a chart has signalled.
_FURTHEST = 5
_USUAL_SCATTER = (0.7, 1.35)  # times the baseline's


class Overreach(NamedTuple):
    """A change's samples, after some `earlier` ones."""

    terms: Floats  # samples × centred terms
    earlier: int
    precision: Floats  # of the terms, in the baseline
    baseline: int  # its samples

    def explains(self, departures: Floats, directions: Floats) -> bool:
        """Both have a column for each knot, in units of the spread. Effects err only along `directions`."""
        own = departures[self.earlier :]
        design = np.column_stack([np.ones(len(own)), self.terms[self.earlier :]])
        left = own - design @ np.linalg.lstsq(design, own)[0]
        if not _USUAL_SCATTER[0] < np.sqrt((left**2).mean()) < _USUAL_SCATTER[1]:
            return False
        contrasts, axes = self._contrasts(), np.linalg.qr(directions.T)[0]
        chance = (contrasts**2).sum(axis=1) + contrasts.sum(axis=1) ** 2 / self.baseline
        terms, along = contrasts @ self.terms, departures @ axes
        leverage = (terms @ self.precision * terms).sum(axis=1)
        for table, variance in ((along, chance + leverage), (departures - along @ axes.T, chance)):
            noise = np.sqrt((np.diff(table, axis=0) ** 2).mean(axis=0) / 2) + 1e-6
            if (np.abs(contrasts @ table) > _FURTHEST * np.outer(np.sqrt(variance), noise)).any():
                return False
        return True

    def _contrasts(self) -> Floats:
        """Weights for the change's mean, and for a step after each sample, which that mean would blur."""
        at = np.arange(len(self.terms))
        changed, after = at >= self.earlier, at >= at[1:, None]
        steps = after / after.sum(axis=1, keepdims=True) - ~after / at[1:, None]
        return np.vstack([changed / changed.sum(), steps])
