"""The baseline on the Monitor page: its range, its outliers and its checks."""

from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from layouts.components import card, graph, icon, note, row
from layouts.fields import Form
from layouts.monitor import action
from profmon_core.analysis import Analysis
from profmon_core.analysis.baseline_words import baseline_span, screening_summary
from profmon_core.baseline import Baseline
from profmon_core.families import family_of
from profmon_core.families.base.checks import Check
from profmon_core.figures.baseline import check_figure, held_out_panel, overview_figure, screening_figure

_MOST_LISTED = 12


def baseline_cards(analysis: Analysis) -> list[Component]:
    baseline = analysis.baseline
    cards = [] if baseline is None else [_choice(analysis), _screening(baseline, by_ranks=analysis.by_ranks)]
    if (panel := held_out_panel(analysis)) is not None:
        plot = [graph(panel.figure)] if panel.figure else []
        cards.append(card(panel.title, note(panel.caption), *plot, wide=True, **{"data-panel": panel.key}))
    shown = [check for check in analysis.checks if baseline is not None or check.failed]
    return cards + ([_checks(shown)] if shown else [])


def _choice(analysis: Analysis) -> Component:
    caption = f"{baseline_span(analysis)} Drag across the plot to choose other samples."
    return card("The baseline", note(caption), graph(overview_figure(analysis), {"graph": "baseline"}))


def _screening(baseline: Baseline, *, by_ranks: bool) -> Component:
    figure, named = screening_figure(baseline), baseline.data.named
    flagged = [
        action(f"Exclude {named(sample)}…", "ask-exclude", baseline.data.position(sample))
        for sample in list(baseline.flagged)[: _MOST_LISTED * baseline.are_few(list(baseline.flagged))]
    ]
    actions, least = [action("Exclude a sample…", "ask-exclude", -1)], family_of(baseline.model).least_segment
    if by_ranks and len(baseline.data) <= least:
        flagged = [note(f"This curve needs {least} samples. To exclude one, first lengthen the baseline.")]
        actions = []
    excluded = [
        row(
            html.Span(f"Excluded {named(sample)}: {reason}"),
            action("Restore", "restore", i, size="compact-xs"),
        )
        for i, (sample, reason) in enumerate(baseline.excluded.items())
    ]
    return card(
        "Outliers in the baseline",
        note(screening_summary(baseline)),
        *([graph(figure)] if figure else []),
        row(*flagged),
        *excluded,
        actions=actions,
    )


def exclusion_dialog(baseline: Baseline, position: int) -> list[Any]:
    form = Form("exclusion", {"sample": baseline.data.ids[position] if position >= 0 else ""})
    return [
        form.text("sample", f"The id of the {baseline.data.sample_name}", debounce=False),
        form.text(
            "reason", "Reason", "It is kept with the baseline, and printed in the report", debounce=False
        ),
        dmc.Group(action("Exclude", "exclude", primary=True), justify="flex-end"),
    ]


def _checks(checks: list[Check]) -> Component:
    cells = [
        html.Div(
            [
                html.H3([icon("alert" if check.failed else "check"), check.title]),
                note(check.message),
                graph(check_figure(check)),
            ],
            className=f"check{' failed' * check.failed}",
        )
        for check in sorted(checks, key=lambda check: not check.failed)
    ]
    caption = note("The charts assume these things. Where one holds, its points lie about the dashed line.")
    return card("Model checks", caption, html.Div(cells, className="checks"))
