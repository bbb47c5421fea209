"""What the main button of each dialog does. It carries its monitor, since the page behind it may change."""

from collections.abc import Callable
from typing import Any

from dash import set_props

from callbacks.dialogs import answers
from callbacks.feedback import go_to, notify, open_dialog
from callbacks.job_slot import JobSlot
from callbacks.saved.buttons import BUTTONS
from callbacks.saved.page import look_at
from callbacks.saved.state import SavedState, shown_monitor
from layouts.saved import dialogs
from layouts.saved.label_fields import label_answers
from layouts.saved.side import READINGS
from profmon_core.analysis.odd_baseline import unlike_the_rest
from profmon_core.problems import InputError, counted, sentence_case
from profmon_core.quotes import quoted
from profmon_core.rules import ToleranceRule
from profmon_core.store.intake.batches import typed_replacement
from profmon_core.store.intake.typed_labels import typed_labels
from profmon_core.store.periods import baseline_between, period_from_baseline
from profmon_core.store.records import Gap
from profmon_core.store.replay.arrivals import gap_from_text, silence_rule
from profmon_core.store.samples import present
from profmon_core.store.texts import checked_note
from server.authors import signed, usual_name
from server.jobs import Job
from server.services import saved_monitors, services, unattended
from server.tabs import Tab

Given = dict[str, Any]
Confirmation = Callable[..., None]  # of the tab, the answers, the monitor's id and any further numbers

_REBASING: JobSlot[None] = JobSlot(
    "rebasing", lambda *_: notify("The new baseline applies from the next sample.")
)


def _confirms(name: str, *, last: bool = True) -> Callable[[Confirmation], None]:
    def register(confirmation: Confirmation) -> None:
        @BUTTONS.on(name)
        def pressed(tab: Tab, _: SavedState, carried: str) -> None:
            saved_monitors()  # refuses a learner
            with answers(last=last) as given:
                confirmation(tab, given, *map(int, carried.split()))

    return register


@_confirms("rename")
def _rename(tab: Tab, given: Given, monitor: int) -> None:
    saved_monitors().rename(monitor, given["name"], by=signed(given["by"]))


@_confirms("delete")
def _delete(tab: Tab, given: Given, monitor: int) -> None:
    saved_monitors().delete(monitor)
    if monitor == shown_monitor():
        tab.state(SavedState).looked_at = None
        set_props("saved-monitor", {"data": None})
        go_to("/saved")
    notify(f"Monitor {monitor} is deleted.")


@_confirms("note")
def _note(tab: Tab, given: Given, monitor: int) -> None:
    saved_monitors().note(monitor, given["note"], by=signed(given["by"]))
    notify("The note is in the log, below the chart.")


@_confirms("acknowledge")
def _acknowledge(tab: Tab, given: Given, monitor: int, seen: int, edition: int) -> None:
    store, by = saved_monitors(), signed(given["by"])
    if taught := store.acknowledge(
        monitor, given["note"], seen, edition=edition, by=by, cause=given["fault"], only=given["ticked"] or ()
    ):
        samples = store.history(monitor).data.named(*taught)
        notify(f"Taught {samples} as {quoted(given['fault'].strip())}. Earlier judgements stay as they were.")


@_confirms("restart")
def _restart(tab: Tab, given: Given, monitor: int) -> None:
    saved_monitors().restart(monitor, given["note"], by=signed(given["by"]))


@_confirms("baseline")
def _baseline(tab: Tab, given: Given, monitor: int) -> None:
    if (job := tab.jobs.get(_REBASING.name)) is not None and not job.wait(0):  # a second would cancel it
        raise InputError("Another new baseline is still being worked out. Try again in a moment.")
    store = saved_monitors()
    history, reason, by = (
        store.history(monitor),
        checked_note(given["note"], "the reason"),
        signed(given["by"]),
    )
    exclude = {sample.strip(): reason for sample in given["exclude"].split(",") if sample.strip()}
    baseline = baseline_between(history, given["first"].strip(), given["last"].strip(), exclude)
    if not given["keep"] and (
        odd := baseline.fit(history.data).standing_out(by_ranks=history.analysis.by_ranks)
    ):
        fault = sentence_case(unlike_the_rest(history.data, odd))
        raise InputError(f"{fault}. Name such samples under “Leave out”, or tick “Keep flagged samples”.")

    def work(job: Job[None]) -> None:
        period = period_from_baseline(history, baseline, job.engine)
        if not job.cancelled:  # stored here, so that it is not lost if the user turns to another page
            store.restart(monitor, reason, period, by=by)

    label = f"Setting the new limits of “{history.summary.name}”. Until then the old ones apply."
    _REBASING.start(tab, label, work)


