"""Comparing groups on the Monitor page. Nothing is worked out while its fold is closed."""

from dataclasses import dataclass, field
from functools import partial
from pathlib import PurePath
from typing import Any

from dash import Input, callback, set_props

from callbacks.feedback import fill, send_file
from callbacks.forms import TAB, form_fields, form_values, tab_of
from callbacks.job_slot import JobSlot
from callbacks.monitor.state import MonitorState
from callbacks.workspace import Source
from layouts.monitor.comparison import (
    AT_A_SAMPLE,
    BY_LABEL,
    FOLD,
    FORM,
    comparison_fields,
    comparison_result,
)
from profmon_core.comparing.split import group_values, grouping_labels
from profmon_core.comparing.wording import TOO_FEW, comparison_notices
from profmon_core.monitoring.comparison import ComparisonResult
from profmon_core.problems import InputError, sample_word
from profmon_core.profiles import Profiles
from server.tabs import Tab


@dataclass
class ComparisonState:
    is_open: bool = False
    source: Source | None = None  # that the rest belongs to
    values: dict[str, Any] = field(default_factory=dict)
    result: ComparisonResult | None = None


def _whole(source: Source) -> Profiles:
    """With all its groups."""
    return source.file.inspection.result().profiles if source.file and source.groups else source.data


def _labels(source: Source) -> list[str]:
    data = _whole(source)
    return list(dict.fromkeys([*([data.by] if data.by else []), *grouping_labels(data)]))


def show_comparison(tab: Tab) -> None:
    """Of the data that the page holds. The user's choice stays for as long as it fits them."""
    own, state = tab.state(ComparisonState), tab.state(MonitorState)
    source = state.source
    if own.source is not source:
        same_file = own.source is not None and _whole(own.source) is _whole(source)
        own.source, own.result, own.values = source, None, own.values if same_file else {}
        state.places.origins.pop("comparison", None)
        fill(f"{FOLD}-result", None)
    if not own.is_open:
        return
    labels, ids = _labels(source), source.data.ids
    own.values.setdefault("groups", f"{BY_LABEL}{labels[0]}" if labels else AT_A_SAMPLE)
    own.values.setdefault("after", ids[(len(ids) - 1) // 2])
    chosen = own.values["groups"]
    groups = () if chosen == AT_A_SAMPLE else group_values(_whole(source), chosen.removeprefix(BY_LABEL))
    if own.values.get("reference") not in groups:
        own.values["reference"] = groups[0] if groups else None
    fields = partial(comparison_fields, own.values, labels, groups, source.data, source.group_name)
    state.places.draw({"comparison-fields": ((source, chosen), fields)})
    if state.places.update("comparison", (source, dict(own.values))):
        _start(tab, source, own)


def _start(tab: Tab, source: Source, own: ComparisonState) -> None:
    chosen, after, origin = own.values["groups"], str(own.values["after"] or "").strip(), source.origin
    own.result = None
    fill(f"{FOLD}-result", None)
    if chosen != AT_A_SAMPLE:
        by, reference = chosen.removeprefix(BY_LABEL), own.values["reference"]
        work = partial(ComparisonResult.of, _whole(source), origin, by=by, reference=reference)
    elif after:
        origin = origin.of_group(source.group, source.group_name) if source.group else origin
        work = partial(ComparisonResult.of, source.data, origin, after=after)
    else:
        word = sample_word(source.data.sample_name)
        COMPARISON.stop(tab, f"Type the last {word} before the change.", "info")
        return
    COMPARISON.start(tab, "Comparing the groups.", lambda _: work())


def _finished(tab: Tab, result: ComparisonResult) -> None:
    if not (own := tab.state(ComparisonState)).is_open:  # the data may have changed since
        tab.state(MonitorState).places.origins.pop("comparison", None)
        return
    own.result = result
    notices = [one for one in comparison_notices(result.found) if one.code != TOO_FEW]
    fill(f"{FOLD}-result", comparison_result(result.told, notices, result.panels()))


COMPARISON = JobSlot(FORM, _finished, retry="Choose the groups again to start anew.")


def unfold_comparison(tab: Tab, *, is_open: bool = True) -> None:
    tab.state(ComparisonState).is_open = is_open
    set_props(FOLD, {"open": is_open})
    show_comparison(tab)


def compare_groups(tab: Tab) -> None:
    """Those into which the file was split."""
    show_comparison(tab)
    tab.state(ComparisonState).values.pop("groups", None)
    unfold_comparison(tab)


def send_comparison(tab: Tab) -> None:
    if (own := tab.state(ComparisonState)).result is None:
        raise InputError("There is no comparison yet. Choose the groups, and wait for the result.")
    send_file(PurePath(own.result.origin.title).stem, "-comparison.html", own.result.report())


@callback(Input(f"{FOLD}-title", "n_clicks"), TAB, prevent_initial_call=True)
def comparison_toggled(clicks: int | None, key: str) -> None:
    if clicks:
        unfold_comparison(tab_of(key), is_open=not tab_of(key).state(ComparisonState).is_open)


@callback(*form_fields(FORM), TAB, prevent_initial_call=True)
def comparison_changed(_: Any, __: Any, key: str) -> None:
    own, given = tab_of(key).state(ComparisonState), form_values(FORM)
    if own.values and own.source is not None and given:
        offered = [AT_A_SAMPLE, *(f"{BY_LABEL}{name}" for name in _labels(own.source))]
        if given.get("groups") in offered:
            own.values.update(given)
            show_comparison(tab_of(key))
