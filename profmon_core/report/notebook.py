"""A result as a notebook shows it. It has no script and no style sheet, so any viewer can show it."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from profmon_core.analysis import Analysis
from profmon_core.figures import style
from profmon_core.figures.static_chart import LEFT, RIGHT, WIDTH, static_chart

_COLOURS = {"signal": style.SIGNAL, "unsure": style.HIGHLIGHT, "calm": "#2f9e44", "waiting": style.MUTED}


class NotebookCard(NamedTuple):
    state: str
    headline: str
    sentences: Sequence[str] = ()  # the rest of the verdict
    evidence: Sequence[str] = ()
    warnings: Sequence[str] = ()
    analysis: Analysis | None = None
    not_ok: Sequence[str] = ()  # a line for each of the latest such samples


@cache
def _macros() -> Any:
    loader = PackageLoader("profmon_core.report")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.globals |= {"style": style, "colours": _COLOURS, "static_chart": static_chart}
    environment.globals |= {"width": WIDTH, "left": LEFT, "right": RIGHT}
    return environment.get_template("notebook.html").module


def notebook_html(card: NotebookCard, groups: Mapping[str, NotebookCard] | None = None) -> str:
    """`groups` are by their names, the worst first. Only that one is unfolded."""
    return str(_macros().shown(card, groups or {})).strip()
