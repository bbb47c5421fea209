"""Simulated runs of 10,000 small curves: changes that never happened, small real ones, and rare false alarms.

python -m benchmarks.long_runs [--runs 20] [--only changes|steps|aims]
"""

import argparse
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import profmon_core as pm
from benchmarks.diagnosis_accuracy import print_header, print_row
from benchmarks.estimated_limits import true_arls
from profmon_core.analysis import Analysis
from profmon_core.analysis.account import LastingChange, account_of
from profmon_core.diagnosis.chance_signals import separate_signals
from profmon_core.examples.processes import published_model
from profmon_core.families import Model
from profmon_core.runlength.line_time import baseline_for
from profmon_core.runlength.rare_limits import rarely_signalling

BASELINE, SAMPLES, STEP_AFTER = 100, 10_000, 6000
AIMS = (200, 6000, 60_000)
LINE = pm.LinearModel([1, 2, 3, 4, 5], [3, 2], 1)
_ARCH_X = np.linspace(0, 1, 30)
_WATCHED = 60_000  # free curves after each baseline


class LongRun(NamedTuple):
    name: str
    draw: Callable[[int], pm.Profiles]  # from a seed
    options: dict[str, Any]
    given: Model | None = None


def arches(seed: int, *, heavy: bool = False, step: float = 0.0, count: int = SAMPLES) -> pm.Profiles:
    """They vary in height and in tilt. The `step` is in standard deviations of the height."""
    rng = np.random.default_rng(seed)
    noise = partial(rng.standard_t, 5) if heavy else rng.standard_normal
    heights = 10 + 0.2 * (noise((count, 1)) + step * (np.arange(count) >= STEP_AFTER)[:, None])
    y = heights * np.sin(np.pi * _ARCH_X) + 0.1 * noise((count, 1)) * _ARCH_X + 0.1 * noise((count, 30))
    return pm.Profiles.from_arrays(y, _ARCH_X)


def drawn(model: Model, seed: int) -> pm.Profiles:
    return pm.draw_profiles(model, SAMPLES, seed=seed)


def stepped_lines(step: float, seed: int) -> pm.Profiles:
    data = drawn(LINE, seed)
    data.y[data.owners >= STEP_AFTER] += step
    return data


def unchanged() -> Iterator[LongRun]:
    yield LongRun("Free", arches, {"curve": "free"})
    yield LongRun("Free, heavy tails", partial(arches, heavy=True), {"curve": "free"})
    formulas: dict[str, dict[str, Any]] = {
        "line": {},
        "two-response": {},
        "elisa": {"curve": "4pl", "weights": "1/y2", "between_samples": True},
        "logistic": {},
        "defects": {},
    }
    for name, options in formulas.items():
        model = published_model(name)
        yield LongRun(f"`{name}`", partial(drawn, model), options)
        yield LongRun(f"`{name}`, given", partial(drawn, model), {}, model)


def changes_of(run: LongRun, runs: int) -> Iterator[list[LastingChange]]:
    """A formula's limits hardly depend on its baseline, so every run has those of the first."""
    limit = None
    for seed in range(100, 100 + runs):
        data = run.draw(seed)
        model = run.given or pm.fit_baseline(data[:BASELINE], **run.options).model
        chart = pm.calibrate(pm.recommended_chart(model), limit=limit)
        limit = None if chart.chart.distribution_free else chart.limits.values
        account = account_of(Analysis(data[BASELINE:], (chart.run(data[BASELINE:]),)))
        yield account.story.lasting if account else []


def print_changes(runs: int) -> None:
    print_header("Unchanged process", "Runs", "With any change in `changes`", "With one of over 20 samples")
    for run in unchanged():
        lengths = [
            max((int(one.last or SAMPLES) - int(one.first) + 1 for one in changes), default=0)
            for changes in changes_of(run, runs)
        ]
        print_row(run.name, runs, sum(one > 0 for one in lengths), sum(one > 20 for one in lengths))


def print_steps(runs: int) -> None:
    print_header("Step after 6,000", "Runs", "Found", "Median error of its date", "With an earlier change")
    for run in (
        LongRun("Line, 0.15σ", partial(stepped_lines, 0.15), {}),
        LongRun("Free, 0.5σ in height", partial(arches, step=0.5), {"curve": "free"}),
    ):
        errors, earlier = [], 0
        for changes in changes_of(run, runs):
            real = [one for one in changes if int(one.last or SAMPLES) > STEP_AFTER + 200]
            errors += [abs(int(one.first) - STEP_AFTER - 1) for one in real[:1]]
            earlier += any(int(one.first) < STEP_AFTER / 2 for one in changes)
        print_row(run.name, runs, len(errors), f"{np.median(errors):.0f}", earlier)


def print_aims(runs: int) -> None:
    print_header("Chart and baseline", *(f"Aim {aim:,}" for aim in AIMS))
    for size in (BASELINE, baseline_for(AIMS[-1], by_ranks=False)):
        chart, cells = pm.ELR(pm.fit_baseline(pm.draw_profiles(LINE, size, seed=1)).model), []
        for aim in AIMS:
            limit = rarely_signalling(partial(pm.calibrate, chart), aim).limits.values[0]
            arls = true_arls(chart, limit, 5 * runs, aim, each=24)
            cells.append("{:,.0f} ({:,.0f})".format(*np.quantile(arls, [0.5, 0.1])))
        print_row(f"ELR, {size}: the median ARL, and the lowest tenth's", *cells)
    for heavy in (False, True):
        signals, baselines = np.zeros(len(AIMS)), max(runs // 4, 1)
        for seed in range(baselines):
            data = arches(seed, heavy=heavy, count=BASELINE + _WATCHED)
            free = pm.recommended_chart(pm.fit_baseline(data[:BASELINE], curve="free").model)
            for place, aim in enumerate(AIMS):
                result = rarely_signalling(partial(pm.calibrate, free), aim).run(data[BASELINE:])
                signals[place] += separate_signals(result)
        cells = [
            f"{count:.0f} ({baselines * _WATCHED / aim:.0f})"
            for count, aim in zip(signals, AIMS, strict=True)
        ]
        print_row(
            f"Free{', heavy tails' if heavy else ''}, {BASELINE}: the signals, and those aimed at", *cells
        )


def main() -> None:
    tables = {"changes": print_changes, "steps": print_steps, "aims": print_aims}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=20, help="for each row")
    parser.add_argument("--only", choices=tables)
    asked = parser.parse_args()
    for name in [asked.only] if asked.only else tables:
        tables[name](asked.runs)


if __name__ == "__main__":
    main()
