"""The list of the samples that are not ok, and one sample over the good ones."""

from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from layouts.components import icon, note, row, table
from layouts.parts import action, coded
from profmon_core.labels import label_text
from profmon_core.problems import sample_word, sentence_case
from profmon_core.profiles import Profiles
from profmon_core.quotes import shortened
from profmon_core.rules.judgement import RESULT_WORDS, Judgement, JudgementResult

LOOKUP = {"parts-lookup": "id"}
RESPONSE = {"parts-response": "shown"}

_GLYPHS = {"ok": "check", "unjudged": "info", "unusual": "alert", "bad": "cross"}
_MOST_LABELS = 2

Listed = tuple[Profiles, Judgement]  # one sample


def result_badge(result: JudgementResult) -> Component:
    return html.Span(
        [icon(_GLYPHS[result]), sentence_case(RESULT_WORDS[result])], className=f"result {result}"
    )


def lookup(data: Profiles) -> Component:
    word = sample_word(data.sample_name)
    field = dmc.TextInput(
        id=LOOKUP,
        value="",
        placeholder="Its id, then Enter",
        debounce=True,
        size="xs",
        inputProps={"autoComplete": "off"},
        **{"aria-label": f"Look up any {word}"},
    )
    return row(note(f"Each {word} is judged alone, whatever the chart says. Look up any {word}:"), field)


def _facts(sample: Profiles, most: int | None = None) -> list[str]:
    """Its time and its labels."""
    labels = [f"{shortened(name)}: {shortened(label_text(one))}" for name, one in sample.labels_at(0).items()]
    return [*(one for one in sample.times or () if one != sample.ids[0]), *labels][:most]


def sample_list(listed: Sequence[Listed], shown: str | None) -> Component:
    data = listed[0][0]
    facts = [" · ".join(_facts(sample, _MOST_LABELS)) for sample, _ in listed]
    columns: dict[str, list[Any]] = {
        "Result": [result_badge(one.result) for _, one in listed],
        "Resembles": [one.resembles for _, one in listed],
        "Why": [html.Span(" ".join(one.reasons), className="parts-why") for _, one in listed],
        "Time and labels" if data.times else "Labels": [one and note(one) for one in facts],
    }
    columns = {
        name: cells for name, cells in columns.items() if any(cell not in (None, "") for cell in cells)
    }
    choices = [_choice(sample, sample.ids[0] == shown) for sample, _ in listed]
    return table(
        [sentence_case(shortened(data.sample_name)), *columns],
        list(zip(choices, *columns.values(), strict=True)),
        f"The {sample_word(data.sample_name, several=True)} that are not ok, the newest first",
    )


def _choice(sample: Profiles, is_shown: bool) -> Component:
    """The style sheet stretches it over its row."""
    told: dict[str, Any] = {
        "aria-label": f"Draw {sample.named(*sample.ids)}",
        "aria-pressed": str(is_shown).lower(),
    }
    return html.Button(
        shortened(sample.ids[0]), id={"parts": "choose", "argument": coded(sample.ids[0])}, **told
    )


def pager(rows: range, total: int, counts: Mapping[JudgementResult, int], only: str) -> Component:
    """`rows` are those on view, of the `total` that have the result `only`, or any."""
    small = {"size": "compact-xs"}
    kinds = {"": "All"} | {one: f"{count:,} {RESULT_WORDS[one]}" for one, count in counts.items()}
    filters = [
        action(
            label,
            "list-only",
            kind,
            variant="light" if kind == only else "subtle",
            **small | {"aria-pressed": str(kind == only).lower()},
        )
        for kind, label in kinds.items()
    ]
    ends = {"Newest": rows.start == 0, "Newer": rows.start == 0}
    ends |= {"Older": rows.stop == total, "Oldest": rows.stop == total}
    # Not disabled at an end, since the keyboard would lose its place.
    turns = [
        action(label, "turn", label.lower(), **small | {"data-disabled": True, "aria-disabled": "true"})
        if is_there
        else action(label, "turn", label.lower(), **small)
        for label, is_there in ends.items()
    ]
    where = html.Span(f"{rows.start + 1:,} to {rows.stop:,} of {total:,}", className="note", role="status")
    return html.Div([row(*(filters if len(counts) > 1 else [])), row(where, *turns)], className="card-head")


def sample_heading(sample: Profiles, judgement: Judgement, remark: str, response: int) -> list[Component]:
    head: list[Any] = [html.H3(sentence_case(sample.named(*sample.ids))), result_badge(judgement.result)]
    head += [note(" · ".join(facts))] if (facts := _facts(sample)) else []
    chooser = dmc.Select(
        id=RESPONSE,
        data=[{"value": str(k), "label": shortened(name)} for k, name in enumerate(sample.y_names)],
        value=str(response),
        allowDeselect=False,
        checkIconPosition="right",
        size="xs",
        **{"aria-label": "The response that is drawn"},
    )
    told = " ".join(filter(None, [judgement.explanation or "Nothing in it stands out.", remark]))
    return [
        html.Div([row(*head), *([chooser] if len(sample.y_names) > 1 else [])], className="card-head"),
        html.P(told, role="status"),
    ]
