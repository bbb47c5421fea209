"""Pools of in-control curves for the shuffle test, each as curves × responses × points."""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator

import profmon_core as pm
from profmon_core.arrays import Floats
from profmon_core.examples.press import press_strokes


def as_profiles(curves: Floats) -> pm.Profiles:
    count, responses, points = curves.shape
    return pm.Profiles(
        tuple(str(number) for number in range(1, count + 1)),
        np.arange(count + 1) * points,
        np.tile(np.arange(float(points)), count)[:, None],
        curves.transpose(0, 2, 1).reshape(-1, responses),
        y_names=tuple(f"y{k + 1}" for k in range(responses)),
    )


def as_curves(data: pm.Profiles) -> Floats:
    return data.y.reshape(len(data), -1, data.y.shape[1]).transpose(0, 2, 1)


def correlated(rng: Generator, count: int, freedom: int | None = None, points: int = 100) -> Floats:
    """Normal, or t, with the correlation exp(−|Δx|/0.2)."""
    x = np.linspace(0, 1, points)
    curves = rng.standard_normal((count, points)) @ np.linalg.cholesky(np.exp(-abs(x - x[:, None]) / 0.2)).T
    return (curves / np.sqrt(rng.chisquare(freedom, (count, 1)) / freedom) if freedom else curves)[:, None]


def simulated_pools() -> dict[str, Floats]:
    rng = np.random.default_rng(1)
    return {
        "Simulated, normal": correlated(rng, 1500),
        "Simulated, t on 4": correlated(rng, 1500, 4),
        "Simulated press": as_curves(press_strokes(1500, rng)),
    }


def awkward_pools() -> dict[str, Floats]:
    """Simulated curves that are skewed, of two kinds, or now and then in another good state."""
    rng, bow = np.random.default_rng(2), np.sin(np.linspace(0, 2 * np.pi, 100))
    return {
        "Simulated, skewed": np.exp(0.7 * correlated(rng, 1500)),
        "Simulated, two kinds": correlated(rng, 1500) + 5 * bow * (rng.random((1500, 1, 1)) < 0.4),
        "Simulated, 3% in another state": correlated(rng, 1500) + 8 * bow * (rng.random((1500, 1, 1)) < 0.03),
    }


def public_pools(folder: Path) -> dict[str, Floats]:
    def table(name: str) -> Floats:
        return pd.read_csv(folder / f"{name}.csv").iloc[:, 1:].to_numpy(float)

    cycles = pd.read_csv(folder / "hydraulic_labels.csv")
    return {
        "spot_welding": table("spot_welding").T[:, None],
        "ucr_wafer": table("ucr_wafer")[:903, None],
        "hydraulic_ts1": table("hydraulic_ts1")[(cycles.cooler == 100) & (cycles.unstable == 0)][:, None],
        "tecator": table("tecator")[:, None],
        "air": table("air")[:, 1:].reshape(-1, 24, 7).transpose(0, 2, 1),
        "ecg200": table("ecg200")[:133, None],
    }


def etch_wafers(folder: Path) -> tuple[pm.Profiles, pm.Profiles]:
    """The good wafers, and those with a fault."""
    sensors = pd.read_csv(folder / "metal_etch.csv", nrows=0).columns[3:]
    data = pm.read_profiles(folder / "metal_etch.csv", sample="wafer", x="Time", y=sensors)
    return data[:108], data[108:]
