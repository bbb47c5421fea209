"""Simulated strokes of several machines."""

from dataclasses import replace

import numpy as np

import profmon_core as pm

X = np.linspace(0, 10, 41)


def shape(x):
    return 20 + 3 * x + 8 * np.sin(x / 2)


def strokes(rng, count, level=0.01, noise=0.3):
    return shape(X) * rng.normal(1, level, (count, 1)) + rng.normal(0, noise, (count, len(X)))


def machines(x=X, **curves):
    names = [name for name, own in curves.items() for _ in own]
    rows = [curve for own in curves.values() for curve in own]
    data = pm.Profiles.from_arrays(rows, x, labels={"machine": names})
    names = {"y_names": ("force (kN)",)} if len(data.y_names) == 1 else {}
    return replace(data, by="machine", sample_name="part", x_names=("travel (mm)",), **names)


def codes(result):
    return [one["code"] for one in result.to_json()["warnings"]]


def places(result):
    return [(one["group"], one["from"], one["to"], one["direction"]) for one in result.where]
