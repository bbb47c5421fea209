"""The commands that need only a model."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from profmon_core.analysis import Plan
from profmon_core.analysis.json_output import arl_json, limit_json
from profmon_core.analysis.verdict import baseline_cost
from profmon_core.charts.monitoring import CalibratedChart
from profmon_core.cli.flags import AsJson, with_groups
from profmon_core.cli.simulating import engine_with_progress
from profmon_core.cli.terminal import print_json, say
from profmon_core.families import read_model
from profmon_core.monitoring.options import ChartFlags, DesignOnly, Effort
from profmon_core.runlength.engine import Engine
from profmon_core.runlength.intervals import settling_time
from profmon_core.runlength.simulation import run_lengths

ModelFile = Annotated[Path, Option(metavar="MODEL.json", help="The in-control model.", show_default=False)]


def _calibrated(path: Path, flags: ChartFlags, engine: Engine, **others: Any) -> CalibratedChart:
    plan = Plan(model := read_model(path), flags.names, flags.settings(**others))
    return plan.settings.calibrated(plan.charts_for(model)[0], model, engine)


@with_groups
def limit(*, model: ModelFile, as_json: AsJson = False, flags: ChartFlags, effort: Effort) -> None:
    with engine_with_progress("Setting the limits", effort.scheduler) as engine:
        chart = _calibrated(model, flags, engine, runs=effort.runs, seed=effort.seed)
        limits, lengths = chart.limits, None
        if limits.arl0 is None:
            lengths = run_lengths(chart, runs=effort.runs, seed=effort.seed, engine=engine)
            limits = replace(limits, arl0=lengths.arl, se=lengths.se)
    if as_json:
        bound = {"lower_bound": True} if lengths and lengths.is_lower_bound else {}
        print_json(limit_json(replace(chart, limits=limits)) | bound)
        return
    say(f"{chart.title}. {chart.limits.describe()}", baseline_cost(chart))
    if lengths is not None:
        say(f"In-control ARL {lengths.describe()}, from {lengths.runs:,} runs.")
    for name, (lower, upper) in chart.bounds.items():
        say(f"{name} signals {'' if lower is None else f'below {lower:.6g} or '}above {upper:.6g}.")
    say(limits.intervals and f"The warning limit is {limits.intervals.warning:.4g}.")


@with_groups
def arl(
    *,
    model: ModelFile,
    shifted: Annotated[Path | None, Option(metavar="MODEL.json", help="The process after the shift.")] = None,
    after: Annotated[int, Option(metavar="T", help="In-control samples before the shift.")] = 0,
    design: DesignOnly,
    as_json: AsJson = False,
    flags: ChartFlags,
    effort: Effort,
) -> None:
    changed = shifted and read_model(shifted)
    with engine_with_progress("Simulating", effort.scheduler) as engine:
        # --runs is for the run lengths: a few of them must not mean a rough limit.
        chart = _calibrated(model, flags, engine.part(0, 0.4), **design)
        simulate = {"runs": effort.runs, "seed": effort.seed, "engine": engine.part(0.4, 1)}
        lengths = steady = run_lengths(chart, changed, after=after, **simulate)  # type: ignore[arg-type]
        if chart.limits.intervals is not None and not after:
            steady = run_lengths(chart, changed, after=settling_time(chart.chart), **simulate)  # type: ignore[arg-type]
    if as_json:
        print_json(arl_json(lengths, steady))
        return
    say(
        f"{chart.title}. {chart.limits.describe()}",
        f"ARL {lengths.describe()} samples, from {lengths.runs:,} runs.",
    )
    if lengths.is_lower_bound:
        say(f"{lengths.capped:,} runs were cut off with no signal, so the true ARL is higher than this.")
    else:
        quantiles = ", ".join(f"{share:.0%} by {lengths.quantile(share):,}" for share in (0.1, 0.5, 0.9))
        say(f"SDRL {lengths.sdrl:,.1f}. Runs that have signalled: {quantiles}.")
    if (timing := steady.time_to_signal) is not None:
        say(
            f"Steady-state time to signal {timing.mean:,.2f} ± {timing.se:.2f} usual intervals, "
            f"against {timing.fixed:,.2f} with fixed sampling."
        )
