"""The questions that teaching asks. `by` is the name to suggest for the log, or None where none is kept."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from layouts.components import alert, columns, note, row
from layouts.dialogs import ANSWERS, FIRST, foot, signed_foot
from layouts.fields import Form
from layouts.parts import action, coded
from layouts.parts.faults import faults_counted, figures, forecast, rule_facts
from profmon_core.labels import label_text
from profmon_core.problems import counted, sample_word, sentence_case
from profmon_core.profiles import Profiles
from profmon_core.quotes import quoted, shortened
from profmon_core.rules import Judgements
from profmon_core.rules.taught import FaultRule, HeldOutCounts, KnownFault
from profmon_core.rules.taught.cases import MOST_FAULTS
from profmon_core.rules.taught.result_column import ResultColumn

COLUMN = "fault-column"  # a form of its own, since the dialog follows each change to it
_EMPTY = "(empty)"


def fault_field(known: Sequence[str], label: str, help: str, **props: Any) -> list[Component]:
    """The field "fault", with a button that fills it for each `known` one."""
    field = Form(ANSWERS, {}).text("fault", label, help, **{"debounce": False} | props)
    earlier = [action(shortened(name), "name-fault", coded(name), size="compact-xs") for name in known]
    return [field, *([row(note("Earlier faults:"), *earlier)] if known else [])]


def sample_ticks(samples: Sequence[str], judged: Judgements, label: str, *, ticked: bool) -> Component:
    """The field "ticked". It says what each resembles, since they may have different faults."""
    hints = [(fault := judged[one].resembles) and f"Like {shortened(fault)}" for one in samples]
    boxes = [
        dmc.Checkbox(value=one, label=shortened(one), description=hint, size="xs")
        for one, hint in zip(samples, hints, strict=True)
    ]
    return dmc.CheckboxGroup(
        html.Div(boxes, className="fault-ticks"),
        id=Form(ANSWERS, {}).id("ticked"),
        value=list(samples) if ticked else [],
        label=label,
        size="xs",
    )


def _closing(label: str, name: str, argument: str | int, data: Profiles, by: str | None) -> list[Any]:
    confirm = action(label, name, argument, primary=True)
    if by is None:
        return foot(confirm)
    word = sample_word(data.sample_name)
    told = note(f"This holds from the next {word} on. Earlier judgements stay as they were.")
    return [told, *signed_foot(confirm, by)]


def marking(
    judged: Judgements, sample: str | None, others: Sequence[str], faults: Sequence[str], by: str | None
) -> list[Any]:
    """`others` are samples that are likely to be marked."""
    data = judged.samples
    form, words = Form(ANSWERS, {"samples": sample}), sample_word(data.sample_name, several=True)
    ticked = sample_ticks(others, judged, f"Or tick some of the latest {words} that are not ok", ticked=False)
    return [
        *fault_field(faults, "Fault", "Such as “stripped thread”. Use the same name each time", **FIRST),
        form.text(
            "samples", f"{sentence_case(words)} that have it", "Ids, with commas between them", debounce=False
        ),
        *([ticked] if others else []),
        *_closing("Teach", "mark", "", data, by),
    ]


def values_of(data: Profiles, column: str) -> dict[str, int]:
    """With their counts, the commonest first. Empty where they are too many to be results."""
    counts = Counter(label_text(value) or _EMPTY for value in data.labels[column])
    return dict(counts.most_common()) if 1 < len(counts) <= MOST_FAULTS + 1 + (_EMPTY in counts) else {}


def no_column(data: Profiles) -> list[Any]:
    word = sample_word(data.sample_name)
    return [
        html.P(
            f"These data have no column of results. Such a column has one value for each {word}, such as "
            f"“OK” or the name of its fault, and at most {MOST_FAULTS + 1} different ones."
        ),
        html.P(f"Add one to the file, or mark each bad {word} on this page."),
        *foot(),
    ]


def from_column(
    data: Profiles,
    names: Sequence[str],
    column: ResultColumn,
    outcome: Component,
    *,
    later: bool | None,
    by: str | None,
) -> list[Any]:
    """`later` is None where there is no choice between the baseline and all the samples."""
    form, words = (
        Form(COLUMN, {"column": column.name, "later": later}),
        sample_word(data.sample_name, several=True),
    )
    options = {name: shortened(name) for name in names}
    chooser = form.choice("column", "Column of results", options, None, **{"data-autofocus": True})
    help = "Their own judgements then prove nothing about the rules" if by is None else None
    return [
        html.P("Each other value is taught as the fault of that name. An empty cell is no fault."),
        columns(chooser, html.Div(good_value(data, column), id="parts-good-value")),
        *([] if later is None else [form.flag("later", f"Take the {words} outside the baseline too", help)]),
        html.Div(outcome, id="parts-column-outcome", role="status"),
        *_closing("Teach", "teach-column", "", data, by),
    ]


def good_value(data: Profiles, column: ResultColumn) -> Component:
    counts = values_of(data, column.name)
    options = {value: f"{shortened(value)} ({count:,})" for value, count in counts.items()}
    return Form(COLUMN, {"good": column.good or _EMPTY}).choice("good", "Value of a good one", options)


def column_outcome(data: Profiles, counts: Mapping[str, int], refitted: int) -> Component:
    """`refitted` of the examples are in a baseline that will be fitted without them."""
    if not counts:
        return alert("There is nothing new to teach with this choice.", kind="warning")
    them = "them" if refitted == sum(counts.values()) else f"the {refitted:,} in it"
    told = f" The baseline is fitted again without {them}." if refitted else ""
    return alert(f"This teaches {faults_counted(counts, data)}.{told}", kind="info")


def limit_text(rule: FaultRule) -> str:
    return f"{rule.limit:.12g}"


def editing(data: Profiles, fault: KnownFault, by: str | None) -> list[Any]:
    name = Form(ANSWERS, {"name": fault.name}).text(
        "name", "Name", "Give it another fault's name to merge the two", **FIRST
    )
    rules = [_rule_fields(place, rule, fault.cases) for place, rule in enumerate(fault.rules)]
    advice = "Untick a rule to switch it off. A limit that you type stays until you empty its field."
    return [
        name,
        *rules,
        *([note(advice)] if rules else []),
        *_closing("Apply", "edit-fault", coded(fault.name), data, by),
    ]


def _rule_fields(place: int, rule: FaultRule, cases: int) -> Component:
    form = Form(ANSWERS, {f"on-{place}": rule.on, f"limit-{place}": limit_text(rule)})
    words = f"{rule.subject} is {rule.side}"
    limit = form.text(f"limit-{place}", "", debounce=False, **{"aria-label": f"Limit: {words}"})
    return html.Div(
        [form.flag(f"on-{place}", words, rule_facts(rule, cases)), row(limit, note(rule.unit.strip()))],
        className="fault-rule",
    )


def forgetting(data: Profiles, fault: KnownFault, by: str | None) -> list[Any]:
    return [
        html.P(
            f"{quoted(fault.name)} will be forgotten, with its rules and its {counted(fault.cases, 'case')}."
        ),
        *_closing("Forget", "forget-fault", coded(fault.name), data, by),
    ]


def unmarking(data: Profiles, sample: str, fault: str, by: str | None) -> list[Any]:
    told = f"The rules will be learnt again, without {data.named(sample)} as a case of {quoted(fault)}."
    return [html.P(told), *_closing("Take it back", "unmark", coded(sample), data, by)]


def trading(
    data: Profiles, place: int, step: HeldOutCounts, present: HeldOutCounts, by: str | None
) -> list[Any]:
    return [
        html.P([html.Strong(f"{step.label}: "), forecast(step, sample_word(data.sample_name, several=True))]),
        note(step.sentence(data.sample_name)),
        note(f"At present: {present.label}. {'. '.join(figures(present))}."),
        *_closing("Use it", "strictness", place, data, by),
    ]
