"""The fold in which groups are compared."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from layouts.components import card, columns, folded, graph, job_status, note
from layouts.fields import Form, Values
from layouts.findings import notice_list, verdict_text
from layouts.monitor import action
from profmon_core.analysis import Verdict
from profmon_core.figures.canvas import Panel
from profmon_core.problems import Notice, sample_word
from profmon_core.profiles import Profiles

FORM, FOLD = "comparison", "monitor-comparison"
AT_A_SAMPLE, BY_LABEL = "sample", "label:"  # values of the field "groups"; the second is followed by a name


def comparison_fold(is_open: bool) -> Component:
    title = html.Summary("Compare groups, or before and after a change", id=f"{FOLD}-title")
    parts = [
        html.Div(id=f"{FOLD}-fields"),
        job_status(FORM),
        html.Div(id=f"{FOLD}-result", className="stack"),
    ]
    return html.Details([title, html.Div(parts, className="stack")], id=FOLD, className="more", open=is_open)


def comparison_link() -> Component:
    return html.A("Compare the groups", href=f"#{FOLD}", id={"monitor": "compare", "argument": ""})


def comparison_fields(
    values: Values, labels: Sequence[str], groups: Sequence[str], data: Profiles, shown: str
) -> Component:
    """`groups` are those of the chosen label. If the file is split, `data` are those of the `shown` group."""
    form, word = Form(FORM, values), sample_word(data.sample_name)
    options = {f"{BY_LABEL}{name}": f"By {name}" for name in labels}
    options[AT_A_SAMPLE] = f"Before and after one {word}{f' of {shown}' if shown else ''}"
    help = None if labels else "A column such as machine or lot would give groups too."
    first = form.choice("groups", "Groups to compare", options, help)
    if values["groups"] == AT_A_SAMPLE:
        help = f"From {data.ids[0]} to {data.ids[-1]}. Go by when the change was made, and not by the chart."
        second = form.text("after", f"Last {word} before the change", help)
    else:
        second = form.choice("reference", "Compare the others with", dict(zip(groups, groups, strict=True)))
    return card(None, columns(first, second))


def comparison_result(
    verdict: Verdict, notices: Sequence[Notice], panels: Sequence[Panel]
) -> list[Component]:
    report = action(
        "Report", "comparison-report", glyph="report", **{"aria-label": "Download the comparison"}
    )
    cards = [
        card(
            panel.title,
            *([note(panel.caption)] if panel.caption else []),
            graph(panel.figure),
            actions=[] if place else [report],
        )
        for place, panel in enumerate(panels)
    ]
    others = [folded("The other responses", *cards[1:], className="more")] if len(cards) > 1 else []
    return [verdict_text(verdict, folds=True), *notice_list(notices), cards[0], *others]
