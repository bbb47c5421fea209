"""A study in sentences and table cells."""

import math
from typing import NamedTuple

from profmon_core.analysis import Verdict
from profmon_core.charts.monitoring import CalibratedChart
from profmon_core.design.comparison import Curve, Study
from profmon_core.design.question import DesignQuestion
from profmon_core.design.recommendation import Recommendation
from profmon_core.design.trials import Trial
from profmon_core.problems import counted, listing
from profmon_core.runlength.simulation import RunLengths

_HARDLY_BETTER = 0.5  # of the in-control ARL
QUANTILES = (0.1, 0.5, 0.9)


def answer(found: Study) -> Verdict:
    """The recommendation of a finished study."""
    question, advice = found.question, found.recommendation
    change = question.shift.in_both_units(question.model)
    if advice is None:
        why = f"With every chart that could be chosen, some simulated runs never signalled {change}."
        fix = "Try a larger shift, more points in a sample or a lower in-control ARL."
        return Verdict("waiting", "No chart can be recommended.", (why,), (fix,))
    best, arl0 = advice.best, found.question.settings.arl0
    finding = (
        f"It signals {change} after {samples(best.lengths.arl)} samples on average, "
        f"with one false alarm in {arl0:,.0f}."
    )
    details = (
        _limit(best.calibrated),
        _too_small(best, arl0),
        _ties(advice),
        _usual_choice(found, advice),
        _passed_over(found, advice),
        _sampling(found),
        _baseline(found),
    )
    headline = f"Recommended: {best.calibrated.title}."
    return Verdict("waiting", headline, (finding,), tuple(filter(None, details)))


def samples(value: float) -> str:
    return f"{value:,.{0 if value >= 100 else 1 if value >= 2 else 2}f}"


def _average(lengths: RunLengths) -> str:
    return lengths.describe() if lengths.is_lower_bound else samples(lengths.arl)


def _limit(calibrated: CalibratedChart) -> str:
    values = [f"{value:.4g}" for value in calibrated.limits.values]
    return f"{'Its limit is' if len(values) == 1 else 'Its limits are'} {listing(values)}."


def _too_small(best: Trial, arl0: float) -> str | None:
    if best.lengths.arl < _HARDLY_BETTER * arl0:
        return None
    return "That is hardly sooner than a false alarm: a shift this small needs more points in a sample."


def _ties(advice: Recommendation) -> str | None:
    if not advice.ties:
        return None
    names = [_name(one) for one in advice.ties]
    return f"{listing(names, 3)} {'ties' if len(names) == 1 else 'tie'} with it within simulation error."


def _name(one: Trial) -> str:
    return one.calibrated.title.replace(", λ", " at λ")


def _usual_choice(found: Study, advice: Recommendation) -> str | None:
    usual = found.curves[0].at_shift
    if usual in (advice.best, *advice.ties):
        return None
    if usual.calibrated.chart.name == advice.best.calibrated.chart.name:
        return f"At λ = {found.question.smoothing:g} it takes {_average(usual.lengths)}."
    return f"{_name(usual)}, the all-round chart, takes {_average(usual.lengths)}."


def _passed_over(found: Study, advice: Recommendation) -> str | None:
    if not advice.quicker:
        return None
    quickest = advice.quicker[0]
    reason = found.question.passed_over(type(quickest.calibrated.chart))
    return f"{_name(quickest)} takes only {_average(quickest.lengths)}, but {reason}."


def _sampling(found: Study) -> str | None:
    lengths = found.sampling[0].lengths if found.sampling else None
    if lengths is None or lengths.time_to_signal is None or lengths.is_lower_bound:
        return None
    timing = lengths.time_to_signal
    return (
        f"With variable sampling the signal comes after {samples(timing.mean)} usual intervals, "
        f"against {samples(timing.fixed)} with fixed sampling."
    )


def _baseline(found: Study) -> str | None:
    size = found.question.model.baseline
    if size is None:
        return None
    estimated = f"estimated from {counted(size.samples, 'sample')}"
    if found.question.widens:
        return f"The model is {estimated}, so the charts are ranked at the wider limits that Monitor uses."
    return (
        f"The limits treat the model as known, but it is {estimated}, so false alarms will come more often."
    )


