"""How often the diagnosis names the pattern of a change, and how often it blames the scatter.

python -m benchmarks.pattern_accuracy [--runs 400]
"""

import argparse
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

import profmon_core as pm
from benchmarks.diagnosis_accuracy import EXAMPLES, print_header, print_row
from profmon_core.arrays import Floats
from profmon_core.charts.base import Chart
from profmon_core.diagnosis.patterns import PATTERNS
from profmon_core.examples.press import press_model
from profmon_core.families import Model
from profmon_core.profiles import join_profiles

CALM, AFTER, BASELINE = 20, 20, 30
FIVE_POINTS = pm.LinearModel([1, 2, 3, 4, 5], [3, 2], 1)
_AGE = np.arange(1, AFTER + 1)
# The size of the shift in each sample after the calm ones, in σ.
COURSES: dict[str, Floats] = {
    "step": np.full(AFTER, 1.5),
    "drift": 0.18 * _AGE,
    "isolated": 4.0 * (_AGE == 5),
    "ended": 2.0 * (_AGE <= 10),
}


class Process(NamedTuple):
    """`unit` makes a shift about as plain in one sample as 1σ is on the five-point line."""

    model: Model
    key: str
    unit: float
    chart: Callable[[np.random.Generator], pm.CalibratedChart]


def series(model: Model, key: str, sizes: Floats, rng: np.random.Generator) -> pm.Profiles:
    """Calm samples, and then one with each of the sizes."""
    neutral = model.parameter(key).scale.neutral
    models = [model if size == neutral else model.shifted(key, size) for size in sizes.tolist()]
    changed = (pm.draw_profiles(one, 1, seed=rng, first=CALM + 1 + i) for i, one in enumerate(models))
    return join_profiles([pm.draw_profiles(model, CALM, seed=rng), *changed])


def diagnoses(process: Process, sizes: Floats, runs: int, seed: int = 0) -> Iterator[pm.Diagnosis]:
    """Each is made at the last sample."""
    rng = np.random.default_rng(seed)
    for _ in range(runs):
        data = series(process.model, process.key, sizes * process.unit, rng)
        found = pm.diagnose(process.chart(rng).run(data), at=data.ids[-1])
        assert found is not None
        yield found


def known(chart_type: type[Chart], model: Model, key: str, unit: float = 1.0) -> Process:
    chart = pm.calibrate(chart_type(model))
    return Process(model, key, unit, lambda rng: chart)


def estimated(model: Model, key: str, unit: float = 1.0, curve: str = "polynomial") -> Process:
    """With a new baseline for each run, and the limit that the first one got."""

    def chart(rng: np.random.Generator) -> Chart:
        fitted = pm.fit_baseline(pm.draw_profiles(model, BASELINE, seed=rng), curve=curve).model
        return pm.recommended_chart(fitted)

    limit = pm.calibrate(chart(np.random.default_rng(0))).limits.values
    return Process(model, key, unit, lambda rng: pm.calibrate(chart(rng), limit=limit))


def blames_scatter(diagnosis: pm.Diagnosis) -> bool:
    return any(one.parameter.scale.is_factor for change in diagnosis.changes for one in change.movements)


def processes() -> Iterator[tuple[str, Process]]:
    yield "Line, known", known(pm.MEWMA, FIVE_POINTS, "intercept")
    yield "Line, estimated", estimated(FIVE_POINTS, "intercept")
    yield "Line, self-starting", known(pm.SelfStarting, FIVE_POINTS, "intercept")
    yield "Pass/fail", known(pm.EWMAGLM, pm.read_model(EXAMPLES / "logistic.json"), "intercept", 0.3)
    yield "Press stroke", estimated(press_model(curve="free"), "level", 1.0, "free")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=400, help="series for each row")
    runs = parser.parse_args().runs
    print_header("Process", "Truth", *PATTERNS, "Too early", "Scatter blamed")
    for name, process in processes():
        for truth, sizes in COURSES.items():
            found = list(diagnoses(process, sizes, runs))
            named = Counter(one.pattern for one in found)
            counts = [*(named[pattern] for pattern in (*PATTERNS, None)), sum(map(blames_scatter, found))]
            print_row(name, truth, *(f"{100 * count / runs:.0f}" for count in counts))


if __name__ == "__main__":
    main()
