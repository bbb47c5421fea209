"""Giving the taught faults new examples: samples that the user marks, or those that a column calls bad."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from dash import Input, callback, set_props

from callbacks.dialogs import answers
from callbacks.feedback import fill, open_dialog
from callbacks.forms import form_fields, form_values
from callbacks.parts.card import on
from callbacks.parts.host import HOST, Host, host_of
from callbacks.parts.teaching import change_faults, signer
from callbacks.places import Drawing
from layouts.dialogs import ANSWERS
from layouts.fields import Form
from layouts.parts import decoded, fault_dialogs, faults
from layouts.parts.fault_dialogs import COLUMN, values_of
from profmon_core.problems import InputError, sample_word
from profmon_core.profiles import Profiles
from profmon_core.rules import TaughtFaults
from profmon_core.rules.taught import checked_fault_name
from profmon_core.rules.taught.marks import Marks, examples_among
from profmon_core.rules.taught.result_column import ResultColumn, likely_result_column

_MOST_TICKS = 12
_MOST_SEARCHED = 2000  # samples, for the offer, which is worked out at each new one


@dataclass
class _Choice:
    """What the open dialog on a column shows."""

    column: ResultColumn | None = None
    positions: range = range(0)  # of the samples that it is read for


def mark_drawing(host: Host, sample: str) -> Drawing:
    data = host.analysis.data
    fault = examples_among(host.rule(TaughtFaults), data[data.position(sample)]).get(sample)
    return (sample, fault), lambda: faults.mark_line(data, sample, fault, is_logged=host.is_logged)


def _teach(host: Host, examples: Mapping[str, str], by: str = "") -> None:
    marks = Marks(host.analysis.data, examples, host.good, is_baseline=host.analysis.baseline is not None)
    marks.cases(host.rule(TaughtFaults))  # refuses while the dialog is still open
    change_faults(host, marks.taught, by)


@on("ask-mark")
def _ask_mark(host: Host, coded: str) -> None:
    data, judged, taught = host.analysis.data, host.judgements, host.rule(TaughtFaults)
    sample, marked = decoded(coded) or host.selected, host.examples
    odd = (judged.samples.ids[at] for at in judged.positions("bad", "unusual")[::-1].tolist())
    others = [one for one in odd if one != sample and one not in marked][:_MOST_TICKS]
    names = [fault.name for fault in taught.known] if taught else []
    title = f"Mark {sample_word(data.sample_name, several=True)} as a fault"
    open_dialog(title, *fault_dialogs.marking(judged, sample, others, names, signer(host)))


@on("name-fault")
def _name_fault(host: Host, coded: str) -> None:
    set_props(Form(ANSWERS, {}).id("fault"), {"value": decoded(coded)})


@on("mark")
def _mark(host: Host, _: Any) -> None:
    with answers() as given:
        data, fault, typed = host.analysis.data, checked_fault_name(given["fault"]), given["samples"].strip()
        ids = [typed] if typed in data.ids else [one.strip() for one in typed.split(",") if one.strip()]
        if not (ids := [*ids, *given["ticked"]]):
            raise InputError(
                f"Give the id of at least one {sample_word(data.sample_name)} that has this fault."
            )
        _teach(host, dict.fromkeys(ids, fault), given["by"])


def _untaught(host: Host, choice: _Choice) -> dict[str, str]:
    """A sample that the user has marked keeps its name."""
    data = host.analysis.data
    read = [place for place in choice.positions if data.sizes[place]]
    found = choice.column.examples(data, read) if choice.column else {}
    marked = host.examples if found else {}
    return {sample: fault for sample, fault in found.items() if sample not in marked}


def _offered(host: Host) -> _Choice:
    """Monitor leaves the later samples alone, since they are there to show what the rules can do."""
    data = host.analysis.data
    positions = range(len(data))[-_MOST_SEARCHED:] if host.is_logged else host.analysis.baseline_span
    return _Choice(likely_result_column(data, positions), positions)


def offer_drawing(host: Host) -> Drawing:
    choice = _offered(host)
    counts, data = Counter(_untaught(host, choice).values()), host.analysis.data
    column = choice.column
    return (
        (column, counts),
        lambda: (
            faults.offer(data, column.name, counts, is_logged=host.is_logged) if column and counts else None
        ),
    )


@on("take-offer")
def _take_offer(host: Host, _: Any) -> None:
    if host.is_logged:
        _ask_column(host, None)
    elif examples := _untaught(host, _offered(host)):
        _teach(host, examples)
        host.card.section = "faults"


@on("ask-column")
def _ask_column(host: Host, _: Any) -> None:
    data, choice = host.analysis.data, host.kept(_Choice)
    if not (names := [name for name in data.labels if values_of(data, name)]):
        open_dialog("Teach from a column", *fault_dialogs.no_column(data))
        return
    span, everywhere = host.analysis.baseline_span, range(len(data))
    choice.column = likely_result_column(data, everywhere) or _commonest(data, names[0])
    choice.positions = span
    if host.is_logged or not _untaught(host, choice):
        choice.positions = everywhere
    later = choice.positions == everywhere if 0 < len(span) < len(data) else None
    outcome = _outcome(host, choice)
    asked = fault_dialogs.from_column(data, names, choice.column, outcome, later=later, by=signer(host))
    open_dialog("Teach from a column", *asked)


def _commonest(data: Profiles, name: str) -> ResultColumn:
    return ResultColumn(name, next(iter(values_of(data, name))))


def _outcome(host: Host, choice: _Choice) -> Any:
    examples, baseline = _untaught(host, choice), host.analysis.baseline
    refitted = len(examples.keys() & baseline.data.ids) if baseline and not host.is_logged else 0
    return fault_dialogs.column_outcome(host.analysis.data, Counter(examples.values()), refitted)


@callback(*form_fields(COLUMN, Input), *HOST, prevent_initial_call=True)
def column_chosen(_: Any, __: Any, key: str, *host_states: Any) -> None:
    given = form_values(COLUMN)
    if "good" not in given:  # the dialog is closing
        return
    host = host_of(key)
    data, choice = host.analysis.data, host.kept(_Choice)
    if choice.column is None or given["column"] not in data.labels:
        return
    if given["column"] != choice.column.name:
        choice.column = _commonest(data, given["column"])
        fill("parts-good-value", fault_dialogs.good_value(data, choice.column))
    elif given["good"] in values_of(data, choice.column.name):
        choice.column = choice.column._replace(good=given["good"])
    choice.positions = range(len(data)) if given.get("later", True) else host.analysis.baseline_span
    fill("parts-column-outcome", _outcome(host, choice))


@on("teach-column")
def _teach_column(host: Host, _: Any) -> None:
    with answers() as given:
        if (choice := host.kept(_Choice)).column is None:
            raise InputError("The server no longer has this choice. Cancel, and begin again.")
        if not (examples := _untaught(host, choice)):
            raise InputError("This choice has nothing new to teach. Choose another column or value.")
        _teach(host, examples, given["by"])
