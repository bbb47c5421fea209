"""A comparison in sentences, with the user's names and units."""

import numpy as np

from profmon_core.analysis.verdict import Verdict
from profmon_core.comparing.comparison import Comparison
from profmon_core.comparing.means import Gap
from profmon_core.comparing.spreads import SpreadGap
from profmon_core.problems import (
    Notice,
    counted,
    counted_samples,
    listing,
    name_and_unit,
    rounded,
    sample_word,
    sentence_case,
)

_MOST_TOLD = 3  # stretches, or groups, in the verdict itself
_MOST_DETAILS = 12
_NEARLY_ALL = 0.9  # of the points
_PEAKED = 1.3  # times the mean difference, for the largest to be worth telling


def comparison_verdict(found: Comparison) -> Verdict:
    split, differing = found.split, found.differing
    reference, words = split.name(split.reference), sample_word(split.data.sample_name, several=True)
    sizes = [
        f"{size:,} {'for ' if split.by else ''}{split.short_name(i)}" for i, size in enumerate(split.sizes)
    ]
    details = [f"{sentence_case(words)} compared: {listing(sizes, 8)}."]
    if found.too_small:
        headline = (
            f"There are too few {words} to tell whether {split.name(*split.others)} and {reference} differ."
        )
        advice = f"With so few, even the largest difference could be chance at the 1% level. Take at least five {words} in each group, and better ten."
        return Verdict("unsure", headline, (advice,), tuple(details))
    gaps, spread_gaps = found.means.gaps, found.spreads.gaps
    told = _first_of_each(gaps)
    findings = [_gap_sentence(found, gap) for gap in told]
    rest = [_gap_sentence(found, gap) for gap in gaps if gap not in told]
    if not gaps:
        findings.append(_could_be_missed(found))
    spreads = [_spread_sentence(found, gap) for gap in spread_gaps]
    findings = [*findings, *spreads[:1]] if gaps else [*spreads[:_MOST_TOLD], *findings]
    rest += spreads[1 if gaps else _MOST_TOLD :]
    if not spreads:
        findings.append(_like_spread(found))
    details += rest[:_MOST_DETAILS]
    if len(rest) > _MOST_DETAILS:
        details.append(f"There are {len(rest) - _MOST_DETAILS:,} weaker findings too.")
    if differing and (alike := [group for group in split.others if group not in differing]):
        findings.append(f"No difference was found for {split.name(*alike)}.")
    details.append(
        "Groups from one process are called different 1% of the time at most, for the whole curve and the "
        f"spread together, if the {words} are independent."
    )
    if not differing:
        headline = f"No difference was found between {split.name(*split.others)} and {reference}."
        if len(split.others) > 1:
            headline = f"No difference from {reference} was found for {split.name(*split.others)}."
        if found.correlation:
            findings.append(
                f"Successive {words} resemble each other, so larger differences could be missed too."
            )
        return Verdict("waiting", headline, tuple(findings), tuple(details))
    verb = ("seem" if len(differing) > 1 else "seems") + " to differ" if found.correlation else ""
    verb = verb or ("differ" if len(differing) > 1 else "differs")
    what = "" if gaps else " in spread"
    headline = f"{sentence_case(split.name(*sorted(differing)))} {verb}{what} from {reference}."
    if found.correlation:
        findings.append(
            f"Successive {words} resemble each other, so slow wander alone could have given this."
        )
    return Verdict("unsure" if found.correlation else "signal", headline, tuple(findings), tuple(details))


def comparison_notices(found: Comparison) -> tuple[Notice, ...]:
    split, notices = found.split, [*found.split.notices, *found.readings.notices]
    name = split.data.sample_name
    if found.correlation:
        fix = "Let the groups take turns, or take" if split.by else "Take"
        message = (
            f"Each {sample_word(name)} resembles the one before it (correlation {found.correlation:.2f}), so "
            f"the risk of a false difference is above 1%, and the band is too narrow. {fix} "
            f"{sample_word(name, several=True)} that lie further apart in time."
        )
        notices.append(Notice("serial-correlation", message))
    if found.too_small:
        message = f"With only {counted_samples(len(split.data), name)} in {counted(len(split.values), 'group')}, no test can reach 1%."
        notices.append(Notice("too-few-samples", message))
    if split.reference:
        message = f"The groups are compared with {split.name(split.reference)}, since {split.name(0)} is too small for that."
        notices.append(Notice("other-reference", message))
    if apart := [one for one in split.others if np.isnan(found.means.band(one, 0)[0]).all()]:
        message = f"Nothing could be compared for {split.name(*apart)}, which shares no x with {split.name(split.reference)}."
        notices.append(Notice("no-common-x", message))
    x = split.data.x[:, 0]
    if found.readings.x_name in split.data.x_names and not found.readings.loop:
        ends = np.array(
            [
                (own.min(), own.max())
                for i in range(len(split.values))
                for own in [x[split.codes[split.data.owners] == i]]
            ]
        )
        if np.ptp(ends, axis=0).max() > 0.25 * np.ptp(x):
            unit = name_and_unit(found.readings.x_name)[1]
            ranges = [
                f"{_number(low)} to {_number(high)}{unit} for {split.short_name(i)}"
                for i, (low, high) in enumerate(ends)
            ]
            message = f"The groups cover different ranges: {listing(ranges, 4)}. Only what two groups share is compared."
            notices.append(Notice("different-ranges", message))
    return tuple(notices)


