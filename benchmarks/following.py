"""What following slow wander gains on real lines in production order, and what it costs on steady ones.

Usage: python -m benchmarks.following PUBLIC_DATA [lines] [price] [offers] [--seeds N]
"""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import profmon_core as pm
from benchmarks.part_pools import discharges, nok_screws
from profmon_core.arrays import Flags, Floats, Ints

BASELINE, WATCHED, CALM = 100, 120, 400
SHIFTS = {f"step {size}σ": np.full(WATCHED, size) for size in (2, 4, 6, 10)}
SHIFTS["drift to 3σ"] = np.linspace(0, 3, WATCHED)

_SENSORS = ["PS1", "PS2", "PS3", "FS1", "EPS1"]
_FAULT_EVERY = 5


class Line(NamedTuple):
    title: str
    data: pm.Profiles
    faulty: Flags
    baseline: int = BASELINE


def lines(folder: Path) -> Iterator[Line]:
    """The rig's good cycles have the valve at 100 and no pump leak, whatever the accumulator's pressure."""
    cycles, faulty = discharges(folder)
    yield Line("Battery, first 600", cycles[:600], faulty[:600])
    yield Line("Battery, first 600, baseline 150", cycles[:600], faulty[:600], 150)
    yield Line("Battery, all 882", cycles, faulty)
    table = pd.read_csv(folder / "hydraulic_sensors.csv.gz")
    rig, labels = pm.read_profiles(table, sample="cycle", x="second", y=_SENSORS), _rig_labels(folder)
    bad = ((labels.valve < 100) | (labels.pump > 0)).to_numpy()

    def part(title: str, order: Ints, baseline: int = BASELINE) -> Line:
        return Line(f"Rig, {title}", rig.take(order), bad[order], baseline)

    sound = (labels.cooler == 100).to_numpy()
    good, faults = np.flatnonzero(sound & ~bad), np.flatnonzero(sound & bad)
    places = np.arange(BASELINE + _FAULT_EVERY, len(good), _FAULT_EVERY)
    singly = np.insert(good, places, np.random.default_rng(0).choice(faults, len(places), replace=False))
    yield part("faults after the good cycles", np.r_[good, faults])
    yield part("faults set singly", singly)
    yield part("the file's own blocks", np.flatnonzero(sound))
    yield part("the file's own blocks, baseline 150", np.flatnonzero(sound), 150)
    yield part("the file's own blocks, baseline 200", np.flatnonzero(sound), 200)
    for cooler in (20, 3):
        yield part(f"the file's own blocks, cooler {cooler}", np.flatnonzero(labels.cooler == cooler))


def _rig_labels(folder: Path) -> pd.DataFrame:
    return pd.read_csv(folder / "hydraulic_labels.csv")


def flags(data: pm.Profiles, baseline: int, *, follow: bool) -> tuple[Flags, Flags]:
    """Of the monitored samples: the chart signals; the judgement is not ok."""
    answer, ids = pm.monitor(data, baseline=baseline, follow=follow).to_json(), data.ids[baseline:]
    wrong = [answer["judgements"][one]["result"] != "ok" for one in ids]
    return np.isin(ids, answer["signals"]), np.array(wrong)


def real_lines(folder: Path, _: int) -> None:
    print(f"{'':52} good  signal  not ok  either | faults  signal")
    for title, data, faulty, baseline in lines(folder):
        for follow in (False, True):
            (signals, wrong), bad = flags(data, baseline, follow=follow), faulty[baseline:]
            shares = "".join(f"{one[~bad].mean():8.1%}" for one in (signals, wrong, signals | wrong))
            name = f"{title}, {'following' if follow else 'fixed'}"
            print(f"{name:52}{(~bad).sum():5}{shares} |{bad.sum():7}{signals[bad].mean():8.0%}", flush=True)


