"""Simulated curves for the free family's tests."""

import numpy as np

import profmon_core as pm
from benchmarks.shuffle import ENGINE

X = np.linspace(0, 10, 101)
BASELINE = 50


def peak(rng, x=X, delay=0.0):
    """Its height and its offset vary from curve to curve, and the noise has σ = 0.1."""
    height, offset = 10 + rng.normal(), 0.3 * rng.normal()
    return height * np.exp(-(((x - 5 - delay) / 1.5) ** 2)) + offset + 0.1 * rng.standard_normal(len(x))


def dent(x=X, middle=7.0):
    return -1.5 * np.exp(-0.5 * ((x - middle) / 0.2) ** 2)


def profiles(ys, xs=None):
    xs = [X] * len(ys) if xs is None else xs
    y = np.vstack([np.reshape(own, (len(x), -1)) for x, own in zip(xs, ys, strict=True)])
    return pm.Profiles(
        tuple(str(number) for number in range(1, len(ys) + 1)),
        np.cumsum([0, *map(len, xs)]),
        np.concatenate(xs)[:, None],
        y,
        y_names=tuple(f"y{k + 1}" for k in range(y.shape[1])),
    )


def chart_of(baseline, **options):
    return pm.calibrate(pm.RankMEWMA(pm.fit_baseline(baseline, curve="free", **options).model), engine=ENGINE)


def charted(data, **options):
    return chart_of(data[:BASELINE], **options).run(data[BASELINE:])


def codes(found):
    return [notice.code for notice in found.notices]
