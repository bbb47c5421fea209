"""Real parts from the public data, good and bad, as their files have them."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import profmon_core as pm
from benchmarks.curve_pools import as_profiles, etch_wafers, public_pools
from profmon_core.arrays import Flags


class Parts(NamedTuple):
    good: pm.Profiles
    bad: pm.Profiles


def _split(data: pm.Profiles, good: Flags, bad: Flags) -> Parts:
    return Parts(data.take(np.flatnonzero(good)), data.take(np.flatnonzero(bad)))


@cache
def screws(folder: Path) -> tuple[pm.Profiles, pd.DataFrame]:
    """Torque against angle, and a row of labels for each run."""
    table = pd.read_csv(folder / "screw.csv.gz", usecols=["run", "angle", "torque"])
    data = pm.read_profiles(table, sample="run", x="angle", y="torque")
    labels = pd.read_csv(folder / "screw_labels.csv", dtype={"run": str}).set_index("run")
    return data, labels.loc[list(data.ids)]


def second_uses(folder: Path) -> Parts:
    """First uses of a thread, and second ones."""
    data, labels = screws(folder)
    return _split(data, (labels.use == 1).to_numpy(), (labels.use == 2).to_numpy())


def nok_screws(folder: Path) -> Parts:
    """The controller's OK and NOK, among threads that were used before."""
    data, labels = screws(folder)
    used, passed = (labels.use > 1).to_numpy(), (labels.result == "OK").to_numpy()
    return _split(data, used & passed, used & ~passed)


def _normal_first(path: Path, good: int) -> Parts:
    data = as_profiles(pd.read_csv(path).iloc[:, 1:].to_numpy(float)[:, None])
    return Parts(data[:good], data[good:])


def wafer_traces(folder: Path) -> Parts:
    return _normal_first(folder / "ucr_wafer.csv", 903)


def heartbeats(folder: Path) -> Parts:
    return _normal_first(folder / "ecg200.csv", 133)


def discharges(folder: Path) -> tuple[pm.Profiles, Flags]:
    """One cell's cycles in order, and which have a model-labelled fault."""
    data = pm.read_profiles(pd.read_csv(folder / "battery.csv.gz"), sample="cycle", x="seconds", y="voltage")
    return data, pd.read_csv(folder / "battery_labels.csv").fault.notna().to_numpy()


def real_pools(folder: Path) -> Iterator[tuple[str, pm.Profiles]]:
    """Good curves, in the order of their files."""
    yield from ((f"`{name}`", as_profiles(curves)) for name, curves in public_pools(folder).items())
    yield "Screws, first use", second_uses(folder).good
    yield "Screws, later uses, OK", (screws := nok_screws(folder)).good
    yield "Screws, later uses, NOK", screws.bad
    cycles, faulty = discharges(folder)
    yield "`battery`, the first 600", cycles.take(np.flatnonzero(~faulty[:600]))
    table, labels = (pd.read_csv(folder / f"hydraulic_{name}") for name in ("sensors.csv.gz", "labels.csv"))
    rig = pm.read_profiles(table, sample="cycle", x="second", y=list(table.columns[2:]))
    labels = labels.set_index("cycle").loc[list(map(int, rig.ids))]
    sound = (labels.valve == 100) & (labels.pump == 0)
    yield "`hydraulic_sensors`", rig.take(np.flatnonzero(sound))
    yield "`hydraulic_sensors`, stable cycles", rig.take(np.flatnonzero(sound & (labels.unstable == 0)))
    table = pd.read_csv(folder / "nylon.csv")
    tags, table["step"] = list(table.columns[2:]), table.groupby("batch_id").cumcount()
    yield "`nylon`", pm.read_profiles(table, sample="batch_id", x="step", y=tags)
    yield "`metal_etch`", etch_wafers(folder)[0]
