"""The card's tab for tolerances: drag a window, pick a feature, adjust the proposed limits, and add."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from dash import ALL, Input, callback, ctx

from callbacks.dialogs import answers
from callbacks.feedback import notify, open_dialog, send_file
from callbacks.forms import form_values, number
from callbacks.parts.card import on, section, show_card
from callbacks.parts.host import HOST, Host, host_of
from callbacks.parts.teaching import signer
from callbacks.places import Drawing
from layouts.parts import FORM, decoded
from layouts.parts import tolerances as layout
from layouts.parts.tolerances import PREFIX
from profmon_core.figures.tolerances import MOST_GOOD, MOST_OTHERS, values_figure, windows_figure
from profmon_core.problems import InputError, counted_samples
from profmon_core.profiles import Profiles
from profmon_core.quotes import quoted
from profmon_core.report.spreadsheets import csv_bytes
from profmon_core.rules import Tolerance, ToleranceRule
from profmon_core.rules.tolerances import tolerances_among
from profmon_core.specification import FeatureValues
from profmon_core.specification.proposals import FEWEST_VALUES, proposed_limits
from profmon_core.specification.tolerance_tables import tolerance_frame

_SIDES = ("lower", "upper")
_NUMBERS = {"from": "“From”", "to": "“To”", "level": "the level"} | {
    one: f"the {one} limit" for one in _SIDES
}


@dataclass
class ToleranceDraft:
    """The tolerance in the fields. A place is drawn again only when the server changes what it holds."""

    values: dict[str, Any] = field(default_factory=lambda: {"feature": "peak", "response": "0"})
    is_open: bool = False
    replaces: str | None = None  # the name of the one that is being edited
    own_limits: bool = False  # the user set them, so another window keeps them
    edition: int = 0  # of all the fields
    proposals: int = 0  # how often the limits were proposed
    removing: str | None = None

    @property
    def response(self) -> int:
        return int(self.values.get("response") or 0)

    def start(self, values: Mapping[str, Any], replaces: str | None = None) -> None:
        self.values = {"feature": "peak", "response": str(self.response), **values}
        self.is_open, self.replaces, self.own_limits = True, replaces, replaces is not None
        self.edition += 1

    def tolerance(self, data: Profiles, *, limits: bool = True) -> Tolerance:
        values, is_crossing = self.values, self.values["feature"] == "crossing"
        wanted = ["from", "to", *(["level"] if is_crossing else []), *(_SIDES if limits else ())]
        given = [name for name in wanted if name == "level" or values.get(name) not in (None, "")]
        return Tolerance.checked(
            {name: number(values, name, _NUMBERS[name]) for name in given}
            | {"feature": values["feature"], "name": " ".join(str(values.get("name") or "").split())}
            | {"response": data.y_names[self.response] if len(data.y_names) > 1 else None}
        )

    def propose(self, good: Profiles) -> None:
        limits = None
        with suppress(InputError):  # the preview tells it
            if self.values["feature"] == "crossing" and self.values.get("level") in (None, ""):
                self.values["level"] = self._halfway(good)
            limits = proposed_limits(self.tolerance(good, limits=False).measure(good))
        self.values |= dict(zip(_SIDES, limits or (None, None), strict=True))
        self.own_limits, self.proposals = False, self.proposals + 1

    def _halfway(self, good: Profiles) -> float | None:
        """Between the good curves' lowest and highest readings in the window."""
        peak = ToleranceDraft(self.values | {"feature": "peak"}).tolerance(good, limits=False)
        ends = [peak.model_copy(update={"feature": one}).measure(good).known for one in ("lowest", "peak")]
        if not len(ends[0]):
            return None
        low, high = (float(np.median(one)) for one in ends)
        return _rounded((low + high) / 2, high - low, 1)


def _rounded(value: float, span: float, digits: int) -> float:
    """To this many digits after the first of the span."""
    return round(value, digits - math.floor(math.log10(span))) + 0.0 if span > 0 else value


def _in_force(host: Host) -> tuple[Tolerance, ...]:
    return tolerances_among(host.analysis.rules)


def _measured(host: Host) -> tuple[FeatureValues, ...]:
    """On the monitored samples."""
    return conformance.features if (conformance := host.analysis.conformance) else ()


def _named(host: Host, coded: str) -> FeatureValues:
    name = decoded(coded)
    if found := [one for one in _measured(host) if one.tolerance.name == name]:
        return found[0]
    raise InputError(f"The tolerance {quoted(name)} has been removed meanwhile.")


def _draft(host: Host) -> ToleranceDraft:
    """While there is no tolerance, the fields stand open."""
    draft = host.kept(ToleranceDraft)
    if not (draft.is_open or _in_force(host)):
        _start(host, {})
    return draft


