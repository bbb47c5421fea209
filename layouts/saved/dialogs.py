"""The questions that the Saved page asks before it changes anything."""

from collections.abc import Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.components import alert, button_maker, columns, note, table
from layouts.dialogs import ANSWERS, FIRST, foot, signed_foot
from layouts.fields import Form
from layouts.findings import notice_list
from layouts.parts.fault_dialogs import fault_field, sample_ticks
from layouts.saved import action
from layouts.saved.label_fields import label_fields
from layouts.saved.side import number
from layouts.specification import specification_line
from profmon_core.labels import label_table, label_text
from profmon_core.problems import counted, listing, sample_word
from profmon_core.rules import taught_among
from profmon_core.specification import Conformance
from profmon_core.store import History, Summary
from profmon_core.store.intake.batches import Batch, points_text
from profmon_core.store.replay.arrivals import gap_in_words, silence_rule
from profmon_core.store.samples import Sample
from profmon_core.store.teaching import samples_of_signal
from profmon_core.store.texts import MAX_NAME

_USUAL_BASELINE = 25
_POINTS_SHOWN = 8
_FILES_SHOWN = 12
_OTHER_GAPS = {"no-gap": "Never Silent", "learn-gap": "Learn it"}


def _subject(summary: Summary) -> Component:
    return html.P([html.Strong(summary.name), " ", number(summary)])


def _confirm(label: str, name: str, summary: Summary, *numbers: int, **props: Any) -> Component:
    """It carries what the dialog names: the monitor, and any numbers that say which sample or file."""
    return action(label, name, " ".join(map(str, (summary.id, *numbers))), **{"primary": True} | props)


def _note_field(label: str, **props: Any) -> Component:
    help = "Kept in the log, and printed in the report"
    typing = {"debounce": False, "minRows": 2}
    return Form(ANSWERS, {}).lines("note", label, help, **typing | props)


def _name_field(name: str) -> Component:
    return Form(ANSWERS, {"name": name[:MAX_NAME]}).text("name", "Name", **FIRST)


def saving(name: str, charted: int, by: str = "", aim: Sequence[Component] = ()) -> list[Any]:
    help = "For a chart that was only tried out on these data"
    empty = Form(ANSWERS, {}).flag("empty", f"Leave out the {counted(charted, 'charted sample')}", help)
    return [
        html.P("The model and the limits are frozen. New samples go on the Saved page."),
        _name_field(name),
        *aim,
        *([empty] if charted else []),
        *signed_foot(button_maker("monitor")("Save", "save", primary=True), by),
    ]


def renaming(summary: Summary, by: str) -> list[Any]:
    return [
        _subject(summary),
        _name_field(summary.name),
        *signed_foot(_confirm("Rename", "rename", summary), by),
    ]


def deleting(summary: Summary) -> list[Any]:
    samples = "its samples" if summary.state == "damaged" else f"its {counted(summary.samples, 'sample')}"
    warning = f"It will be deleted, with {samples} and its log. Export it first if you may need it again."
    return [
        _subject(summary),
        html.P(warning),
        *foot(_confirm("Delete", "delete", summary)),
    ]


def noting(summary: Summary, by: str) -> list[Any]:
    return [
        _subject(summary),
        _note_field("Note", **FIRST),
        *signed_foot(_confirm("Add the note", "note", summary), by),
    ]


def _cause_fields(history: History) -> list[Component]:
    name, taught, samples = history.columns.sample, taught_among(history.rules), samples_of_signal(history)
    label, known = "Cause, if you know it", [one.name for one in taught.known] if taught else []
    if not samples:
        told = f"It is only logged: this signal has no untaught {sample_word(name)} that is bad or unusual"
        return fault_field(known, label, told)
    return [
        *fault_field(known, label, "It is taught as a fault. Earlier judgements stay as they were"),
        sample_ticks(
            samples, history.judgements, f"Teach it with these {sample_word(name, several=True)}", ticked=True
        ),
    ]


def acknowledging(history: History, by: str) -> list[Any]:
    data = history.data
    signals = data.named(*(data.ids[position] for position in history.open_signals))
    confirm = _confirm(
        "Acknowledge", "acknowledge", history.summary, len(history.stored_ids), history.summary.edition
    )
    signature, *closing = signed_foot(confirm, by)
    return [
        _subject(history.summary),
        html.P(f"This records that you have seen the signal at {signals}. The chart carries on unchanged."),
        _note_field("What you found, or what you did", **FIRST),
        signature,  # next to the note, so that initials typed by habit do not name a fault
        *_cause_fields(history),
        *closing,
    ]


