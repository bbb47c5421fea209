"""A change in sentences."""

from profmon_core.adjusting.following.wording import against_recent
from profmon_core.diagnosis.changes import SURE, Change
from profmon_core.diagnosis.patterns import Pattern
from profmon_core.families import Model
from profmon_core.families.base.parameters import Extent, Movement
from profmon_core.problems import listing, name_and_unit, sentence_case, told_apart
from profmon_core.profiles import Profiles

PATTERN_WORDS: dict[Pattern, str] = {
    "step": "a step",
    "drift": "a drift",
    "isolated": "one odd sample",
    "ended": "a shift that has ended",
}
_EVEN_CHANCE = 0.5
_MOST_MOVEMENTS = 3


def moment(data: Profiles, split: int) -> str:
    return f"before {data.named(data.ids[0])}" if split < 0 else f"after {data.named(data.ids[split])}"


def one_off(change: Change, subject: str) -> str:
    return f"{subject} was{' probably' * (change.odds.get('isolated', 0) < SURE)} a one-off."


def when(
    change: Change, data: Profiles, *, link: str = "", article: str = "", gives_way: bool = False
) -> str:
    """`link` leads on from an earlier change. It `gives_way` to one that will not be told."""
    last, start = data.named(data.ids[change.last]), moment(data, change.start.split)
    if change.pattern == "isolated":
        return one_off(change, f"{link} {last}" if link else sentence_case(last))
    noun = "drift" if change.drifts else "change"
    subject = f"{link} another {noun}" if link else f"{article or ('A' if change.drifts else 'The')} {noun}"
    began = f"{subject}{' probably' * (change.start.chance < _EVEN_CHANCE)} began {start}"
    if change.is_absorbed:
        return f"{began}."
    if change.came_back:
        return f"{began}, and {'probably ' * (change.lasts > 1 - SURE)}ended after {last}."
    if gives_way:
        return f"{began}, and gave way to another after {last}."
    if (level := change.levelled_off) is not None:
        return f"{began}, and levelled off at about {data.named(data.ids[level])}."
    return f"{began}."


def what(change: Change, data: Profiles, model: Model, *, alone: bool, is_over: bool) -> list[str]:
    """`alone` makes one sample the subject, and not the process."""
    sample = data.named(data.ids[change.last]) if alone else None
    came_back = (change.came_back and not change.is_absorbed) or change.pattern == "isolated"
    is_over &= not change.is_absorbed
    extent = Extent(
        len(change.positions), sample, came_back, change.drifts, change.follows and not alone, is_over
    )
    ranked = all(one.reach and not one.curve for one in change.movements)  # a shape's terms are told as one
    if len(change.movements) <= _MOST_MOVEMENTS + 1 or not ranked:
        return against_recent(model.sentences(change.movements, extent), model, data.sample_name)
    clearest = sorted(change.movements, key=lambda one: -abs(one.after - one.before) / one.reach)
    rest = f"{len(clearest) - _MOST_MOVEMENTS} more parameters moved less clearly."
    return against_recent(
        [*model.sentences(clearest[:_MOST_MOVEMENTS], extent), rest], model, data.sample_name
    )


def what_else(change: Change, model: Model) -> list[str]:
    """In one short sentence, without sizes, since the evidence is only fair."""
    clauses = [_fair_clause(one, model) for one in change.fair_movements[:_MOST_MOVEMENTS]]
    return [f"Perhaps {listing(clauses)}."] if clauses else []


def _fair_clause(movement: Movement, model: Model) -> str:
    if (where := movement.where) is None:
        return f"the {movement.parameter.label} also {movement.verb}"
    (name, _), (x_name, unit) = name_and_unit(model.y_names[where.response]), name_and_unit(model.x_names[0])
    longest = max(where.places, key=lambda leg: leg.high - leg.low)
    start, end = told_apart(longest.low, longest.high)
    span = f"at {x_name} {start}" if start == end else f"from {x_name} {start} to {end}"
    branch = f" on the {longest.branch}" if longest.branch else ""
    return f"{name} was also {where.direction} than usual{branch} {span}{unit}"


def start_doubts(change: Change, data: Profiles) -> list[str]:
    (first, last), start = change.start.plausible[[0, -1]].tolist(), change.start
    if first == last:
        return ["No other starting point fits the data nearly as well."]
    earliest, latest = (data.named(data.ids[split + 1]) for split in (first, last))
    span = f"With about 90% confidence, the first sample affected lies between {earliest} and {latest}."
    if start.chance >= _EVEN_CHANCE or start.runner_up is None:
        return [span]
    return [span, f"The next most likely start is {moment(data, start.runner_up)}."]


def pattern_doubts(change: Change, *, has_ended: bool) -> list[str]:
    if not change.odds:
        return []
    if has_ended:
        is_sure = change.odds["isolated"] + change.odds["ended"] >= SURE
        return [] if is_sure else ["That it has ended is likely, but not certain."]
    first, second = sorted(change.odds, key=lambda pattern: -change.odds[pattern])[:2]
    if first in ("isolated", "ended"):
        return ["It is too early to tell whether it will last."]
    if change.pattern is None and change.odds[first] >= SURE:
        return ["It is too early to tell whether it will last."]
    if change.pattern is None:
        return [f"It is too early to tell {PATTERN_WORDS[first]} from {PATTERN_WORDS[second]}."]
    if change.odds[first] < SURE:
        return [f"It is probably {PATTERN_WORDS[first]}, but it could be {PATTERN_WORDS[second]}."]
    return []


def cause_doubts(change: Change, model: Model) -> list[str]:
    if change.rival_cause is None or change.rival_cause in change.perhaps:
        return []
    rival = model.parameter(change.rival_cause).label
    if change.movements:
        return [f"What moved is not certain: it could also be the {rival}."]
    return [f"The likeliest cause so far is the {rival}."]
