"""Each chart's delay in this run beside its average, in words."""

from collections.abc import Sequence
from typing import NamedTuple

from profmon_core.charts.monitoring import CalibratedChart
from profmon_core.simulator.expectations import Expectation
from profmon_core.simulator.status import RunProgress


class Scoreboard(NamedTuple):
    head: tuple[str, ...]
    rows: list[tuple[str, ...]]  # one for each chart, which is not among the cells
    notes: list[str]


def scoreboard(
    charts: Sequence[CalibratedChart], status: RunProgress, expected: Sequence[Expectation] | None
) -> Scoreboard:
    """`expected` is None until the averages are simulated, and empty if there will be none."""
    shift = status.shift
    if status.hidden:
        firsts: list[tuple[str, ...]] = [(f"sample {at}" if at else "none yet",) for at in status.signals]
        return Scoreboard(("First signal",), firsts, ["Delays and false alarms show after the reveal."])
    counts = [str(count) for count in status.false_alarms]
    if shift is None:
        rates = [
            f"1 in {chart.limits.arl0:,.0f}" if chart.limits.arl0 else "1 in about 200" for chart in charts
        ]
        hint = "After a shift, each chart's delay in this run appears here beside its average."
        return Scoreboard(("False alarms", "On average"), list(zip(counts, rates, strict=True)), [hint])
    pending = "missed" if status.missed else "not yet" if status.begun else "–"
    delays = [str(at - shift.start + 1) if at else pending for at in status.signals]
    if expected is not None and not expected:
        note = "Each false signal is counted. A delay means nothing for a chart that was signalling anyway."
        return Scoreboard(("Delay", "False alarms"), list(zip(delays, counts, strict=True)), [note])
    passes = shift.window is not None
    averages = [_average(found, passes) for found in expected] if expected else ["…"] * len(charts)
    meaning = (
        f"The chance is that of a signal within {shift.window} samples, over many simulated runs."
        if passes
        else "The ARL is its average over many simulated runs: judge a chart by that."
    )
    notes = [f"The delay is the samples from shift to signal. {meaning}"]
    for chart, found in zip(charts, expected or (), strict=False):
        if found.value is None:
            why = (
                "starts from shifted samples, and takes them for normal"
                if chart.chart.learns
                else "assumes a polynomial, so its average is not known"
            )
            notes.append(f"{chart.chart.title} {why}.")
        if found.time_to_signal is not None:
            notes.append(
                f"{chart.chart.title} signals after {found.time_to_signal:.1f} usual intervals on average, "
                f"against {found.fixed_time:.1f} with fixed sampling."
            )
    head = ("Delay", "Chance" if passes else "ARL", "False alarms")
    return Scoreboard(head, list(zip(delays, averages, counts, strict=True)), notes)


def _average(found: Expectation, passes: bool) -> str:
    if found.value is None:
        return "none"
    if passes:
        return f"{found.value:.0%}"
    if found.is_lower_bound:
        whole = int(found.value)
        return f"over {whole - whole % 10 ** max(len(str(whole)) - 2, 0):,}"  # down to two digits
    return f"{found.value:,.{int(found.value < 20)}f}"
