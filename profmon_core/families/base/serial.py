"""Samples that resemble the one before: each is charted less what the one before predicts of it."""

import numpy as np

from profmon_core.arrays import Floats

_MOST_CORRELATION = 0.95
_CAUTION = 0.5  # standard errors; too low an estimate costs far more than too high a one
_WILDEST_PREDICTOR = 3.5  # in σ, so that one odd sample does not echo in the next


def lag_correlations(scores: Floats) -> Floats:
    """Of each column with itself one sample earlier, corrected for the bias of a short series."""
    count, centred = len(scores), scores - scores.mean(axis=0)
    lagged = (centred[1:] * centred[:-1]).sum(axis=0) / ((centred**2).sum(axis=0) + 1e-300)
    return ((lagged * count + 1) / max(count - 3, 1)).clip(0, _MOST_CORRELATION)


def allowed_correlations(scores: Floats) -> Floats:
    found = lag_correlations(scores)
    error = np.sqrt((1 - found**2) / len(scores))
    return np.minimum(found + _CAUTION * np.minimum(error, found), _MOST_CORRELATION)


def predictions(scores: Floats, correlations: Floats) -> Floats:
    """For rows in order of time, each about N(0, 1). Nothing is predicted of the first."""
    earlier = np.vstack([np.zeros(scores.shape[1]), scores[:-1]])
    return correlations * earlier.clip(-_WILDEST_PREDICTOR, _WILDEST_PREDICTOR)


def innovations(scores: Floats, correlations: Floats) -> Floats:
    """Independent from row to row, and still N(0, 1)."""
    return np.vstack(
        [scores[:1], (scores - predictions(scores, correlations))[1:] / np.sqrt(1 - correlations**2)]
    )


def lasting_share(correlations: Floats) -> Floats:
    """How much of a lasting shift is left in the innovations."""
    return np.sqrt((1 - correlations) / (1 + correlations))


def samples_for_one(correlation: float) -> float:
    """How many such samples tell as much about a mean as one independent sample does."""
    return (1 + correlation) / (1 - correlation)