def _start(host: Host, values: Mapping[str, Any]) -> None:
    draft = host.kept(ToleranceDraft)
    draft.start(values)
    draft.propose(host.good)


@section("tolerances", "Tolerances")
def drawings(host: Host) -> dict[str, Drawing]:
    draft, tolerances, data = _draft(host), _in_force(host), host.analysis.data
    values, any_set, span = draft.values, bool(tolerances), host.analysis.baseline_span
    others = [one for one in tolerances if not (draft.is_open and one.name == draft.replaces)]
    window = None
    with suppress(InputError):
        window = (
            draft.tolerance(data, limits=False).model_copy(update={"name": ""}) if draft.is_open else None
        )
    unit = _unit(draft, data)
    is_crossing = values["feature"] == "crossing"

    def curves() -> Any:
        judged = host.judgements
        not_ok = judged.samples.take(judged.positions("bad", "unusual")[-MOST_OTHERS:])
        return layout.curves(windows_figure(host.good, not_ok, draft.response, others, window))

    editor: dict[str, Drawing] = {
        "preview": ((host.edition, dict(values)), lambda: _preview(host, draft)),
        "feature": (draft.edition, lambda: layout.feature_fields(values, data)),
        "level": (
            (draft.edition, is_crossing, draft.response),
            lambda: layout.level_field(values, data.y_names[draft.response]) if is_crossing else None,
        ),
        "limits": ((draft.edition, draft.proposals, unit), lambda: layout.limit_fields(values, unit)),
        "closing": (
            (draft.edition, any_set),
            lambda: layout.closing_fields(
                values, signer(host), editing=bool(draft.replaces), any_set=any_set
            ),
        ),
    }
    return {
        "purpose": (
            (draft.is_open, any_set),
            lambda: layout.introduction(data, is_open=draft.is_open, any_set=any_set),
        ),
        "windows": ((host.good.ids[:MOST_GOOD], others, window, draft.response, draft.edition), curves),
        **(editor if draft.is_open else {}),
        "tolerances": (
            host.edition,
            lambda: layout.tolerance_list(
                [(one, values_figure(one.tolerance, data, span)) for one in _measured(host)]
            ),
        ),
    }


def _unit(draft: ToleranceDraft, data: Profiles) -> str:
    """It is known even while the window makes no sense."""
    bare = {name: draft.values.get(name) for name in ("feature", "response")} | {"level": 0}
    with suppress(InputError):
        return ToleranceDraft(bare).tolerance(data).measure(data[:0]).unit
    return ""


def _preview(host: Host, draft: ToleranceDraft) -> Any:
    analysis = host.analysis
    try:
        tolerance = draft.tolerance(analysis.data)
        good = tolerance.measure(host.good)
    except InputError as error:
        return layout.problem(str(error))
    count = counted_samples(len(host.good), analysis.data.sample_name)
    if good.broken.any() and not len(good.known):
        return layout.problem(
            f"None of the good ones has this feature. {good.reason(int(good.broken.argmax()))}"
        )
    if tolerance.can_be_broken:
        told = f"Of the {count} that count as good, {_outside(good)} would be outside."
        if len(monitored := analysis.monitored):
            told += f" Of the {len(monitored):,} monitored, {_outside(tolerance.measure(monitored))} would."
    elif len(good.known) < FEWEST_VALUES:
        told = f"Limits are proposed from {FEWEST_VALUES} good values or more. Type your own."
    else:
        told = "Type a lower limit, an upper limit or both."
    figure = values_figure(tolerance, analysis.data, analysis.baseline_span, height=178)
    return layout.preview(good, figure, told)


def _outside(measured: FeatureValues) -> str:
    return f"{count:,}" if (count := np.count_nonzero(measured.broken)) else "none"


def _typed() -> dict[str, Any]:
    fields = form_values(FORM)
    return {name.removeprefix(PREFIX): value for name, value in fields.items() if name.startswith(PREFIX)}


@callback(Input({"form": FORM, "field": ALL}, "value"), *HOST, prevent_initial_call=True)
def field_changed(_: Any, key: str, *__: Any) -> None:
    """A field that was not touched may hold a value that the server has replaced."""
    touched = {own["field"] for own in ctx.triggered_prop_ids.values()}
    if not (typed := {name: value for name, value in _typed().items() if PREFIX + name in touched}):
        return
    host = host_of(key)
    draft = host.kept(ToleranceDraft)
    if not draft.edition:  # the server was restarted
        draft.start(_typed())
        draft.own_limits, host.card.section = True, "tolerances"
    elif changes := {name for name in typed if _filled(typed[name]) != _filled(draft.values.get(name))}:
        draft.values |= typed | ({"level": None} if "response" in changes else {})
        if changes & {*_SIDES}:
            draft.own_limits = True
        elif changes & {"feature", "response"} or (
            changes & {"from", "to", "level"} and not draft.own_limits
        ):
            draft.propose(host.good)
    show_card(host)


