"""Outlying samples in a baseline of outcomes or counts."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import special

from profmon_core.arrays import Flags, Floats
from profmon_core.families.between_samples import against_varying_samples
from profmon_core.families.glm.dispersion import sample_estimates
from profmon_core.families.glm.model import GlmModel
from profmon_core.families.outliers import grow_sound_set, oddness_of
from profmon_core.profiles import Profiles


def screen_glm(model: GlmModel, data: Profiles, threshold: float) -> dict[str, Floats]:
    samples, q, scores = model.sample_points(data), len(model.coefficients), model.scores(data)
    distribution = model.distribution
    own = np.array(
        [distribution.log_likelihood(points, distribution.fit(points).estimate) for points in samples]
    )
    sizes = data.sizes.astype(np.float64)

    def allowance(sound: Flags) -> Floats:
        """The variance of a sample's distance from a pooled estimate that does, or does not, include it."""
        return 1 + np.where(sound, -1, 1) * sizes / sizes[sound].sum()

    def relationship(sound: Flags) -> Floats:
        pooled = distribution.fit(np.hstack([samples[i] for i in np.flatnonzero(sound)])).estimate
        ratios = 2 * (own - [distribution.log_likelihood(points, pooled) for points in samples])
        return special.chdtrc(q, np.maximum(ratios, 0) / allowance(sound))

    def predictors(sound: Flags) -> Floats:
        means = scores[:, q:] / np.sqrt(sizes)[:, None]
        apart = means - np.average(means[sound], axis=0, weights=sizes[sound])
        x = np.hstack([samples[i][: q - 1] for i in np.flatnonzero(sound)])
        distances = (apart @ np.linalg.pinv(np.atleast_2d(np.cov(x))) * apart).sum(axis=1)
        return special.chdtrc(q - 1, sizes * distances / allowance(sound))

    test: Callable[[Flags], Floats] = relationship
    if model.between is not None:
        test = partial(against_varying_samples, *sample_estimates(model, data))
    found = {"coefficients": grow_sound_set(test, oddness_of(scores[:, :q]), threshold)}
    if not model.fixed_predictors:
        found["predictors"] = grow_sound_set(predictors, oddness_of(scores[:, q:]), threshold)
    return found
