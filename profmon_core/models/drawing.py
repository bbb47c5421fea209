"""Simulated samples in the data's units, for examples and the Simulator."""

import numpy as np

from profmon_core.models.linear import WEIGHT_RULES, LinearModel
from profmon_core.models.matching import Model
from profmon_core.profiles import Profiles


def draw_profiles(
    model: Model, samples: int, *, seed: int | np.random.Generator = 0, first: int = 1
) -> Profiles:
    """Simulate samples from a model. Their ids count from `first`.

    >>> draw_profiles(LinearModel([2, 4, 6, 8], [3, 2], 1), 20, seed=1)
    <Profiles: 20 samples, 80 points, y against x>
    """
    rng = np.random.default_rng(seed)
    ids = tuple(str(first + i) for i in range(samples))
    if isinstance(model, LinearModel):
        n, q, p = model.shape
        noise = rng.standard_normal((samples, n, p)) @ model.scatter_factor.T
        y = model.mean(model.x) + noise / model.root_weights(model.x, model.point_weights)[:, None]
        if model.between is not None:
            values, vectors = np.linalg.eigh(model.standard_between)
            factor = np.linalg.solve(model.standardiser, vectors * np.sqrt(values.clip(0)))
            y += model.basis.columns(model.x) @ (rng.standard_normal((samples, q * p)) @ factor.T).reshape(
                -1, q, p
            )
        return Profiles(
            ids,
            np.arange(samples + 1) * n,
            np.tile(model.x, (samples, 1)),
            y.reshape(-1, p),
            weights=None if model.point_weights is None else np.tile(model.point_weights, samples),
            weights_name=None if model.weighting in WEIGHT_RULES else model.weighting,
            x_names=model.x_names,
            y_names=model.y_names,
        )
    count = samples * model.points
    if model.x is None:
        x = model.predictor_mean + rng.standard_normal((count, len(model.x_names))) @ model.predictor_factor.T
    else:
        x = np.tile(model.x, (samples, 1))
    return Profiles(
        ids,
        np.arange(samples + 1) * model.points,
        x,
        rng.binomial(model.trials, model.mean(x)).astype(np.float64),
        trials=np.full(count, float(model.trials)),
        x_names=model.x_names,
        y_names=model.y_names,
    )