def restarting(summary: Summary, by: str) -> list[Any]:
    return [
        _subject(summary),
        html.P(
            "Do this once the cause is removed. The chart forgets the samples so far, and starts afresh with "
            "the next one, on the same model and limits. Earlier points stay on the chart."
        ),
        _note_field("Reason", **FIRST),
        *signed_foot(_confirm("Restart", "restart", summary), by),
    ]


def rebasing(
    history: History, by: str, without: Sequence[str] = (), longer: range | None = None
) -> list[Any]:
    """With samples to do `without`, it suggests the present baseline again, or else a `longer` one."""
    ids, name, diagnosis = history.data.ids, history.columns.sample, history.analysis.hindsight
    first, why = ids[-_USUAL_BASELINE:][0], "the latest"
    if diagnosis is not None and not (change := diagnosis.changes[-1]).came_back:
        first, why = diagnosis.data.ids[change.positions[0]], "those since the change"
    form = Form(ANSWERS, {"first": first, "last": ids[-1]})
    if (without or longer) and (baseline := history.analysis.baseline):
        span = longer or history.analysis.baseline_span
        how = "with the calm samples after it" if longer else "without the taught faults"
        why = f"the present baseline, {how}"
        left_out = ", ".join([*baseline.excluded, *without])
        again = {
            "first": ids[span[0]],
            "last": ids[span[-1]],
            "exclude": left_out,
            "note": "Lengthened with calm samples" if longer else "Taught as faults",
        }
        form = Form(ANSWERS, again)
    return [
        _subject(history.summary),
        html.P(
            f"{'' if without or longer else 'Do this when the change is permanent. '}A new model is "
            "fitted, and its limits apply from the next sample. Earlier points keep their own limits."
        ),
        columns(form.text("first", f"From {name}", **FIRST), form.text("last", f"To {name}", debounce=False)),
        note(f"Suggested: {why}. Choose samples that you trust, and 20 or more if you have them."),
        form.text("exclude", "Leave out", "Ids, with commas between them", debounce=False),
        form.flag(
            "keep", "Keep flagged samples", "Where one is unlike the rest, but you know that it is good"
        ),
        _note_field("Reason", value=form.values.get("note", "")),
        *signed_foot(_confirm("Set the baseline", "baseline", history.summary), by),
    ]


def looking(history: History) -> list[Any]:
    field = Form(ANSWERS, {}).text("sample", f"Diagnose at {history.columns.sample}", **FIRST)
    return [_subject(history.summary), field, *foot(_confirm("Diagnose", "look", history.summary))]


def choosing_sample(history: History, suggested: str) -> list[Any]:
    field = Form(ANSWERS, {"sample": suggested}).text(
        "sample", f"Id of the {history.columns.sample}", **FIRST
    )
    return [
        _subject(history.summary),
        html.P(
            "Change its readings or labels, or void it. The original stays on record, and the chart is "
            "recomputed."
        ),
        field,
        *foot(_confirm("Next", "choose-sample", history.summary)),
    ]


def correcting(history: History, sample: Sample, void: bool, by: str) -> list[Any]:
    columns, place = history.columns, history.stored_ids.index(sample.id)
    form = Form(ANSWERS, {"points": points_text(sample, columns)})
    shown = history.numbering.shown(place)
    warnings = [
        "It is void. These are its first readings, and correcting it puts it back on the chart."
    ] * void
    if not void and any(shown in period.baseline_span for period in history.periods):
        warnings.append(
            "It is in a baseline. If its points change, the model and the limits are worked out again."
        )
    help = f"A line for each point: {', '.join(columns.point_names)}"
    return [
        _subject(history.summary),
        *(alert(warning, kind="info") for warning in warnings),
        form.lines("points", "Points", help, className="saved-points", **FIRST),
        *label_fields(ANSWERS, sample.labels, history.data.labels),
        *([] if void else [form.flag("void", "Void it instead", "It is left out, as if it had never come")]),
        _note_field("Reason"),
        *signed_foot(_confirm("Correct", "correct", history.summary, place), by),
    ]


def specifying(summary: Summary, ticket: int, name: str, conformance: Conformance, by: str) -> list[Any]:
    return [
        _subject(summary),
        html.P(f"Against the limits in “{name}”, this monitor reads:"),
        specification_line(conformance),
        *signed_foot(_confirm("Use these limits", "specify", summary, ticket), by),
    ]


