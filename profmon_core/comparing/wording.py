"""A comparison in sentences, with the user's names and units."""

import numpy as np

from profmon_core.analysis.status import VerdictState
from profmon_core.analysis.verdict import Verdict
from profmon_core.comparing.comparison import Comparison
from profmon_core.comparing.means import MeanGap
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

TOO_FEW = "too-few-samples"  # a notice for programs; the verdict says it too
_MOST_TOLD = 3  # stretches, or groups, in the verdict itself
_MOST_DETAILS = 12
_ENOUGH_FOR_SPREAD = 15  # samples in each group
_NEARLY_ALL = 0.9  # of the points
_OTHER_RANGE = 0.1  # of the whole range
_PEAKED = 1.3  # times the mean difference, for the largest to be worth telling


def comparison_verdict(found: Comparison) -> Verdict:
    split, words = found.split, _samples(found)
    sizes = [f"{size:,} {_of_group(found, group)}" for group, size in enumerate(split.sizes)]
    details = [f"{sentence_case(words)} compared: {listing(sizes, 8)}."]
    if found.too_small:
        advice = (
            "With so few, even the largest difference could be chance at the 1% level. Take at least five "
            f"{words} in each group, and better ten."
        )
        return Verdict("unsure", _headline(found), (advice,), tuple(details))
    findings, rest = _findings(found)
    details += rest[:_MOST_DETAILS]
    if len(rest) > _MOST_DETAILS:
        details.append(f"Not listed: {counted(len(rest) - _MOST_DETAILS, 'weaker finding')}.")
    details.append(
        "Groups from one process are called different 1% of the time at most, for the whole curve and the "
        f"spread together, if the {words} are independent."
    )
    # A difference may be the good news that was hoped for, so it gets the neutral look and not a signal's.
    state: VerdictState = "unsure" if found.is_doubtful else "waiting" if found.differing else "calm"
    return Verdict(state, _headline(found), tuple(findings), tuple(details))


def _samples(found: Comparison) -> str:
    return sample_word(found.split.data.sample_name, several=True)


def _of_group(found: Comparison, *groups: int) -> str:
    return f"{'for ' if found.split.by else ''}{found.split.name(*groups)}"


def _headline(found: Comparison) -> str:
    split, words = found.split, _samples(found)
    groups = sorted(found.differing) or found.alike
    them, reference = split.name(*groups), split.name(split.reference)
    if not split.by:
        them, reference = f"those {them}" if found.too_small else f"the {words} {them}", "the earlier ones"
    if found.too_small:
        return f"There are too few {words} to compare {them} with {reference}."
    if not found.differing:
        pair = f"between {them} and {reference}" if len(groups) == 1 else f"from {reference} for {them}"
        return f"No difference was found {pair}."
    ending = "s" if split.by and len(groups) == 1 else ""
    verb = f"seem{ending} to differ" if found.is_doubtful else f"differ{ending}"
    return f"{sentence_case(them)} {verb}{'' if found.means.gaps else ' in spread'} from {reference}."


def _findings(found: Comparison) -> tuple[list[str], list[str]]:
    """Those for the verdict, and those for its evidence."""
    gaps, spreads = found.means.gaps, [_spread_sentence(found, gap) for gap in found.spreads.gaps]
    chosen = _first_of_each(gaps)
    rest = [_gap_sentence(found, gap) for gap in gaps if gap not in chosen]
    if gaps:
        groups = [None, *(gap.group for gap in chosen)]
        told = [
            _gap_sentence(found, gap, again=gap.group == last)
            for gap, last in zip(chosen, groups, strict=False)
        ]
        told += spreads[:1] or [_like_spread(found)]
        rest = spreads[1:] + rest
        if found.alike:
            start = f"No difference was found {_of_group(found, *found.alike)}"
            told.append(_could_be_missed(found, start, found.alike))
    elif spreads:
        start = "The mean curves show no difference"
        told = [*spreads[:_MOST_TOLD], _could_be_missed(found, start, found.split.others)]
        rest = spreads[_MOST_TOLD:]
    else:
        told = [_could_be_missed(found, "", found.alike), _like_spread(found)]
    if found.correlation:
        effect = "so larger differences could be missed too"
        if found.differing:
            effect = "so slow wander alone could have given this"
        if not found.is_doubtful:
            effect = "but the largest difference is far more than that explains"
        told.append(f"Successive {_samples(found)} resemble each other, {effect}.")
    return [sentence for sentence in told if sentence], rest


