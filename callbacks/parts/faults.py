"""The card's Faults tab, and changing what has been taught. New examples come in `examples.py`."""

import math
from collections.abc import Callable
from typing import Any

from callbacks.dialogs import answers
from callbacks.feedback import open_dialog
from callbacks.parts.card import on, section
from callbacks.parts.examples import offer_drawing
from callbacks.parts.host import Host
from callbacks.parts.teaching import change_faults, signer
from callbacks.places import Drawing
from layouts.parts import decoded, fault_dialogs, faults
from profmon_core.numerals import is_ambiguous, proven_mark, to_number
from profmon_core.problems import InputError
from profmon_core.quotes import quoted
from profmon_core.rules import TaughtFaults
from profmon_core.rules.taught import FaultRule, KnownFault, checked_fault_name


class _Edited(list[FaultRule]):
    """The rules in the open dialog, which someone else may change behind it."""


@section("faults", "Faults")
def drawings(host: Host) -> dict[str, Drawing]:
    data, taught, baseline = host.analysis.data, host.rule(TaughtFaults), host.analysis.baseline
    known, at_hand = taught.known if taught else (), host.examples
    fitted = [one for one in baseline.data.ids if one in at_hand] if baseline and host.is_logged else []
    return {
        "outlook": (
            taught and (taught.steps, taught.strictness),
            lambda: (
                faults.outlook(taught, data, is_logged=host.is_logged) if taught else faults.purpose(data)
            ),
        ),
        "offer": offer_drawing(host),
        "unfitted": (fitted, lambda: faults.still_in_baseline(data, fitted) if fitted else None),
        "known": ((known, at_hand), lambda: faults.fault_list(known, data, at_hand)),
        "ways": (None, lambda: faults.ways_to_teach(data)),
    }


def _taught(taught: TaughtFaults | None) -> TaughtFaults:
    if taught is None:
        raise InputError("No fault is taught any longer. Close this, and look again.")
    return taught


def _fault(host: Host, coded: str) -> KnownFault:
    name = decoded(coded)
    if fault := next((one for one in _taught(host.rule(TaughtFaults)).known if one.name == name), None):
        return fault
    raise InputError(f"The fault {quoted(name)} has been renamed or forgotten. Close this, and look again.")


def _change(host: Host, change: Callable[[TaughtFaults], TaughtFaults | None], by: str = "") -> None:
    change_faults(host, lambda taught: change(_taught(taught)), by)


@on("draw-case")
def _draw_case(host: Host, coded: str) -> None:
    host.select(decoded(coded))
    host.card.section = "samples"


@on("ask-strictness")
def _ask_strictness(host: Host, place: int) -> None:
    if place == (taught := _taught(host.rule(TaughtFaults))).strictness:
        return
    if host.is_logged:
        asked = fault_dialogs.trading(
            host.analysis.data, place, taught.steps[place], taught.expected, signer(host)
        )
        open_dialog("Reject more or fewer?", *asked)
    else:
        _change(host, lambda own: own.with_strictness(place))


@on("strictness")
def _strictness(host: Host, place: int) -> None:
    with answers() as given:
        _change(host, lambda taught: taught.with_strictness(place), given["by"])


@on("ask-unmark")
def _ask_unmark(host: Host, coded: str) -> None:
    if (fault := _taught(host.rule(TaughtFaults)).examples.get(sample := decoded(coded))) is not None:
        asked = fault_dialogs.unmarking(host.analysis.data, sample, fault, signer(host))
        open_dialog("Take this mark back?", *asked)


@on("unmark")
def _unmark(host: Host, coded: str) -> None:
    with answers() as given:
        _change(host, lambda taught: taught.without([decoded(coded)]), given["by"])


@on("ask-forget-fault")
def _ask_forget(host: Host, coded: str) -> None:
    asked = fault_dialogs.forgetting(host.analysis.data, _fault(host, coded), signer(host))
    open_dialog("Forget this fault?", *asked)


@on("forget-fault")
def _forget(host: Host, coded: str) -> None:
    with answers() as given:
        name = _fault(host, coded).name
        _change(host, lambda taught: taught.forgetting(name), given["by"])


@on("ask-edit-fault")
def _ask_edit(host: Host, coded: str) -> None:
    fault = _fault(host, coded)
    host.kept(_Edited)[:] = fault.rules
    open_dialog("Edit this fault", *fault_dialogs.editing(host.analysis.data, fault, signer(host)))


@on("edit-fault")
def _edit(host: Host, coded: str) -> None:
    with answers() as given:
        fault, name = _fault(host, coded), checked_fault_name(given["name"])
        if list(fault.rules) != host.kept(_Edited):
            raise InputError("These rules have been changed meanwhile. Cancel, and look again.")
        typed = [
            (rule, bool(given[f"on-{place}"]), _limit(rule, given[f"limit-{place}"]))
            for place, rule in enumerate(fault.rules)
        ]

        def edited(taught: TaughtFaults) -> TaughtFaults:
            return taught.edited({rule.key: (is_on, limit) for rule, is_on, limit in typed}).renamed(
                fault.name, name
            )

        _change(host, edited, given["by"])


def _limit(rule: FaultRule, typed: Any) -> float | None:
    """None where it is to be learnt."""
    if not (text := str(typed).strip()):
        return None
    if text == fault_dialogs.limit_text(rule):
        return rule.limit if rule.edited else None
    number = None if "," in text and is_ambiguous(text) else to_number(text, proven_mark([text]) or ".")
    if number is None or not math.isfinite(number):
        raise InputError(
            f"{quoted(text)} cannot be used as a limit. Type one number, such as 1250.5, or empty the field."
        )
    return number
