"""Changes to a monitor's rules: what they are learnt from, and what the log says of them."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple, TypeVar

from profmon_core.analysis import Analysis
from profmon_core.problems import InputError, listing
from profmon_core.profiles import Profiles
from profmon_core.quotes import quoted
from profmon_core.rules import (
    Rule,
    SpecificationRule,
    TaughtFaults,
    ToleranceRule,
    findings_of,
    taught_among,
)
from profmon_core.rules.taught.marks import Marks, examples_among
from profmon_core.store.additions import entry_of
from profmon_core.store.history import History
from profmon_core.store.ledger import Rows
from profmon_core.store.records import Act, Edition
from profmon_core.store.texts import storable

_MOST_GOOD = 500
_MOST_LOGGED = 50  # ids of one fault
_MOST_CAUSED = 10  # examples from one acknowledgement, so that one long spell does not outweigh all others
_ACTS: dict[str, Act] = {ToleranceRule.name: "tolerances", TaughtFaults.name: "taught"}

AnyRule = TypeVar("AnyRule", bound=Rule)


class Revision(NamedTuple):
    """A change to one rule, worked out and not yet stored."""

    name: str
    form: dict[str, Any] | None
    words: str
    examples: tuple[str, ...] = ()  # the samples that it teaches

    def rows(self, start: int, samples: int, by: str | None) -> Rows:
        entry = entry_of(samples, _ACTS.get(self.name, "rule"), storable(self.words), by)
        return Rows(log=[entry], rules=[Edition(start=start, name=self.name, rule=self.form)])


def _revision(name: str, before: Rule | None, after: Rule | None, data: Profiles) -> Revision | None:
    """None if nothing differs. It refuses a rule that cannot judge these columns."""
    form = None if after is None else after.file_form()
    if form == (None if before is None else before.file_form()):
        return None
    findings_of(filter(None, [after]), data[-1:])
    return Revision(name, form, _change_in_words(before, after, data[:0]))


def revision(
    history: History, kind: type[AnyRule], change: Callable[[AnyRule | None], AnyRule | None]
) -> Revision | None:
    before = next((rule for rule in history.rules if isinstance(rule, kind)), None)
    return _revision(kind.name, before, change(before), history.data)


def first_rows(analysis: Analysis, samples: int, by: str | None) -> Rows:
    """The rules of a new monitor, which judge the samples that are saved with it too."""
    given = [
        rule
        for rule in analysis.rules
        if not isinstance(rule, SpecificationRule) and rule != rule.for_model(analysis.model)
    ]
    revisions = filter(None, (_revision(rule.name, None, rule, analysis.data) for rule in given))
    rows = [one.rows(0, samples, by) for one in revisions]
    return Rows(log=[own.log[0] for own in rows], rules=[own.rules[0] for own in rows])


def good_samples(history: History) -> Profiles:
    """The latest baseline's. Where the model was given, the first that were ok and gave no signal."""
    if (baseline := history.periods[-1].baseline()) is not None:
        return history.data.take(baseline.positions_in(history.data, history.periods[-1].baseline_span))
    signals = {sample for result in history.results for sample in result.signals}
    good: list[int] = []
    for period in history.periods:
        for start in period.span[::_MOST_GOOD]:
            if len(good) < _MOST_GOOD:
                span = range(start, min(start + _MOST_GOOD, period.span.stop))
                judged = zip(span, period.rulings(span), strict=True)
                good += [
                    at for at, own in judged if own.result == "ok" and history.data.ids[at] not in signals
                ]
    return history.data.take(good[:_MOST_GOOD])


def lesson(history: History, examples: Mapping[str, str]) -> Revision | None:
    """The monitor's taught faults, with these samples as further examples."""
    if not examples:
        return None
    has_baseline = history.periods[-1].record.baseline is not None
    marks = Marks(history.data, examples, good_samples(history), has_baseline)
    found = revision(history, TaughtFaults, marks.taught)
    return found and found._replace(examples=tuple(examples))