def comparison_notices(found: Comparison) -> tuple[Notice, ...]:
    split, name = found.split, found.split.data.sample_name
    messages, reference = {}, split.name(split.reference)
    if found.correlation:
        messages["serial-correlation"] = (
            f"Each {sample_word(name)} resembles the one before it (serial correlation "
            f"{found.correlation:.2f}), so the risk of a false difference is above 1%, and the band is too "
            f"narrow. {'Let the groups take turns, or take' if split.by else 'Take'} {_samples(found)} that "
            "lie further apart in time."
        )
    if found.too_small:
        messages[TOO_FEW] = (
            f"With only {counted_samples(len(split.data), name)} in {counted(len(split.values), 'group')}, "
            "the test cannot reach 1%."
        )
    if split.reference:
        messages["other-reference"] = (
            f"The groups are compared with {reference}, since {split.name(0)} is too small for that."
        )
    if found.apart:
        messages["no-common-x"] = (
            f"Nothing could be compared {_of_group(found, *found.apart)}, since {reference} has no readings "
            "at the same x."
        )
    messages["different-ranges"] = _ranges(found)
    own = [Notice(code, message) for code, message in messages.items() if message]
    return (*own, *split.notices, *found.readings.notices)


def _ranges(found: Comparison) -> str:
    """Where the groups' curves mostly start or end at other x. The test is blind to that."""
    split, (name, unit) = found.split, name_and_unit(found.readings.x_name)
    if len(split.data.x_names) > 1:
        return ""
    x, starts = split.data.x[:, 0], split.data.offsets[:-1]
    ends = np.column_stack([np.minimum.reduceat(x, starts), np.maximum.reduceat(x, starts)])
    low, usual, high = np.array(
        [np.quantile(ends[split.codes == i], [0.1, 0.5, 0.9], axis=0) for i in range(len(split.values))]
    ).swapaxes(0, 1)
    clear = (low.max(axis=0) > usual.min(axis=0)) | (high.min(axis=0) < usual.max(axis=0))
    if not (clear & (np.ptp(usual, axis=0) > _OTHER_RANGE * np.ptp(usual)) & (split.sizes.min() >= 5)).any():
        return ""
    ranges = [
        f"{_x(found, first)} to {_x(found, last)}{unit} {_of_group(found, group)}"
        for group, (first, last) in enumerate(usual.tolist())
    ]
    return (
        f"The groups cover different ranges of {name}: typically {listing(ranges, 4)}. They are compared "
        "only where both have readings."
    )


def response_words(found: Comparison, response: int) -> tuple[str, str]:
    """Its name, and the unit that follows a difference."""
    data = found.split.data
    name, unit = name_and_unit(data.y_names[response])
    if data.trials is not None:
        return f"the rate of {data.event or name}", " percentage points"
    return (f"{name} per {data.exposure_name}", "") if data.exposure_name else (name, unit)


def _first_of_each(gaps: list[MeanGap]) -> list[MeanGap]:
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
    return sentence_case(_of_group(found, group))


def _gap_sentence(found: Comparison, gap: MeanGap, *, again: bool = False) -> str:
    """`again` says that the sentence before it has named the group."""
    name, direction = response_words(found, gap.response)[0], "higher" if gap.size > 0 else "lower"
    start, place = (
        f"{'Also' if again else _subject(found, gap.group)}, {name} is",
        _place(found, gap.first, gap.last),
    )
    if gap.flanked:
        amount = _amount(found, gap.response, gap.size)
        return f"{start} about {amount} {direction} {place}, relative to the curve beside it."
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
        if np.isfinite(bound) and found.split.sizes.min() >= _ENOUGH_FOR_SPREAD:
            return f"The {_samples(found)} scatter too unevenly to compare the spread."
        return f"There are too few {_samples(found)} to compare the spread."
    size = f"{rounded(bound)} times" if bound >= 1.95 else f"{rounded(100 * (bound - 1))}%"
    return f"No difference in spread was found, though one of up to {size} could have been missed."


def _could_be_missed(found: Comparison, start: str, groups: list[int]) -> str:
    """`start` says that nothing was found, unless the headline has."""
    count, sizes = len(found.split.data.y_names), []
    for response in range(min(count, _MOST_TOLD)):
        level, point = found.means.bounds(response, groups)
        if not point:
            continue
        name = response_words(found, response)[0]
        size = f"{_amount(found, response, level, slice(None))} in the level of {name}"
        sizes.append(
            f"{size}, or {_amount(found, response, point)} at a typical point,"
            if count == 1 and not found.means.gaps
            else size
        )
    if not sizes:
        return f"{start}." if start else ""
    subject = f"{start}, though one" if start else "A difference"
    return f"{subject} of up to {listing(sizes)} could have been missed."