def _filled(value: Any) -> Any:
    return "" if value is None else value


@callback(Input({"parts-windows": ALL}, "selectedData"), *HOST, prevent_initial_call=True)
def window_dragged(selections: list[Any], key: str, *_: Any) -> None:
    if not (selections and selections[0] and "range" in selections[0]):
        return
    host, (left, right) = host_of(key), sorted(selections[0]["range"]["x"])
    draft, x = host.kept(ToleranceDraft), (host.good if len(host.good.x) else host.analysis.data).x[:, 0]
    span = float(np.ptp(x)) if len(x) else right - left  # a hundredth of it is as fine as a hand can drag
    # An end that is dragged beyond the curves stays open, so that it holds for a longer curve too.
    window = {
        "from": _rounded(left, span, 2) if not len(x) or left > x.min() else None,
        "to": _rounded(right, span, 2) if not len(x) or right < x.max() else None,
    }
    host.card.section = "tolerances"
    if draft.is_open:
        draft.values, draft.edition = draft.values | window, draft.edition + 1
        if not draft.own_limits:
            draft.propose(host.good)
    else:
        _start(host, window)
    show_card(host)


@on("new-tolerance")
def _new(host: Host, _: Any) -> None:
    _start(host, {})


@on("propose-limits")
def _propose(host: Host, _: Any) -> None:
    draft = host.kept(ToleranceDraft)
    draft.values |= _typed()
    draft.propose(host.good)


@on("edit-tolerance")
def _edit(host: Host, coded: str) -> None:
    measured = _named(host, coded)
    name = measured.tolerance.name
    own = {"response": str(measured.column), "name": name if measured.tolerance.is_named else ""}
    host.kept(ToleranceDraft).start(measured.tolerance.model_dump() | own, name)


@on("close-tolerance")
def _close(host: Host, _: Any) -> None:
    host.kept(ToleranceDraft).is_open = False


@on("keep-tolerance")
def _keep(host: Host, _: Any) -> None:
    draft, typed, data = host.kept(ToleranceDraft), _typed(), host.analysis.data
    draft.values |= typed
    tolerance, tolerances = draft.tolerance(data), {one.name: one for one in _in_force(host)}
    tolerance.column_in(data)
    if not tolerance.can_be_broken:
        raise InputError("Type a lower limit, an upper limit or both.")
    if tolerance.name != draft.replaces and tolerance.name in tolerances:
        raise InputError(
            f"There is a tolerance {quoted(tolerance.name)} already. Give this one another name."
        )
    before = tolerances.get(draft.replaces or "")
    if before and not (tolerance.name or before.is_named) and before.feature == tolerance.feature:
        tolerance = tolerance.model_copy(update={"name": before.name})  # scripts may know it by that
    tolerances[before.name if before else ""] = tolerance
    _set(host, list(tolerances.values()), typed.get("by"), closing=True)


def _set(host: Host, tolerances: list[Tolerance], by: str | None, *, closing: bool) -> None:
    draft = host.kept(ToleranceDraft)
    was_open = draft.is_open
    draft.is_open = was_open and not closing  # at once, since `set_rule` may draw the card
    try:
        host.set_rule(ToleranceRule, ToleranceRule(tolerances) if tolerances else None, by)
    except InputError:
        draft.is_open = was_open
        raise


@on("ask-to-remove-tolerance")
def _ask_to_remove(host: Host, coded: str) -> None:
    host.kept(ToleranceDraft).removing = coded
    open_dialog("Remove this tolerance?", *layout.removing(_named(host, coded), signer(host)))


@on("remove-tolerance")
def _remove(host: Host, _: Any) -> None:
    with answers() as given:
        if (coded := host.kept(ToleranceDraft).removing) is None:
            raise InputError("The page shows other data by now. Cancel, and begin again.")
        gone = _named(host, coded).tolerance
        kept = [one for one in _in_force(host) if one != gone]
        _set(host, kept, given["by"], closing=host.kept(ToleranceDraft).replaces == gone.name)


@on("download-tolerances")
def _download(host: Host, _: Any) -> None:
    send_file(host.title, "-tolerances.csv", csv_bytes(tolerance_frame(_in_force(host))))
    notify("This file can be loaded wherever a specification can.")