def lesson_of_cause(history: History, fault: str, seen: int, only: Collection[str] | None) -> Revision | None:
    examples = {one: fault for one in samples_of_signal(history, seen) if only is None or one in only}
    try:
        return lesson(history, examples)
    except InputError as error:
        raise InputError(f"{error} To acknowledge without teaching, leave the cause empty.") from None


def samples_of_signal(history: History, seen: int | None = None) -> list[str]:
    """The examples that naming the cause of the open signals would teach.

    A chart remembers, so it signals at good samples too. Only those are taken that are not ok on their own.
    """
    stop = len(history.data) if seen is None else history.numbering.shown(seen)
    signals = [place for place in history.open_signals if place < stop]
    if not signals:
        return []
    span = range(signals[0], signals[-1] + 1)
    judged = dict(zip(span, history.periods[-1].rulings(span), strict=True))
    data, taught = history.data, taught_among(history.rules)
    odd = [data.ids[at] for at in signals if judged[at].result in ("unusual", "bad") and data.sizes[at]]
    known = examples_among(taught, data)
    return [sample for sample in odd if sample not in known][:_MOST_CAUSED]


def _change_in_words(before: Rule | None, after: Rule | None, columns: Profiles) -> str:
    rules = [rule for rule in (before, after) if rule is not None]
    if isinstance(rules[0], ToleranceRule):
        said = _tolerance_changes(*(_tolerances_in_words(rule, columns) for rule in (before, after)))
    elif isinstance(rules[0], TaughtFaults):
        said = _teaching_changes(*(taught_among(filter(None, [rule])) for rule in (before, after)))
    else:
        said = []
    return " ".join(said) or ("Removed." if after is None else "Changed.")


def _tolerances_in_words(rule: Rule | None, columns: Profiles) -> dict[str, str]:
    measured = rule.measure(columns) if isinstance(rule, ToleranceRule) else ()
    return {one.tolerance.name: f"{one.description}, {one.limits}" for one in measured}


def _tolerance_changes(before: dict[str, str], after: dict[str, str]) -> list[str]:
    said = [f"Removed {quoted(name)}: {words}." for name, words in before.items() if name not in after]
    for name, words in after.items():
        if name not in before:
            said.append(f"Added {quoted(name)}: {words}.")
        elif words != before[name]:
            said.append(f"Changed {quoted(name)} to {words}. It was {before[name]}.")
    return said


def _teaching_changes(before: TaughtFaults | None, after: TaughtFaults | None) -> list[str]:
    old, new = (one.examples if one else {} for one in (before, after))
    if before and after and old != new and old.keys() == new.keys():
        for gone in set(old.values()) - set(new.values()):
            if len(names := {new[sample] for sample in old if old[sample] == gone}) == 1:
                renamed = f"Renamed {quoted(gone)} to {quoted(name := names.pop())}."
                return [renamed, *_teaching_changes(before.renamed(gone, name), after)]
    said = [
        f"{act} {quoted(fault)}: {listing(ids, _MOST_LOGGED)}."
        for act, own, other in (("Forgot as", old, new), ("Taught as", new, old))
        for fault in dict.fromkeys(own.values())
        if (ids := [sample for sample, name in own.items() if name == fault != other.get(sample)])
    ]
    if said or before is None or after is None:
        return said
    if before.strictness != after.strictness:
        return [f"Balance set to {quoted(after.expected.label)}. It was {quoted(before.expected.label)}."]
    earlier = {rule.key: rule for fault in before.known for rule in fault.rules}
    for rule in (rule for fault in after.known for rule in fault.rules):
        was = earlier.get(rule.key)
        if was and was.on != rule.on:
            said.append(f"Switched {'on' if rule.on else 'off'} for {quoted(rule.fault)}: {rule.sentence}")
        elif was and (was.edited or rule.edited) and (was.limit, was.edited) != (rule.limit, rule.edited):
            said.append(
                f"Changed for {quoted(rule.fault)}: {rule.sentence} It was {was.limit:.6g}{was.unit}."
            )
    return said
