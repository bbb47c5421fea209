"""The Monitor page's results."""

from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from layouts.components import alert, card, graph, note, row
from layouts.findings import (
    band_note,
    download_buttons,
    limit_notes,
    model_summary,
    notice_list,
    verdict_text,
)
from layouts.monitor import action
from layouts.parts.card import card_link
from profmon_core.analysis import Analysis, verdict_of
from profmon_core.analysis.baseline_words import baseline_span
from profmon_core.analysis.doubts import SPAN
from profmon_core.analysis.odd_baseline import OddBaseline
from profmon_core.examples import EXAMPLES, Example
from profmon_core.families.registry import baseline_options
from profmon_core.figures.control import analysis_figure
from profmon_core.labels import label_text
from profmon_core.monitoring.lengthening import lengthening_of
from profmon_core.monitoring.offers import notices_and_offers
from profmon_core.problems import Remedy, counted, sentence_case
from profmon_core.quotes import shortened


def story(title: str, summary: str, example: Example | None) -> Component:
    if example is None:
        return html.Div([html.H2(title), note(summary)], className="story")
    variants = [
        action(
            other.title,
            "variant",
            other.key,
            variant="light" if other is example else "default",
            size="compact-xs",
        )
        for other in EXAMPLES.values()
        if other.family == example.family
    ]
    heading: list[Any] = (
        [html.H2(example.family), *variants]
        if len(variants) > 1
        else [html.H2(f"{example.family}: {example.title.lower()}")]
    )
    download = action(
        "Download as a template", "download", "data", glyph="download", variant="subtle", size="compact-xs"
    )
    head = html.Div([row(*heading), download], className="card-head")
    return html.Div(
        [head, html.P([example.story, " ", html.Span(example.credit, className="note")])], className="story"
    )


def verdict(analysis: Analysis, *, span_named: bool = True) -> Component:
    found = verdict_of(analysis)
    count = sum(notice.warns for notice in analysis.notices) * (found.state != "unsure")
    link = html.A(
        f"{counted(count, 'warning')} below may affect this verdict.",
        href="#monitor-notices",
        className="warning-link",
    )
    steps = [action(found.remedy.label, "next-step", primary=True)] if found.remedy else []
    steps += [action(found.other_remedy.label, "keep")] if found.other_remedy else []
    told = [*analysis.baseline.choice.reasons] if analysis.baseline and analysis.baseline.choice else []
    if analysis.baseline and not span_named:
        told.insert(0, f"{baseline_span(analysis)} It was taken for you: make sure that it was in control.")
    choice = [html.P(" ".join(told), className="note", id="monitor-choice")] * bool(told)
    return html.Div(
        [
            verdict_text(
                found, *card_link(analysis.judgements), *[link] * bool(count), steps=steps, folds=True
            ),
            *choice,
        ],
        className="stack tight",
    )


def kept_by_saving(analysis: Analysis, group: str = "") -> list[Component]:
    """For the dialog that saves it. `group` names the group that it is of."""
    if not (odd := OddBaseline.of(analysis)).undecided:
        return []
    fault = f"In {group}, {odd.fault}" if group else sentence_case(odd.fault)
    return [alert(f"{fault}. Saving keeps {odd.named(odd.undecided)} in the model.", kind="warning")]


def outdated_verdict(analysis: Analysis, other_title: str | None) -> Component:
    """`other_title` names data that have no verdict yet. The style sheet then dims the earlier results."""
    remark = (
        alert(
            f"“{other_title}” has no verdict yet. Below is the last good result, of the earlier data.",
            kind="info",
        )
        if other_title
        else note("This is the last good result, from before your change.")
    )
    looks = "stack tight of-other-data" if other_title else "stack tight"
    return html.Div([remark, verdict(analysis)], className=looks)


def chart_card(analysis: Analysis, *, can_save: bool) -> list[Component]:
    exports = [
        *download_buttons(action),
        *([action("Save as monitor", "ask-save", glyph="save")] if can_save else []),
    ]
    head = html.Div([_sample_chooser(analysis), row(*exports)], className="card-head")
    figure = graph(analysis_figure(analysis), {"graph": "control"})
    notes = limit_notes([result.calibrated for result in analysis.results])
    return [card(None, head, *_chosen_labels(analysis), figure, *notes, *band_note(analysis))]


def _chosen_labels(analysis: Analysis) -> list[Component]:
    """Of the sample that was clicked, or else of the first signal."""
    data, sample = analysis.data, analysis.at or analysis.lead.first_signal
    if sample is None or not (labels := data.labels_at(data.position(sample))):
        return []
    told = [f"{shortened(name)}: {shortened(label_text(value))}" for name, value in labels.items()]
    heading = html.Strong(sentence_case(data.named(sample)))
    return [html.P([heading, " · ", " · ".join(told)], className="note", id="monitor-labels")]


def _sample_chooser(analysis: Analysis) -> Component:
    if not len(analysis.lead.positions):
        return row()
    name = analysis.data.sample_name
    field = dmc.TextInput(
        id={"sample": "chosen"},
        value=analysis.at or "",
        placeholder=analysis.lead.first_signal or "",
        debounce=True,
        size="xs",
        w=96,
        **{"aria-label": f"Diagnose at {name}"},
    )
    back = [] if analysis.at is None else [action("Reset", "first-signal", variant="subtle")]
    return row(note(f"Click a point, or diagnose at {name}"), field, *back)


def notices(analysis: Analysis, *, from_file: bool) -> list[Component]:
    """Each warning and each offer, with the buttons that take it up."""

    def button(remedy: Remedy, number: int) -> Component | None:
        label = remedy.label or "Change how the file is read…"
        if remedy.option not in (*baseline_options(), SPAN):
            return action(label, "remedy", number) if from_file else None
        return action(
            label if analysis.baseline else f"Estimate from a baseline: {label.lower()}", "remedy", number
        )

    listed = notice_list(notices_and_offers(analysis), button)
    if (longer := lengthening_of(analysis)) is not None:  # its one button takes all of its remedies
        listed.append(
            alert(longer.offer.message, action(longer.offer.remedies[0].label, "lengthen"), kind="info")
        )
    return listed


def model_card(analysis: Analysis) -> list[Component]:
    return [model_summary(analysis, action("Save the model", "download", "model", glyph="download"))]
