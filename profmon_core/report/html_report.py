"""One HTML file that opens offline and prints well."""

import hashlib
from collections.abc import Sequence
from datetime import datetime
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from profmon_core.analysis import Analysis, Verdict, verdict_of
from profmon_core.analysis.baseline_words import baseline_span, screening_summary
from profmon_core.analysis.verdict import baseline_cost
from profmon_core.figures.baseline import check_figure, held_out_panel
from profmon_core.figures.canvas import Figure
from profmon_core.figures.control import analysis_figure
from profmon_core.figures.evidence import answer_panels, evidence_panels
from profmon_core.figures.specification import specification_figure
from profmon_core.figures.style import CONFIG
from profmon_core.labels import label_text
from profmon_core.quotes import shortened
from profmon_core.report.spreadsheets import profiles_csv
from profmon_core.specification import Conformance
from profmon_core.version import __version__

_MOST_OUTSIDE = 2000  # rows
_MOST_SIGNALS = 25


class Section(NamedTuple):
    """A further table for a report, such as a saved monitor's log."""

    title: str
    head: Sequence[str]
    rows: Sequence[Sequence[object]]


def _signal_labels(analysis: Analysis) -> list[Section]:
    """On paper there is no hovering."""
    lead = analysis.lead
    data, signals = lead.data, lead.positions[lead.signalled].tolist()
    if not (data.labels and signals):
        return []
    rows = [
        [data.ids[at], *(shortened(label_text(own[at])) for own in data.labels.values())]
        for at in signals[:_MOST_SIGNALS]
    ]
    which = "the samples" if len(rows) == len(signals) else f"the first {len(rows)} samples"
    return [Section(f"Labels of {which} that signal", [data.sample_name, *data.labels], rows)]


@cache
def _template() -> Template:
    loader = PackageLoader("profmon_core.report")
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined).get_template("report.html")


def report_html(
    analysis: Analysis,
    title: str,
    content: bytes | None = None,
    summary: str = "",
    *,
    verdict: Verdict | None = None,
    chart: Figure | None = None,
    sections: Sequence[Section] = (),
    conformance: Conformance | None = None,
) -> str:
    """`content` is the file that was read, whose hash is printed; without it, the samples' CSV is hashed.

    `verdict` and `chart` replace the analysis's own, where it is only the latest of several periods.
    `conformance` adds a section on the specification.
    """
    baseline, charts = analysis.baseline, [result.calibrated for result in analysis.results]
    return _template().render(
        title=title,
        summary=summary,
        analysis=analysis,
        verdict=verdict or verdict_of(analysis),
        chart=chart or analysis_figure(analysis),
        charts=charts,
        cost=next(filter(None, map(baseline_cost, charts)), None),
        answers=answer_panels(analysis),
        panels=evidence_panels(analysis),
        held_out=held_out_panel(analysis),
        reasons=baseline.choice.reasons if baseline and baseline.choice else (),
        baseline_facts=[baseline_span(analysis), screening_summary(baseline)] if baseline else [],
        checks=[(check, check_figure(check)) for check in analysis.checks],
        sections=[*sections, *_signal_labels(analysis)],
        conformance=conformance,
        specification=conformance and specification_figure(conformance),
        outside=conformance and conformance.outside_table(_MOST_OUTSIDE),
        hashed="the data file" if content else "the samples as CSV",
        digest=hashlib.sha256(content or profiles_csv(analysis.data)).hexdigest(),
        made=datetime.now().astimezone().strftime("%Y-%m-%d %H:%M %Z"),
        version=__version__,
        config=CONFIG | {"displayModeBar": False},
        plotly=(files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8"),
        labels=(files("profmon_core.figures") / "labels.js").read_text(encoding="utf-8"),
    )