def response_words(found: Comparison, response: int) -> tuple[str, str]:
    """Its name, and the unit that follows a difference."""
    data = found.split.data
    name, unit = name_and_unit(data.y_names[response])
    if data.trials is not None:
        return f"the rate of {data.event or name}", " percentage points"
    return (f"{name} per {data.exposure_name}", "") if data.exposure_name else (name, unit)


def _first_of_each(gaps: list[Gap]) -> list[Gap]:
    """Each group's strongest stretch, and then each response's, before any has a second."""

    def repeats(place: int) -> tuple[bool, bool]:
        earlier = [gap.response for gap in gaps[:place] if gap.group == gaps[place].group]
        return bool(earlier), gaps[place].response in earlier

    return [gaps[place] for place in sorted(range(len(gaps)), key=repeats)[:_MOST_TOLD]]


def _number(x: float) -> str:
    return f"{x:,.6g}".replace("-", "−")


def _x(found: Comparison, x: float) -> str:
    """To about a thousandth of the range."""
    span = float(np.ptp(found.readings.x))
    on_a_scale = span and abs(x) > span / 100  # doses may lie close to 0
    return _number(round(x, 3 - int(np.log10(2 * span) // 1)) + 0.0 if on_a_scale else float(f"{x:.3g}"))


def _place(found: Comparison, first: int, last: int) -> str:
    name, unit = name_and_unit(found.readings.x_name)
    legs = [
        (
            f"at {name} = {_x(found, low)}"
            if low == high
            else f"for {name} from {_x(found, low)} to {_x(found, high)}"
        )
        + unit
        + (f" on the {branch}" if branch else "")
        for branch, low, high in found.readings.legs(first, last)
    ]
    return listing(legs, 3)


def _amount(found: Comparison, response: int, size: float, points: slice | None = None) -> str:
    """With `points`, also as a share of the reference's level there, where that means something."""
    unit, is_share = response_words(found, response)[1], found.split.data.trials is not None
    amount = rounded(abs(size) * (100 if is_share else 1)) + unit
    if points is None or is_share or "°" in unit or "%" in unit:
        return amount
    usual = found.means.moments.mean[found.split.reference, response, points]
    level = abs(float(np.nanmean(usual)))
    if level <= abs(size) or level < 0.9 * np.nanmean(np.abs(usual)):
        return amount
    return f"{amount} ({rounded(100 * abs(size) / level)}%)"


def _subject(found: Comparison, group: int) -> str:
    return sentence_case(f"{'for ' if found.split.by else ''}{found.split.short_name(group)}")


def _gap_sentence(found: Comparison, gap: Gap) -> str:
    name, direction = response_words(found, gap.response)[0], "higher" if gap.size > 0 else "lower"
    start, place = f"{_subject(found, gap.group)}, {name} is", _place(found, gap.first, gap.last)
    if gap.flanked:
        return f"{start} about {_amount(found, gap.response, gap.size)} {direction} {place}, relative to the curve beside that."
    difference, margin = found.means.band(gap.group, gap.response)
    own = np.sign(gap.size) * difference[gap.points]
    if len(own) > 1 and np.isfinite(own).sum() >= _NEARLY_ALL * np.isfinite(difference).sum():
        place = "over the whole curve" if np.isfinite(own).sum() == np.isfinite(difference).sum() else place
    sentence = f"{start} about {_amount(found, gap.response, gap.size, gap.points)} {direction} {place}"
    peak = int(np.nanargmax(own))
    # The largest of many noisy differences is mostly noise.
    if own[peak] > _PEAKED * abs(gap.size) and own[peak] - margin[gap.points][peak] / 2 > abs(gap.size):
        at = _place(found, gap.first + peak, gap.first + peak)
        sentence += f", and up to {_amount(found, gap.response, own[peak])} {at}"
    return f"{sentence}."


def _spread_sentence(found: Comparison, gap: SpreadGap) -> str:
    response, first, last, rough = gap.scatter
    name, start = response_words(found, response)[0], _subject(found, gap.group)
    how = (" from point to point" if rough else "") if gap.whole else f" {_place(found, first, last)}"
    if not 1e-3 < gap.ratio < 1e3:
        return f"{start}, the spread of {name}{how} is far {'larger' if gap.ratio > 1 else 'smaller'}."
    if gap.ratio >= 1.95:
        return f"{start}, the spread of {name}{how} is about {rounded(gap.ratio)} times as large."
    change = f"{rounded(100 * abs(gap.ratio - 1))}% {'larger' if gap.ratio > 1 else 'smaller'}"
    return f"{start}, the spread of {name}{how} is about {change}."


def _like_spread(found: Comparison) -> str:
    bound = found.spreads.bound
    if not (found.spreads.overall > 0).any():
        return "The curves within each group do not vary."
    if not bound < 10:
        return f"There are too few {sample_word(found.split.data.sample_name, several=True)} to compare the spread."
    size = f"{rounded(bound)} times" if bound >= 1.95 else f"{rounded(100 * (bound - 1))}%"
    return f"No difference in spread was found, though one of up to {size} could have been missed."


def _could_be_missed(found: Comparison) -> str:
    count, sizes = len(found.split.data.y_names), []
    for response in range(min(count, _MOST_TOLD)):
        level, point = found.means.bounds(response)
        name, whole = response_words(found, response)[0], _amount(found, response, level, slice(None))
        sizes.append(
            f"{whole} in the level of {name}, or {_amount(found, response, point)} at a typical point"
            if count == 1
            else f"{whole} in the level of {name}"
        )
    start = "The mean curves show no difference, though one" if found.spreads.gaps else "A difference"
    return f"{start} of up to {listing(sizes)}{',' if count == 1 else ''} could have been missed."
