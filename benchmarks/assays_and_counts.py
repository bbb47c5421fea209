"""False alarms and delays for standard curves, counts and overdispersed data, from baselines of 40.

python -m benchmarks.assays_and_counts [--baselines 25]

The data are made here, and not by the models that are fitted to them.
"""

import argparse
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import expit

import profmon_core as pm
from benchmarks.diagnosis_accuracy import print_header, print_row
from profmon_core.arrays import Floats

BASELINE, LENGTH = 40, 400
DOSES = np.repeat([0, 1, 3, 10, 30, 100, 300, 1000.0], 2)
SPEEDS = np.linspace(-1, 1, 10)

Maker = Callable[..., pm.Profiles]


def as_profiles(x: Floats, y: Floats, **extras: Any) -> pm.Profiles:
    ids, offsets = tuple(str(i + 1) for i in range(len(y))), np.arange(len(y) + 1) * len(x)
    return pm.Profiles(ids, offsets, np.tile(x, len(y))[:, None], y.reshape(-1, 1) * 1.0, **extras)


def plates(
    count: int, rng: Generator, shift: Any = 1.0, *, tops: float = 0, cv: float = 0, hill: float = 1.1
) -> pm.Profiles:
    """`shift` multiplies an EC50 of 25. `tops` is the top's CV. A reading has a `cv`, or a σ of 0.03."""
    top, ec50 = 2.5 * (1 + tops * rng.standard_normal((count, 1))), 25 * np.reshape(shift, (-1, 1))
    mean = 0.1 + (top - 0.1) * expit(hill * np.log(np.maximum(DOSES, 1e-200) / ec50))
    return as_profiles(DOSES, mean + (cv * mean if cv else 0.03) * rng.standard_normal(mean.shape))


def counts(
    count: int, rng: Generator, shift: Any = 1.0, *, levels: float = 0, points: float = 0
) -> pm.Profiles:
    """About 90 a sample, times `shift`. Each sample's level, and each point's, has the given CV."""
    rates = 8.7 * np.exp(0.4 * SPEEDS) * np.reshape(shift, (-1, 1))
    noise = levels * rng.standard_normal((count, 1)) + points * rng.standard_normal((count, len(SPEEDS)))
    return as_profiles(SPEEDS, rng.poisson(rates * np.exp(noise)), exposure=np.ones(count * len(SPEEDS)))


def beta_binomial(count: int, rng: Generator, shift: Any = 1.0, *, whole: bool = False) -> pm.Profiles:
    """40 trials a point, with a correlation of 0.05 at each point, or in the `whole` sample's chance."""
    chances = np.broadcast_to(expit(SPEEDS - 1), (count, len(SPEEDS)))
    own = np.full((count, 1), expit(-1)) if whole else chances
    drawn = rng.beta(19 * own, 19 * (1 - own))
    odds = chances / (1 - chances) * drawn / (1 - drawn) * (1 - own) / own * np.reshape(shift, (-1, 1))
    return as_profiles(SPEEDS, rng.binomial(40, odds / (1 + odds)), trials=np.full(odds.size, 40.0))


class Case(NamedTuple):
    make: Maker
    options: dict[str, Any]
    shift: float


BETWEEN = {"between_samples": True}
CASES = {
    "4PL": Case(plates, {"curve": "4pl"}, 1.6),
    "4PL, falling, top varies 8%": Case(
        partial(plates, tops=0.08, hill=-1.1), {"curve": "4pl"} | BETWEEN, 1.6
    ),
    "4PL, top varies 8%, CV 4%": Case(
        partial(plates, tops=0.08, cv=0.04), {"curve": "4pl", "weights": "1/y2"} | BETWEEN, 1.6
    ),
    "Counts": Case(counts, {}, 1.22),
    "Counts, level varies 15%": Case(partial(counts, levels=0.15), BETWEEN, 1.5),
    "Counts, each point varies 30%": Case(partial(counts, points=0.3), BETWEEN, 1.5),
    "Beta-binomial points": Case(beta_binomial, BETWEEN, 2),
    "Beta-binomial samples": Case(partial(beta_binomial, whole=True), BETWEEN, 2),
}


def fitted_chart(case: Case, rng: Generator, runs: int | None = None) -> pm.CalibratedChart:
    model = pm.fit_baseline(case.make(BASELINE, rng), **case.options).model
    return pm.calibrate(pm.recommended_chart(model), runs=runs)


def run_length(
    chart: pm.CalibratedChart, make: Callable[[int], pm.Profiles], runs: int, length: int
) -> float:
    """The samples charted for each signal, in runs that stop at their first."""
    signalled = np.array([chart.run(make(length)).signalled for _ in range(runs)])
    waits = np.where(signalled.any(axis=1), signalled.argmax(axis=1) + 1, length)
    return float(waits.sum() / max(signalled.any(axis=1).sum(), 0.5))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baselines", type=int, default=25)
    print_header("Data", "Median in-control ARL", "With no allowance", "Shift", "Its ARL")
    for name, case in CASES.items():
        rng, rows, plain = (
            np.random.default_rng(0),
            [],
            case._replace(options=case.options | {"between_samples": False}),
        )
        for _ in range(parser.parse_args().baselines):
            chart, calm = fitted_chart(case, rng, 1200), partial(case.make, rng=rng)
            without = (
                run_length(fitted_chart(plain, rng, 400), calm, 10, 100)
                if "between_samples" in case.options
                else 0
            )
            delay = run_length(chart, partial(calm, shift=case.shift), 20, 40)
            rows.append([run_length(chart, calm, 20, LENGTH), without, delay])
        (arl, without, _), delay = np.median(rows, axis=0), np.mean(rows, axis=0)[2]
        print_row(
            name, f"{arl:.0f}", f"{without:.0f}" if without else "–", f"× {case.shift:g}", f"{delay:.1f}"
        )


if __name__ == "__main__":
    main()
