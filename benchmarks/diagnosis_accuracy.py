"""How often the diagnosis names the right parameters and time, and the Max charts the right label.

python -m benchmarks.diagnosis_accuracy [--runs 1000] [--joint]
"""

import argparse
from collections.abc import Iterator
from functools import reduce
from pathlib import Path
from typing import NamedTuple

import numpy as np

import profmon_core as pm
from profmon_core.arrays import Flags
from profmon_core.charts.base import Chart
from profmon_core.examples import PROCESSES
from profmon_core.families import Model
from profmon_core.profiles import join_profiles

EXAMPLES = Path(pm.__file__).parent / "examples" / "data"
BEFORE, MOST_AFTER, LATER = 30, 100, 5
ONE_RESPONSE = [("intercept", 0.5), ("intercept", 1), ("slope", 1), ("sigma", 2), ("sigma", 0.5)]
TWO_RESPONSES = [("intercept:y1", 1.0), ("slope(x1):y2", 1), ("sigma:y1", 2), ("correlation:y1:y2", -1)]
PASS_FAIL = [("intercept", 0.3), ("slope(x1)", 0.3), ("mean(x1)", 0.5)]
MAX_CHART_SHIFTS = [("intercept:y1", 1), ("intercept:y1", 3), ("sigma:y1", 1.5), ("sigma:y1", 3)]

MODELS = ("line", "two-response", "logistic")

Shifts = list[tuple[str, float]]


class Score(NamedTuple):
    """One diagnosis against the truth."""

    named: bool
    silent: bool
    exact: bool
    near: bool
    covered: bool
    set_size: int


def signalling_runs(
    chart: pm.CalibratedChart, truth: Model, runs: int, seed: int = 0, before: int = BEFORE
) -> Iterator[pm.Result]:
    """Results whose first signal follows a change to `truth`, with `LATER` samples to spare."""
    rng = np.random.default_rng(seed)
    while runs:
        steady = pm.draw_profiles(chart.chart.model, before, seed=rng)
        changed = pm.draw_profiles(truth, MOST_AFTER + LATER, seed=rng, first=before + 1)
        result = chart.run(join_profiles([steady, changed]))
        if before < int(result.first_signal or 0) <= before + MOST_AFTER:
            runs -= 1
            yield result


def score(result: pm.Result, key: str, delay: int = 0, before: int = BEFORE) -> Score:
    found = pm.diagnose(result, at=int(result.first_signal or 0) + delay)
    assert found is not None
    error = abs(found.split + 1 - before)
    return Score(
        found.moved == [key],
        not found.moved,
        error == 0,
        error <= 2,
        str(before) in found.confidence_set,
        len(found.confidence_set),
    )


def namings(chart: pm.CalibratedChart, shifts: Shifts, runs: int) -> Flags:
    """Runs × (at the signal, later) × (`moved` has all, with `perhaps` it has, `perhaps` has another)."""
    truth = reduce(lambda model, shift: model.shifted(*shift), shifts, chart.chart.model)
    keys, found = {key for key, _ in shifts}, []
    for result in signalling_runs(chart, truth, runs):
        for delay in (0, LATER):
            one = pm.diagnose(result, at=int(result.first_signal or 0) + delay)
            assert one is not None
            found.append(
                [keys <= {*one.moved}, keys <= {*one.moved, *one.perhaps}, bool({*one.perhaps} - keys)]
            )
    return np.reshape(found, (runs, 2, 3))


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*titles: str) -> None:
    print()
    print_row(*titles)
    print_row(*["---"] * len(titles))


def chart_name(chart: Chart) -> str:
    responses = len(chart.model.y_names)
    three_points = ", 3 points" * (chart.model.x is not None and len(chart.model.x) == 3)
    return chart.title + (f", {responses} responses" if responses > 1 else three_points)


def shift_name(key: str, size: float) -> str:
    return f"`{key}` {'×' if key.startswith('sigma') else '+' if size > 0 else '−'} {abs(size):g}"


def print_diagnoses(chart: pm.CalibratedChart, shifts: Shifts, runs: int) -> None:
    for key, size in shifts:
        results = signalling_runs(chart, chart.chart.model.shifted(key, size), runs)
        scores = np.array([[score(result, key, delay) for delay in (0, LATER)] for result in results])
        *shares, (size_now, size_later) = scores.mean(axis=0).T
        covered, single = scores[:, 0, -2], scores[:, 0, -1] == 1
        print_row(
            chart_name(chart.chart),
            shift_name(key, size),
            *(f"{100 * now:.0f} / {100 * later:.0f}" for now, later in shares),
            f"{size_now:.1f} / {size_later:.1f}",
            f"{covered[single].sum():.0f} of {single.sum()}",
        )


