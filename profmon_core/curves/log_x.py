"""Curves in log₁₀ of the first predictor."""

from dataclasses import replace

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.problems import InputError, Notice
from profmon_core.profiles import Profiles


def on_scale(x: Floats, log_x: bool) -> Floats:
    if not log_x:
        return x
    if (x[:, 0] <= 0).any():
        raise InputError("A model in log x needs every x above 0. Correct its x.")
    return np.column_stack([np.log10(x[:, 0]), x[:, 1:]])


def off_scale(x: Floats, log_x: bool) -> Floats:
    return np.column_stack([10.0 ** x[:, 0], x[:, 1:]]) if log_x else x


def scale_names(x_names: tuple[str, ...], log_x: bool) -> list[str]:
    return [f"log₁₀ {x_names[0]}" if log_x else x_names[0], *x_names[1:]]


def refuse_negative(data: Profiles, curve: str) -> None:
    if (negative := data.x[:, 0] < 0).any():
        raise InputError(
            f"In {data.named(data.ids[data.owners[negative][0]])}, “{data.x_names[0]}” is below 0, so it has "
            f"no logarithm and {curve} cannot use it. Correct it, or choose another curve."
        )


def without_zero(data: Profiles) -> Profiles:
    """The points that have a logarithm. Putting the others at some small x would bend the fit."""
    refuse_negative(data, "a curve in log x")
    if (kept := data.x[:, 0] > 0).all():
        return data
    message = f"Points at {data.x_names[0]} = 0 have no logarithm, so the fit and the chart leave them out."
    return replace(data.with_points(kept), notices=(*data.notices, Notice("zero-left-out", message)))
