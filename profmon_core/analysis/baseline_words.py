"""Sentences about a baseline, which the page, the report and the terminal share."""

import numpy as np

from profmon_core.analysis.account import Account
from profmon_core.analysis.result import Analysis
from profmon_core.baseline import Baseline
from profmon_core.families import family_of
from profmon_core.problems import counted, counted_samples, listing, name_and_unit, sample_word

_ENOUGH_FOR_RANKS = 100  # samples
_SOONEST, _RAREST = 0.1, 5  # times the asked ARL, for most short baselines; see docs/validation.md
_LATEST = 200  # samples that may show a fall in variation
_RENEW = "Take a new baseline from them, to see smaller faults."


def baseline_span(analysis: Analysis) -> str:
    data, span = analysis.data, analysis.baseline_span
    ends = f"{data.named(data.ids[span.start])} to {data.named(data.ids[span.stop - 1])}"
    unused = f" Not used: the {counted(span.start, 'sample')} before it." if span.start else ""
    return f"The baseline runs from {ends}.{unused}"


def screening_summary(baseline: Baseline) -> str:
    if not baseline.screening:
        return "The baseline is too short to screen for outliers."
    rate = f"a clean baseline has a {100 * baseline.false_alarm_rate:g}% chance of any flag"
    flagged = [f"{baseline.data.named(sample)} ({what})" for sample, what in baseline.flagged.items()]
    found = f"Flagged: {listing(flagged, 12)}." if flagged else "None is flagged."
    return (
        f"Each sample is tested against the others, on {listing(list(baseline.screening))}; {rate}. {found}"
    )


def short_baseline_wordings(analysis: Analysis) -> tuple[str, ...]:
    """A free curve's limits cannot allow for good states that its baseline lacks."""
    size, arl0 = analysis.model.baseline, analysis.lead.calibrated.limits.arl0
    if size is None or arl0 is None or size.samples >= family_of(analysis.model).least_for_limits:
        return ()
    name = analysis.data.sample_name
    ends = np.clip(_SOONEST * arl0, 2, size.samples), _RAREST * arl0  # m curves prove no more than 1 in m
    low, high = (f"{float(f'{end:.2g}'):,.0f}" for end in ends)
    opening = f"With a baseline of only {size.samples}, false alarms may come every {low} to {high}"
    return (
        f"{opening} {sample_word(name, several=True)}, not every {arl0:,.0f}. "
        f"Use {_ENOUGH_FOR_RANKS} or more to narrow that.",
    )


def good_news_wordings(analysis: Analysis, account: Account | None) -> tuple[str, ...]:
    """Of a fall in variation that lasts to the latest sample, with nothing else wrong. The fullest first."""
    result, model = analysis.lead, analysis.model
    if account is not None and account.present != "back":
        return _less_scatter(account)
    calming = model.calming(result.data.take(result.positions[-_LATEST:]))
    if calming is None:
        return ()
    latest = f"the last {counted_samples(calming.samples, analysis.data.sample_name)}"
    name = name_and_unit(model.y_names[calming.response])[0]
    name = f"adjusted {name}" if analysis.adjusts else name
    less = f"about {min(round(1 - calming.share, 1), 0.9):.0%} less"
    what = f"has {less} noise" if calming.of_noise else f"varies {less}"
    return (
        f"Good news: in {latest}, {name} {what} than in the baseline. {_RENEW}",
        f"Good news: {latest} vary less. Take a new baseline.",
    )


def _less_scatter(account: Account) -> tuple[str, ...]:
    """Where a chart sees it, and the findings give its size. A gauge that is stuck is no good news."""
    spell, data = account.story.spell, account.analysis.data
    if account.present != "out" or not spell or not all(one.is_clear and one.movements for one in spell):
        return ()
    moved = [one for change in spell for one in (*change.movements, *change.fair_movements)]
    fell = all(one.parameter.role == "sigma" and 0 < one.after < one.before for one in moved)
    if not fell or len(data) < 2 or np.array_equal(data[-1].y, data[-2].y):
        return ()
    return (
        "Less scatter is good news, if the gauge is sound. Take a new baseline, to see smaller faults.",
        "Less scatter is good news: take a new baseline.",
    )
