"""Which conditions a baseline can be adjusted for, and which of its samples can show their effects."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from profmon_core.adjusting.conditions.regression import SELDOM, ResponseFit
from profmon_core.adjusting.conditions.terms import LEAST_IN_CATEGORY, Condition, number_of, values_of
from profmon_core.arrays import Flags, Floats
from profmon_core.families.base.column_order import KIND_WORDS
from profmon_core.labels import label_text
from profmon_core.problems import InputError, Notice, Remedy, counted, counted_samples, sample_word
from profmon_core.profiles import Profiles
from profmon_core.quotes import quoted, quoted_listing
from profmon_core.reading import names

OPTION = "adjust_for"

_SAMPLES_A_TERM = 3
_FEWEST_SAMPLES = 8
_MOST_TERMS = 40
_LEAST_LEARNT = 0.7  # of the samples that have a value
_BEND_BY_CHANCE = 0.02  # a needless bend only widens an extrapolation, and a missed one makes it signal
_DUPLICATE = 0.995  # the share of one term that others explain


def _refusal(message: str) -> InputError:
    return InputError(message, Remedy(OPTION))


def conditions_of(data: Profiles, asked: Sequence[str]) -> tuple[list[Condition], Flags]:
    """In their simplest forms, with the samples to fit. Raises `InputError` for any that cannot serve."""
    if data.counts_events:
        raise _refusal(
            f"Only measured curves can be adjusted for conditions, and these are {KIND_WORDS[data.kind]}. "
            "Give a condition that is a number as a further x, or chart each category on its own."
        )
    labels = dict.fromkeys(_label(data, name) for name in asked)
    kept = np.ones(len(data), dtype=bool) & (data.sizes > 0)
    while True:  # leaving a sample out for one condition may leave too few in a category of another
        own = data.take(np.flatnonzero(kept))
        conditions = [_condition(own, name) for name in labels]
        seen = np.all([[*map(one.has_seen, values_of(own, one.name))] for one in conditions], axis=0)
        if seen.all():
            break
        if not seen.any():
            raise _refusal(f"No baseline sample has all of {quoted_listing([*labels])}. Adjust for fewer.")
        kept[kept.copy()] = seen
    _check_size(own, conditions)
    _check_apart(own, conditions)
    return conditions, kept


def _label(data: Profiles, name: str) -> str:
    if len(found := names.matches(name, list(data.labels))) == 1:
        return found[0]
    others = f"Choose from {quoted_listing([*data.labels])}." if data.labels else "Add such a column."
    raise _refusal(
        f"These samples have no label {quoted(name)} to adjust for. A condition is a column with one value "
        f"for each {sample_word(data.sample_name)}. {others}"
    )


def _condition(data: Profiles, label: str) -> Condition:
    values, name = values_of(data, label), quoted(label)
    given = [value for value in values if value is not None]
    distinct = [*dict.fromkeys(map(label_text, given))]
    if not given:
        raise _refusal(f"{name} is empty in the whole baseline. Fill it in, or leave it out.")
    condition = Condition.of(label, values)
    if condition and sum(map(condition.has_seen, given)) >= _LEAST_LEARNT * len(given):
        return condition
    samples = counted_samples(len(given), data.sample_name)
    commonest = max(distinct, key=[*map(label_text, given)].count) if len(distinct) <= _MOST_TERMS else ""
    if len(distinct) == 1 or sum(label_text(one) == commonest for one in given) >= _LEAST_LEARNT * len(given):
        raise _refusal(
            f"{name} is {quoted(commonest)} in {'' if len(distinct) == 1 else 'nearly '}the whole baseline, "
            "so nothing shows its effect. Leave it out, or take a baseline in which it varies."
        )
    if len(distinct) > _LEAST_LEARNT * len(given):
        raise _refusal(
            f"{name} has {len(distinct):,} different values in {samples}, such as {quoted(distinct[0])}, "
            "so it names samples as an id does. Adjust for a plain number, or for a category that many "
            "samples share."
        )
    raise _refusal(
        f"{name} has {len(distinct):,} categories, which is too many for a baseline of {samples}: each needs "
        f"at least {LEAST_IN_CATEGORY}. Take a longer baseline, or join categories that are alike."
    )


def has_room(samples: int, conditions: Sequence[Condition]) -> bool:
    width = sum(one.width for one in conditions)
    return width <= _MOST_TERMS and samples >= _samples_needed(width)


def _samples_needed(width: int) -> int:
    return max(_SAMPLES_A_TERM * (width + 1), _FEWEST_SAMPLES)


def _check_size(data: Profiles, conditions: Sequence[Condition]) -> None:
    if has_room(len(data), conditions):
        return
    width, listed = sum(one.width for one in conditions), quoted_listing([one.name for one in conditions])
    if width > _MOST_TERMS:
        raise _refusal(
            f"Adjusting for {listed} takes {counted(width, 'effect')}, and profmon learns {_MOST_TERMS} at "
            "most. Join categories that are alike, or adjust for fewer conditions."
        )
    raise _refusal(
        f"Adjusting for {listed} needs a baseline of at least {_samples_needed(width)} samples with "
        f"{'these values' if conditions[1:] else 'that value'}, and this one has {len(data)}. "
        "Take a longer one."
    )


def raw_terms(data: Profiles, conditions: Sequence[Condition]) -> Floats:
    """Samples × terms, of samples whose values the conditions have seen."""
    columns = [np.array([one.terms(value) for value in values_of(data, one.name)]) for one in conditions]
    return np.hstack([np.zeros((len(data), 0)), *columns])


def centred_terms(data: Profiles, conditions: Sequence[Condition]) -> Floats:
    terms = raw_terms(data, conditions)
    return terms - terms.mean(axis=0)


def are_apart(terms: Floats) -> bool:
    """Whether no centred term follows from the others."""
    unit = terms / (np.linalg.norm(terms, axis=0) + 1e-300)
    return bool(np.linalg.eigvalsh(unit.T @ unit)[0] > (1 - _DUPLICATE) / 2)


def _check_apart(data: Profiles, conditions: Sequence[Condition]) -> None:
    for group in (*combinations(conditions, 2), conditions) if conditions[1:] else ():
        if not are_apart(centred_terms(data, group)):
            raise _refusal(
                f"In the baseline, {quoted_listing([one.name for one in group])} change together, so their "
                "effects cannot be told apart. Leave one of them out."
            )


def supported_forms(
    data: Profiles, simplest: Sequence[Condition], fits: Sequence[ResponseFit]
) -> list[Condition]:
    """A number gets a bend, or becomes categories, where that predicts held-out samples better."""
    conditions = list(simplest)
    for place, condition in enumerate(simplest):
        for form in condition.richer_forms(values_of(data, condition.name)):
            tried = [*conditions[:place], form, *conditions[place + 1 :]]
            fewer, more = centred_terms(data, conditions), centred_terms(data, tried)
            level = (_BEND_BY_CHANCE if form.bends else SELDOM) / len(fits)
            possible = has_room(len(data), tried) and are_apart(more)
            if possible and any(one.supports(fewer, more, level) for one in fits):
                conditions = tried
    return conditions


def counts_samples(data: Profiles, name: str) -> bool:
    """Whether the label only ever rises or only falls, as a serial number or a clock does."""
    numbers = [one for one in map(number_of, values_of(data, name)) if one is not None]
    steps = np.diff(numbers)
    return len(steps) > 1 and bool((steps > 0).all() or (steps < 0).all())


def baseline_notices(data: Profiles, conditions: Sequence[Condition], kept: Flags) -> list[Notice]:
    notices = []
    if len(lacking := np.flatnonzero(~kept & (data.sizes > 0))):
        either = " or ".join(quoted(one.name) for one in conditions)
        message = (
            f"Left out of the baseline: {data.named(*(data.ids[at] for at in lacking))}. "
            f"{either} is missing there, lies far from the other values, or is a category with fewer than "
            f"{LEAST_IN_CATEGORY} samples. Fill it in or correct it."
        )
        notices.append(Notice("condition-left-out", message))
    for one in conditions:
        if not one.categories and counts_samples(data, one.name):
            message = (
                f"{quoted(one.name)} moves one way through the whole baseline, as an id or a clock does, "
                "so any drift is taken for its effect. If it goes on like that, later samples will soon be "
                f"too far from {one.span} to be judged. Take a baseline that covers its whole range."
            )
            notices.append(Notice("condition-counts-up", message))
    return notices
