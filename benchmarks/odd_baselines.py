"""How often a verdict asks about a baseline sample, in a clean baseline and with a bad sample.

PROFMON_PUBLIC_DATA=FOLDER python -m benchmarks.odd_baselines [--baselines N]
"""

import argparse
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import profmon_core as pm
from benchmarks import curve_pools
from benchmarks.automatic_choice import NOISES, lines
from benchmarks.diagnosis_accuracy import print_header, print_row
from profmon_core.arrays import Floats
from profmon_core.examples import PROCESSES

BASELINE = 25
_BAD = 4  # σ, in the level of the first sample


def flagged_and_named(data: pm.Profiles) -> tuple[list[str], list[str]]:
    baseline = pm.fit_baseline(data, curve="auto")
    by_ranks = pm.recommended_chart(baseline.model).distribution_free
    return list(baseline.flagged), baseline.standing_out(by_ranks=by_ranks)


def print_case(name: str, make: Callable[[], pm.Profiles], count: int, *, spoil: bool = False) -> None:
    clean, caught = [], []
    for _ in range(count):
        data = make()
        clean.append([bool(samples) for samples in flagged_and_named(data)])
        if spoil:
            data.y[data.owners == 0] += _BAD
            caught.append(data.ids[0] in flagged_and_named(data)[1])
    shares = (f"{share:.0%}" for share in np.mean(clean, axis=0))
    print_row(name, count, *shares, f"{np.mean(caught):.0%}" if spoil else "–")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baselines", type=int, default=200)
    count, folder = parser.parse_args().baselines, os.environ.get("PROFMON_PUBLIC_DATA")
    rng = np.random.default_rng(0)
    print_header(
        "Data", "Baselines", "A sample is flagged", "The headline names one", "A bad sample is named"
    )
    for name in ("Normal", "t on 4", "χ² on 3"):
        print_case(f"Line, {name}", partial(lines, NOISES[name], rng, BASELINE), count, spoil=True)
    for key in ("elisa", "defects", "aec", "press"):
        print_case(
            f"`{key}`", partial(pm.draw_profiles, PROCESSES[key].model, BASELINE, seed=rng), count // 4
        )
    for name, curves in curve_pools.public_pools(Path(folder)).items() if folder else ():
        print_case(f"`{name}`", partial(_dealt, curves, rng), count // 10)


def _dealt(curves: Floats, rng: np.random.Generator) -> pm.Profiles:
    return curve_pools.as_profiles(rng.permutation(curves)[:BASELINE])


if __name__ == "__main__":
    main()