def simulated(levels: Floats, rng: np.random.Generator) -> pm.Profiles:
    """Strokes whose gain varies by 1% from part to part. `levels` are in that σ."""
    x = np.linspace(0, 10, 60)
    gains = 1 + 0.01 * (levels + rng.standard_normal(len(levels)))
    curves = np.outer(gains, 5 * np.exp(-((x - 6) ** 2) / 6) + 0.3 * x)
    return pm.Profiles.from_arrays(curves + rng.normal(0, 0.02, curves.shape), x)


def price(folder: Path, seeds: int) -> None:
    screws = nok_screws(folder).good
    screws = screws.take(np.flatnonzero(screws.sizes))
    sigma = float(np.std(np.bincount(screws.owners, screws.y[:, 0]) / screws.sizes))

    def screwed(levels: Floats, rng: np.random.Generator) -> pm.Profiles:
        """A stretch of good screws in their order. `levels` are in the σ of their mean torque."""
        first = int(rng.integers(len(screws) - len(levels)))
        own = screws[first : first + len(levels)]
        return replace(own, y=own.y + sigma * levels[own.owners, None])

    print("Each shift gives the median delay, and the share that signals within 5 samples")
    for title, source in (("Simulated", simulated), ("Screws", screwed)):
        for follow in (False, True):
            print(f"{title}, {'following' if follow else 'fixed'}: {_price(source, seeds, follow=follow)}")


def _price(source: Callable[[Floats, np.random.Generator], pm.Profiles], seeds: int, *, follow: bool) -> str:
    alarms, watched, delays = 0, 0, {name: list[float]() for name in SHIFTS}
    for seed in range(seeds):
        data = source(np.zeros(BASELINE + CALM), np.random.default_rng(seed))
        chart = pm.monitor(data[: BASELINE + 1], baseline=BASELINE, follow=follow).analysis.lead.calibrated
        first = _first(chart.run(data[BASELINE:]).signalled)
        alarms, watched = alarms + (first <= CALM), watched + min(first, CALM)
        for name, levels in SHIFTS.items():
            shifted = source(
                np.r_[np.zeros(BASELINE), levels, np.zeros(CALM - WATCHED)], np.random.default_rng(seed)
            )
            delays[name].append(_first(chart.run(shifted[BASELINE : BASELINE + WATCHED]).signalled))
    told = [f"{name} {np.median(own):g}, {np.mean(np.array(own) <= 5):.0%}" for name, own in delays.items()]
    return "; ".join([f"ARL {watched / max(alarms, 1):.0f} ({alarms} of {seeds} runs signal)", *told])


def _first(signalled: Flags) -> float:
    return float(signalled.argmax() + 1) if signalled.any() else np.inf


def offers(_: Path, seeds: int) -> None:
    """Without the flag."""
    order = np.arange(3.0 * BASELINE)
    courses: dict[str, Callable[[np.random.Generator], Floats]] = {
        "Steady": lambda _: 0 * order,
        "Steady, then a drift": lambda _: 0.05 * (order - BASELINE).clip(0),
        "Trend of 0.05σ": lambda _: 0.05 * order,
        "Trend of 0.02σ": lambda _: 0.02 * order,
        "Random walk of 0.5σ": lambda rng: rng.normal(0, 0.5, len(order)).cumsum(),
        "The same, then 30σ": lambda rng: rng.normal(0, 0.5, len(order)).cumsum() + 30 * (order > 250),
    }
    for title, course in courses.items():
        answers = [
            pm.monitor(simulated(course(rng), rng), baseline=BASELINE).to_json()
            for rng in map(np.random.default_rng, range(seeds))
        ]
        offered = np.mean([any(one["code"] == "follow-wander" for one in own["offers"]) for own in answers])
        signal = np.mean([own["state"] == "signal" for own in answers])
        print(f"{title:24} offered {offered:4.0%}, the state is “signal” in {signal:4.0%}", flush=True)


PARTS = {"lines": real_lines, "price": price, "offers": offers}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument("--seeds", type=int, default=20)
    arguments = parser.parse_args()
    for name in arguments.parts or PARTS:
        PARTS[name](arguments.folder, arguments.seeds)
