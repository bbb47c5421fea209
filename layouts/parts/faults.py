"""The Faults tab: what has been taught, and what its rules may be expected to do."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.components import alert, button_maker, folded, note, row
from layouts.parts import action, coded
from profmon_core.problems import counted, counted_samples, listing, sample_word
from profmon_core.profiles import Profiles
from profmon_core.quotes import quoted, shortened
from profmon_core.rules.taught import FaultRule, HeldOutCounts, KnownFault, TaughtFaults

_MOST_CASES = 60  # that are listed for one fault
_SMALL: dict[str, Any] = {"size": "compact-xs"}


def purpose(data: Profiles) -> list[Component]:
    word, words = (sample_word(data.sample_name, several=several) for several in (False, True))
    return [
        html.P(
            f"Show profmon a few bad {words}. It learns rules that catch the next one, and names its fault."
        ),
        note(f"To start, mark each {word} that you know to be bad, or take them from a column of results."),
    ]


def ways_to_teach(data: Profiles) -> Component:
    return row(
        action(f"Mark {sample_word(data.sample_name, several=True)}…", "ask-mark"),
        action("Teach from a column…", "ask-column"),
    )


def faults_counted(counts: Mapping[str, int], data: Profiles) -> str:
    """As in: 5 parts as “burr” and 1 as “crack”."""
    (first, count), *others = counts.items()
    told = [f"{counted_samples(count, data.sample_name)} as {quoted(first)}"]
    return listing([*told, *(f"{own:,} as {quoted(name)}" for name, own in others)])


def offer(data: Profiles, column: str, counts: Mapping[str, int], *, is_logged: bool) -> Component:
    told = f"{quoted(column)} looks like a column of results. "
    told += f"It marks {faults_counted(counts, data)}{'' if is_logged else ' in the baseline'}. profmon can "
    told += "" if is_logged else "fit the baseline to the good ones alone, and "
    label = "Teach from it…" if is_logged else "Teach from it"
    return alert(f"{told}learn to catch such faults.", action(label, "take-offer", primary=True), kind="info")


def still_in_baseline(data: Profiles, ids: Sequence[str]) -> Component:
    """On Saved, where only a new baseline changes the model."""
    told = f"The baseline still has {data.named(*ids)}, taught as bad. The chart takes such curves as normal."
    return alert(told, button_maker("saved")("Fit it again…", "ask", "refit"), kind="warning")


def mark_line(data: Profiles, sample: str, fault: str | None, *, is_logged: bool) -> Component:
    """For the sample that is drawn. `fault` is the one that it is an example of."""
    if fault is None:
        return row(action("Mark as a fault…", "ask-mark", coded(sample), **_SMALL))
    told = f"Taught as an example of “{fault}”. "
    told += (
        "" if is_logged else "The rules were learnt from it, so its own judgement proves nothing about them."
    )
    return row(note(told), _take_back("Take the mark back", data, sample))


def _take_back(label: str, data: Profiles, sample: str, **props: Any) -> Component:
    named = {"aria-label": f"Take the mark back from {data.named(sample)}"}
    return action(label, "ask-unmark", coded(sample), **_SMALL | named | props)


def figures(step: HeldOutCounts) -> list[str]:
    caught = [f"Caught {step.caught} of {step.examples} bad"] if step.examples else []
    return [*caught, f"Rejected {step.rejected} of {step.good} good"]


def forecast(step: HeldOutCounts, words: str) -> str:
    """In round figures. Half a sample is added each way, so that a few trials promise no certainty."""
    per_hundred = round(100 * (step.rejected + 0.5) / (step.good + 1))
    rejects = f"to reject {f'about {per_hundred}' if per_hundred else 'fewer than 1'} in 100 good"
    if not step.examples:
        return (
            f"profmon expects {rejects} {words}. It needs a second case to say how many bad ones it catches."
        )
    per_ten = round(10 * (step.caught + 0.5) / (step.examples + 1))
    catches = {0: "fewer than 1", 10: "more than 9"}.get(per_ten, f"about {per_ten}")
    return f"profmon expects to catch {catches} in 10 {words} with these faults, and {rejects} ones."


def outlook(taught: TaughtFaults, data: Profiles, *, is_logged: bool) -> list[Component]:
    word, words = (sample_word(data.sample_name, several=several) for several in (False, True))
    steps = [
        html.Button(
            [html.Strong(step.label), *map(html.Span, figures(step))],
            id={"parts": "ask-strictness", "argument": place},
            **{"aria-pressed": str(place == taught.strictness).lower()},  # type: ignore[arg-type]
        )
        for place, step in enumerate(taught.steps)
    ]
    scope = (
        f"A change is logged, and holds from the next {word} on. Earlier judgements stay as they were."
        if is_logged
        else f"The marked {words} taught these rules, so their own judgements prove nothing about the rules."
    )
    group: dict[str, Any] = {"role": "group", "aria-label": "Reject fewer good ones, or catch more bad ones"}
    return [
        html.P(forecast(taught.expected, words), role="status"),
        note(taught.expected.sentence(data.sample_name)),
        html.Div(steps, className="fault-steps", **group),
        note(scope),
    ]


def fault_list(faults: Sequence[KnownFault], data: Profiles, at_hand: Collection[str]) -> list[Component]:
    """`at_hand` are the examples that are among these data, and so can be drawn."""
    return [_fault(one, data, at_hand) for one in faults]


def _fault(fault: KnownFault, data: Profiles, at_hand: Collection[str]) -> Component:
    buttons = [
        action(f"{label}…", name, coded(fault.name), **_SMALL | {"aria-label": f"{label} {fault.name}"})
        for label, name in (("Edit", "ask-edit-fault"), ("Forget", "ask-forget-fault"))
    ]
    head = row(html.H3(fault.name), note(counted(fault.cases, "case")))
    parts: list[Component] = [html.Div([head, row(*buttons)], className="card-head")]
    if fault.rules:
        when = "any of these holds" if len(fault.rules) > 1 else "this holds"
        parts.append(note(f"A {sample_word(data.sample_name)} is bad if {when}:"))
        parts.append(html.Ul([_rule(rule, fault.cases) for rule in fault.rules]))
    if fault.caution:
        parts.append(alert(fault.caution, kind="warning"))
    cases = [_case(data, sample, sample in at_hand) for sample in fault.ids[-_MOST_CASES:]]
    latest = [note(f"These are the latest {_MOST_CASES}.")] if len(fault.ids) > _MOST_CASES else []
    title = f"Learnt from {counted_samples(len(fault.ids), data.sample_name)}"
    return html.Div([*parts, folded(title, row(*cases), *latest)], className="stack tight fault")


def rule_facts(rule: FaultRule, cases: int) -> str:
    catches = f"{'Catches' if rule.on else 'Switched off. It would catch'} {rule.catches} of {cases}."
    return catches + (" The limit was set by hand." if rule.edited else "")


def _rule(rule: FaultRule, cases: int) -> Component:
    sentence = html.Span(rule.sentence) if rule.on else html.S(rule.sentence)
    return html.Li([sentence, " ", html.Span(rule_facts(rule, cases), className="note")])


def _case(data: Profiles, sample: str, is_at_hand: bool) -> Component:
    subtle = _SMALL | {"variant": "subtle"}
    name: Component = html.Span(shortened(sample))
    if is_at_hand:
        named = {"aria-label": f"Draw {data.named(sample)}"}
        name = action(shortened(sample), "draw-case", coded(sample), **subtle | named)
    return html.Span([name, _take_back("×", data, sample, **subtle)], className="fault-case")
