"""The card's frame: its count, its tabs, and the places of the open one."""

from collections.abc import Mapping
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from layouts.components import icon, job_status
from layouts.parts import action
from profmon_core.problems import counted_samples, sample_word
from profmon_core.rules.judgement import RESULT_WORDS, Judgements


def teaching_slot(page: str) -> str:
    return f"{page}-teaching"


def parts_card(page: str) -> Component:
    head = html.Div([html.Div(id="parts-count"), html.Div(id="parts-tabs")], className="card-head")
    slot = teaching_slot(page)
    stores = [dcc.Store(id="parts-page", data=page), dcc.Store(id=f"{slot}-opened")]
    return html.Section(
        [head, job_status(slot), html.Div(id="parts-body"), *stores], id="parts", className="card"
    )


def count_line(judgements: Judgements) -> Component:
    total, name, counts = len(judgements), judgements.samples.sample_name, judgements.not_ok_counts
    word, wrong = sample_word(name), sum(counts.values())
    if not total:
        return html.H2([icon("info"), f"There is no {word} to judge yet"])
    if not wrong:
        told = f"All {counted_samples(total, name)} are ok" if total > 1 else f"The one {word} so far is ok"
        return html.H2([icon("check"), told], className="ok")
    kinds = ", ".join(f"{count:,} {RESULT_WORDS[one]}" for one, count in counts.items())
    told = f"{wrong:,} of {counted_samples(total, name)} {'is' if wrong == 1 else 'are'} not ok: {kinds}"
    return html.H2([icon("alert"), told], className=next(iter(counts)))


def card_link(judgements: Judgements) -> list[Component]:
    """For the verdict's box, where there is anything to see."""
    if not (wrong := len(judgements.positions())):
        return []
    name = judgements.samples.sample_name
    which = f"{sample_word(name)} that is" if wrong == 1 else f"{counted_samples(wrong, name)} that are"
    return [html.A(f"See the {which} not ok.", href="#parts", id={"parts": "see", "argument": ""})]


def tabs(titles: Mapping[str, str], shown: str) -> Component:
    buttons = [
        action(
            title,
            "open",
            key,
            variant="light" if key == shown else "default",
            **{"aria-current": "true" if key == shown else "false"},
        )
        for key, title in titles.items()
    ]
    return html.Div(buttons, className="row", role="group", **{"aria-label": "What this card shows"})  # type: ignore[arg-type]


def body(key: str, title: str, places: Mapping[str, Any]) -> Component:
    filled = [html.Div(own, id=f"parts-{name}", className="stack") for name, own in places.items()]
    return html.Div(filled, className=f"stack parts-{key}", key=key, role="group", **{"aria-label": title})  # type: ignore[arg-type]