def unspecifying(summary: Summary, by: str) -> list[Any]:
    return [
        _subject(summary),
        html.P(
            "Samples will no longer be held against specification limits. The control chart does not change."
        ),
        *signed_foot(_confirm("Remove", "unspecify", summary), by),
    ]


def expecting(summary: Summary, by: str) -> list[Any]:
    gap = summary.expected_gap
    form = Form(ANSWERS, {"gap": gap_in_words(gap) if isinstance(gap, int) else ""})
    others = [_confirm(label, name, summary, primary=False) for name, label in _OTHER_GAPS.items()]
    return [
        _subject(summary),
        html.P(f"At present: {silence_rule(gap)}"),
        form.text(
            "gap",
            "Longest gap between samples",
            "Such as 30 min, 8 h or 3 days. Allow for nights and weekends",
            **FIRST,
        ),
        note(
            "“Never Silent” is for samples that come at no set times. “Learn it” goes by the latest arrivals."
        ),
        *signed_foot(_confirm("Set", "gap", summary), by, others),
    ]


def _files(names: Sequence[str]) -> Component:
    return html.P(f"{counted(len(names), 'file')}: {listing([f'“{name}”' for name in names], _FILES_SHOWN)}.")


def taking_earlier(summary: Summary, names: Sequence[str], by: str) -> list[Any]:
    return [
        _subject(summary),
        _files(names),
        html.P(
            "Do this only if they are from this monitor's process. Their samples go after those that it has, "
            "and any signal among them sends an alert."
        ),
        *signed_foot(_confirm("Take them in", "take-earlier", summary), by),
    ]


def declining_earlier(summary: Summary, names: Sequence[str], by: str) -> list[Any]:
    return [
        _subject(summary),
        _files(names),
        html.P(
            "What they held before this monitor was made is left out, and the log keeps their names. The "
            "files stay where they are. Samples that are written into them later are added."
        ),
        *signed_foot(_confirm("Set aside", "decline-earlier", summary), by),
    ]


def setting_aside(summary: Summary, ticket: int, names: Sequence[str], by: str) -> list[Any]:
    return [
        _subject(summary),
        _files(names),
        html.P(
            "The warnings about these files go away, and the log keeps their names. The files stay where "
            "they are. One that changes is read again."
        ),
        *signed_foot(_confirm("Set aside", "set-aside", summary, ticket), by),
    ]


def _new_labels(history: History, new: list[Sample]) -> list[Component]:
    """Those of a lone sample can be typed, since its readings may have been."""
    if len(new) == 1:
        return label_fields(ANSWERS, new[0].labels, history.data.labels)
    shown = new[:_POINTS_SHOWN]
    if not (labels := label_table([sample.labels for sample in shown])):
        return []
    rows = [[one.id, *(label_text(one.labels.get(name)) for name in labels)] for one in shown]
    more = [note(f"These are the labels of the first {len(shown)} samples.")] if len(new) > len(shown) else []
    return [table([history.columns.sample, *labels], rows, "The new labels"), *more]


def adding(history: History, ticket: int, batch: Batch, new: list[Sample]) -> list[Any]:
    """The numbers are shown first, since a stored sample changes only on the record."""
    columns, known = history.columns, len(batch.samples) - len(new)
    points = [
        [sample.id, *(f"{value:.10g}" for value in point)]
        for sample in new[:_POINTS_SHOWN]
        for point in sample.rows(columns)[: _POINTS_SHOWN + 1]
    ]
    facts = f"New: {history.data.named(*(sample.id for sample in new))}."
    facts += f" Already stored, so not added: {counted(known, 'sample')}." * bool(known)
    more = f"These are the first {_POINTS_SHOWN} points. " * (
        len(points) > _POINTS_SHOWN or len(new) > _POINTS_SHOWN
    )
    label = f"Add {counted(len(new), 'sample')}"
    return [
        _subject(history.summary),
        html.P(facts),
        *([note(batch.summary)] if batch.summary else []),
        *notice_list(batch.notices),
        table([columns.sample, *columns.point_names], points[:_POINTS_SHOWN], "The new points"),
        note(f"{more}Check them: a later correction stays on record."),
        *_new_labels(history, new),
        *foot(_confirm(label, "add", history.summary, ticket, **{"data-autofocus": True})),
    ]