def calm_arl(question: DesignQuestion) -> str:
    """What the curves' limits share, as the end of a sentence."""
    arl0 = f"an in-control ARL of {question.settings.arl0:,.0f}"
    if not question.widens:
        return f"every chart has {arl0}."
    return (
        f"the limits are Monitor's: {question.settings.guarantee:.0%} of baselines this size reach {arl0}. "
        "The curves take the estimate for the true model, so with no shift they lie higher."
    )


class Spread(NamedTuple):
    """A curve's run lengths at the shift, as cells. What cut-off runs leave unknown is given as a bound."""

    arl: str
    sdrl: str
    quantiles: tuple[str, ...]
    caught: str
    false_alarm: str


def spread(curve: Curve, within: int) -> Spread:
    lengths = curve.at_shift.lengths
    return Spread(
        lengths.describe(),
        "unknown" if lengths.is_lower_bound else samples(lengths.sdrl),
        tuple(_quantile(lengths, share) for share in QUANTILES),
        _chance(lengths, within),
        _false_alarm(curve, within),
    )


def _false_alarm(curve: Curve, within: int) -> str:
    limits = curve.at_shift.calibrated.limits
    if not (limits.guarantee and limits.arl0):
        return _chance(curve.points[0], within)
    # The curve's runs take the estimate for the truth, and would promise too few false alarms.
    chance = 1 - (1 - 1 / limits.arl0) ** within
    return _extreme(chance) or f"about {chance:.0%}"


def _extreme(chance: float) -> str | None:
    return "under 1%" if chance < 0.01 else "over 99%" if chance > 0.99 else None


def _quantile(lengths: RunLengths, share: float) -> str:
    reached = share <= 1 - lengths.capped / lengths.runs
    return f"{'' if reached else 'more than '}{lengths.quantile(share):,}"


def _chance(lengths: RunLengths, within: int) -> str:
    chance = lengths.chance_within(within)
    if lengths.is_lower_bound and within > lengths.lengths.max():
        return f"at least {chance:.0%}"
    return _extreme(chance) or f"{chance:.1%} ± {100 * math.sqrt(chance * (1 - chance) / lengths.runs):.1f}"


class Timing(NamedTuple):
    """Variable beside fixed sampling, as cells."""

    warning: str
    time: str
    fixed_time: str
    samples: str
    fixed_samples: str


def timing(one: Trial) -> Timing:
    intervals, lengths, times = one.calibrated.limits.intervals, one.lengths, one.lengths.time_to_signal
    assert intervals is not None and times is not None
    values = (times.mean, times.fixed, times.samples, lengths.arl)
    if lengths.is_lower_bound:
        return Timing(f"{intervals.warning:.4g}", *(f"more than {int(value):,}" for value in values))
    time, *others = (f"{value:,.2f}" for value in values)
    return Timing(f"{intervals.warning:.4g}", f"{time} ± {times.se:.2f}", *others)


def limit_cells(calibrated: CalibratedChart) -> tuple[str, str, str]:
    """The limits, the in-control ARL that they give, and how they were found."""
    limits, watched = calibrated.limits, [*map(calibrated.chart.watched, calibrated.chart.statistics)]
    if limits.runs:
        return (
            ", ".join(
                [f"{limits.values[0]:.4f} ± {limits.limit_se:.4f}", *(f"{h:.4f}" for h in limits.values[1:])]
            ),
            f"{limits.arl0:,.1f} ± {limits.se:.1f}",
            f"Simulation, {limits.runs:,} runs",
        )
    names = [f" ({words.partition(' (')[0]})" if len(watched) > 1 else "" for words in watched]
    values = ", ".join(f"{value:.4f}{name}" for value, name in zip(limits.values, names, strict=True))
    arl0 = f"about {limits.arl0:,.0f}" if limits.method == "published" else f"{limits.arl0:,.1f}"
    return values, arl0, limits.method[0].upper() + limits.method[1:]
