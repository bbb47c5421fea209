"""What of a run the Monitor page can show. It has one model and one λ, where a run may have several."""

from typing import NamedTuple

from profmon_core.charts.base import Chart, Smoothed
from profmon_core.charts.registry import fixed_settings
from profmon_core.families import Model
from profmon_core.problems import InputError
from profmon_core.profiles import Profiles
from profmon_core.simulator.run import Run


class Transfer(NamedTuple):
    data: Profiles  # since the charts last started, so that the statistics are the same there
    model: Model
    charts: tuple[Chart, ...]
    summary: str  # it names each chart that stays behind


def transfer_of(run: Run) -> Transfer:
    scenario = run.scenario
    if scenario.mystery:
        raise InputError("Monitor would give the mystery away. Make your guess and press Reveal first.")
    first = scenario.period_start(scenario.period_of(len(run)))
    lead = min((live.calibrated.chart for live in run.trusted), key=lambda chart: chart.learns)
    smoothing = {**scenario.settings.values(), **fixed_settings(lead.model)}["smoothing"]
    reasons = {one: _why_left(one.chart, lead, smoothing) for one in run.charts}
    left = [f"{one.title} was left out: {reason}." for one, reason in reasons.items() if reason]
    origin = f"{scenario.title}, seed {scenario.seed}: samples {first:,} to {len(run):,} from the Simulator."
    charts = tuple(one.chart for one, reason in reasons.items() if not reason)
    return Transfer(run.data(first), lead.model, charts, " ".join([origin, *left]))


def _why_left(chart: Chart, lead: Chart, smoothing: float) -> str | None:
    if chart.model is not lead.model:
        return "it assumes another model, and Monitor runs one at a time"
    if chart.learns and not lead.learns:
        return "it learns its own model, and Monitor runs one at a time"
    if isinstance(chart, Smoothed) and chart.smoothing != smoothing:
        return "Monitor runs one λ at a time"
    return None
