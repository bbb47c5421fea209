"""The groups of a file side by side, the worst first."""

from collections.abc import Mapping
from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.components import alert, graph, icon, note, row
from layouts.monitor import action
from layouts.monitor.comparison import comparison_link
from profmon_core.analysis import Analysis, verdict_of
from profmon_core.analysis.groups import groups_verdict
from profmon_core.figures.control import analysis_figure
from profmon_core.problems import InputError, named, sentence_case

_MOST_DRAWN = 12
_GLYPHS = {"signal": "alert", "calm": "check"}


def group_cards(
    by: str, groups: Mapping[str, Analysis | InputError], shown: str | None, *, can_save: bool
) -> list[Component]:
    if not groups:
        return []
    save = [action("Save each as a monitor", "ask-save-groups", glyph="save")] * can_save
    actions = row(*([comparison_link()] if len(groups) > 1 else []), *save)
    head = html.Div([html.H2(str(groups_verdict(by, groups)), role="status"), actions], className="card-head")
    cards = [
        _card(named(by, [value]), outcome, place, value == shown)
        for place, (value, outcome) in enumerate(groups.items())
    ]
    return [
        head,
        html.Div(cards, className="groups"),
        html.H2(f"{sentence_case(named(by, [shown or '']))} in detail"),
    ]


def no_result(name: str, problem: InputError) -> Component:
    """In the verdict's place. The style sheet hides the details, which are another group's."""
    return html.Div(alert(f"{sentence_case(name)} has no result. {problem}"), className="no-result")


def _card(name: str, outcome: Analysis | InputError, place: int, shown: bool) -> Component:
    parts: list[Any]
    if isinstance(outcome, InputError):
        state, parts = "unsure", [note(f"No result. {outcome}")]
    else:
        verdict = verdict_of(outcome)
        state, parts = verdict.look, [html.P(verdict.title)]
        if outcome.baseline:
            span, count = outcome.baseline_span, len(outcome.data)
            parts.append(note(f"Baseline: sample no. {span.start + 1:,} to {span.stop:,}, of {count:,}."))
        parts += [graph(analysis_figure(outcome, small=True)) for _ in range(place < _MOST_DRAWN)]
    spoken: dict[str, Any] = {"aria-label": f"Show {name} in detail"}
    choose = note("Shown below") if shown else action("Details", "group", place, size="compact-xs", **spoken)
    title = html.H3([icon(_GLYPHS.get(state, "info")), sentence_case(name)])
    return html.Div(
        [html.Div([title, choose], className="card-head"), *parts],
        className=f"card group {state}{' shown' * shown}",
    )
