"""Processes to draw baselines from, and ways to spoil their samples."""

from dataclasses import replace

import numpy as np

import profmon_core as pm
from tests.reading.files import EXAMPLES

LINE = pm.read_model(EXAMPLES / "line.json")
TWO_RESPONSES = pm.read_model(EXAMPLES / "two-response.json")
LOGISTIC = pm.read_model(EXAMPLES / "logistic.json")
LONG_LINE = pm.LinearModel(np.arange(1.0, 11), [3, 2], 1)
VARYING_LINE = replace(LINE, between=np.array([[2.0, 0.5], [0.5, 1.0]]))


def with_missing(data, share, rng):
    return data.with_points(rng.random(len(data.x)) >= share)


def with_fresh_x(data, model, rng):
    x = rng.uniform(model.x.min(axis=0), model.x.max(axis=0), data.x.shape)
    return replace(data, x=x, y=data.y - model.mean(data.x) + model.mean(x))


def raised(data, positions, amount):
    """The data with every reading of these samples raised."""
    return replace(data, y=data.y + amount * np.isin(data.owners, positions)[:, None])


def codes(found):
    return {notice.code for notice in found.notices}


def sampling_error(share, count):
    return np.sqrt(share * (1 - share) / count)