def print_joint(name: str, chart: pm.CalibratedChart, pair: Shifts, runs: int) -> None:
    """The two shifts together, and then each alone."""
    sure, either, _ = namings(chart, pair, runs).mean(axis=0).T
    wrong = np.mean([namings(chart, [shift], runs // 2)[:, :, 2].mean(axis=0) for shift in pair], axis=0)
    shares = (f"{100 * now:.0f} / {100 * later:.0f}" for now, later in (sure, either, wrong))
    print_row(name, " and ".join(shift_name(*shift) for shift in pair), *shares)


def joint_studies() -> Iterator[tuple[str, Chart, Shifts]]:
    line, two, logistic = (pm.read_model(EXAMPLES / f"{name}.json") for name in MODELS)
    elisa, defects, press = (PROCESSES[name].model for name in ("elisa", "defects", "press"))
    yield "Line, ELR", pm.ELR(line), [("intercept", 1), ("sigma", 2)]
    yield "Line, ELR", pm.ELR(line), [("intercept", 0.5), ("sigma", 1.4)]
    yield "Line, ELR", pm.ELR(line), [("intercept", 1), ("slope", 0.5)]
    yield "Line, self-starting", pm.SelfStarting(line), [("intercept", 1), ("sigma", 2)]
    yield "Two responses, ELRT", pm.ELRT(two), [("intercept:y1", 1), ("sigma:y2", 1.5)]
    yield "Pass/fail, EWMA-GLM", pm.EWMAGLM(logistic), [("intercept", 0.3), ("slope(x1)", 0.2)]
    yield "Counts, EWMA-GLM", pm.EWMAGLM(defects), [("intercept", 25), ("slope", 15)]
    yield "4PL, ELR", pm.ELR(elisa), [("ec50", 15), ("sigma", 1.5)]
    yield "Press stroke, Rank-MEWMA", pm.RankMEWMA(press), [("bump", 2), ("noise", 0.15)]


def print_labels(chart: pm.CalibratedChart, runs: int) -> None:
    for key, size in MAX_CHART_SHIFTS:
        results = list(signalling_runs(chart, chart.chart.model.shifted(key, size), runs))
        labels = np.array([result.labels[result.signalled.argmax()] for result in results])
        shares = [np.mean(labels == label) for label in ("mean", "variability", "both")]
        shares.append(np.mean([score(result, key).named for result in results]))
        print_row(chart.chart.title, shift_name(key, size), *(f"{100 * share:.0f}" for share in shares))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000, help="signals for each row")
    parser.add_argument("--joint", action="store_true", help="shift two parameters at once")
    given = parser.parse_args()
    (print_joint_table if given.joint else print_single_tables)(given.runs)


def print_joint_table(runs: int) -> None:
    print_header(
        "Process and chart", "Shifts", "Both in `moved`", "Both, with `perhaps`", "A wrong `perhaps`"
    )
    for name, chart, pair in joint_studies():
        print_joint(name, pm.calibrate(chart), pair, runs)


def print_single_tables(runs: int) -> None:
    line, two, logistic = (pm.read_model(EXAMPLES / f"{name}.json") for name in MODELS)
    assert isinstance(line, pm.LinearModel) and isinstance(two, pm.LinearModel)
    assert isinstance(logistic, pm.LogisticModel)
    four = pm.LinearModel(np.arange(8.0), np.ones((4, 4)), np.eye(4), degree=3)
    studies: list[tuple[Chart, Shifts]] = [
        (pm.ELR(line), ONE_RESPONSE),
        (pm.MEWMA(pm.LinearModel([1, 2, 3], [0, 1], 1)), [("intercept", 1), ("intercept", 3)]),
        (pm.SelfStarting(line), ONE_RESPONSE[1:4]),
        (pm.ELRT(two), TWO_RESPONSES),
        (pm.ELRT(four), [("intercept:y1", 1), ("sigma:y1", 2)]),
        (pm.EWMAGLM(logistic), PASS_FAIL),
    ]
    print_header(
        "Chart", "Shift", "Right parameter", "Cannot tell", "Exact time", "Within 2",
        "Set covers", "Set size", "Sets of one that are right",
    )  # fmt: skip
    for chart, shifts in studies:
        print_diagnoses(pm.calibrate(chart), shifts, runs)
    print_header("Chart", "Shift", "“mean”", "“variability”", "“both”", "Diagnosis right")
    for chart in (pm.MaxMEWMA(two), pm.MaxMCUSUM(two)):
        print_labels(pm.calibrate(chart), runs)


if __name__ == "__main__":
    main()