@_confirms("look")
def _look(tab: Tab, given: Given, monitor: int) -> None:
    if monitor != shown_monitor():
        raise InputError("The page no longer shows this monitor. Cancel, and open it again.")
    look_at(tab.state(SavedState), given["sample"].strip())


@_confirms("choose-sample", last=False)
def _choose_sample(tab: Tab, given: Given, monitor: int) -> None:
    sample, void = saved_monitors().sample(monitor, given["sample"].strip())
    history = saved_monitors().history(monitor)
    title = f"Correct {history.data.named(sample.id)}"
    open_dialog(title, *dialogs.correcting(history, sample, void, usual_name()))


@_confirms("correct")
def _correct(tab: Tab, given: Given, monitor: int, place: int) -> None:
    history = saved_monitors().history(monitor)
    sample = history.stored_ids[place]
    replacement = None
    if not given["void"]:
        stored, _ = saved_monitors().sample(monitor, sample)
        labels = typed_labels(label_answers(given), stored.labels, history.data.labels)
        replacement = typed_replacement(given["points"], sample, history)._replace(labels=labels)
    reason, by = checked_note(given["note"], "the reason"), signed(given["by"])
    saved_monitors().correct(monitor, sample, replacement, reason, by, services().engine)
    notify("The chart is recomputed. The original is under “Corrections”, below the log.")


@_confirms("specify")
def _specify(tab: Tab, given: Given, monitor: int, ticket: int) -> None:
    (name, required), by = tab.state(SavedState).limits.under(ticket), signed(given["by"])
    if required.tolerances:
        saved_monitors().change_rule(
            monitor,
            ToleranceRule,
            lambda own: ToleranceRule(required.added_to(own.tolerances if own else ())),
            by,
        )
    if required.specification:
        saved_monitors().specify(monitor, required.specification, f"From “{name}”.", by)


@_confirms("unspecify")
def _unspecify(tab: Tab, given: Given, monitor: int) -> None:
    saved_monitors().specify(monitor, None, "Removed.", signed(given["by"]))


@_confirms("set-aside")
def _set_aside(tab: Tab, given: Given, monitor: int, ticket: int) -> None:
    if inbox := unattended().inbox:
        inbox.set_aside(monitor, signed(given["by"]), tab.state(SavedState).unread.under(ticket))


@_confirms("take-earlier")
def _take_earlier(tab: Tab, given: Given, monitor: int) -> None:
    if inbox := unattended().inbox:
        inbox.answer_earlier(monitor, "taken", signed(given["by"]))


@_confirms("decline-earlier")
def _decline_earlier(tab: Tab, given: Given, monitor: int) -> None:
    if inbox := unattended().inbox:
        inbox.answer_earlier(monitor, "declined", signed(given["by"]))


@_confirms("gap")
def _gap(tab: Tab, given: Given, monitor: int) -> None:
    _expect(monitor, gap_from_text(given["gap"]), given)


@_confirms("no-gap")
def _no_gap(tab: Tab, given: Given, monitor: int) -> None:
    _expect(monitor, "none", given)


@_confirms("learn-gap")
def _learn_gap(tab: Tab, given: Given, monitor: int) -> None:
    _expect(monitor, "learned", given)


def _expect(monitor: int, gap: Gap, given: Given) -> None:
    saved_monitors().expect_gap(monitor, gap, signed(given["by"]))
    notify(f"Monitor {monitor}: {silence_rule(gap)}")


@_confirms("add")
def _add(tab: Tab, given: Given, monitor: int, ticket: int) -> None:
    held = tab.state(SavedState).samples
    samples = held.under(ticket)
    if texts := label_answers(given):  # only a lone sample has such fields
        lone = samples[0]
        labels = typed_labels(texts, lone.labels, saved_monitors().history(monitor).data.labels)
        samples = [lone._replace(labels=present({**lone.labels, **labels})), *samples[1:]]
    receipt = saved_monitors().append(monitor, samples)
    held.drop()
    if monitor == shown_monitor():
        for field in ("id", "readings"):
            set_props(READINGS.id(field), {"value": ""})
    notify(f"Added {counted(len(receipt.added), 'sample')}.")
