"""One HTML file that opens offline and prints well."""

import hashlib
from collections.abc import Sequence
from datetime import datetime
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from profmon_core.analysis import Analysis, Verdict, verdict_of
from profmon_core.analysis.baseline_words import baseline_span, screening_summary
from profmon_core.analysis.tally import Tally
from profmon_core.analysis.verdict import baseline_cost
from profmon_core.figures.baseline import check_figure, held_out_panel
from profmon_core.figures.canvas import Figure, Panel
from profmon_core.figures.control import analysis_figure
from profmon_core.figures.evidence import answer_panels, evidence_panels
from profmon_core.figures.specification import specification_figure
from profmon_core.figures.style import CONFIG
from profmon_core.figures.tolerances import MOST_GOOD, MOST_OTHERS, values_figure, windows_figure
from profmon_core.labels import label_text
from profmon_core.problems import Notice, sample_word
from profmon_core.profiles import Profiles
from profmon_core.quotes import shortened
from profmon_core.report.spreadsheets import profiles_csv
from profmon_core.rules import taught_among
from profmon_core.rules.judgement import RESULT_WORDS, Judgements
from profmon_core.specification import Conformance, FeatureValues
from profmon_core.version import __version__

_MOST_OUTSIDE = 2000  # rows
_MOST_SIGNALS = 25
_MOST_NOT_OK = 200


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


def _not_ok(judgements: Judgements) -> Section | None:
    """The latest first."""
    wrong, data = judgements.positions(), judgements.samples
    shown = [(data.ids[at], judgements.at(at)) for at in wrong[::-1][:_MOST_NOT_OK].tolist()]
    rows = [[sample, RESULT_WORDS[one.result], one.explanation] for sample, one in shown]
    which = f"latest {len(rows)} " if len(rows) < len(wrong) else ""
    title = f"The {which}{sample_word(data.sample_name, several=True)} that are not ok"
    return Section(title, [data.sample_name, "Judgement", "Why"], rows) if rows else None


def _windows(analysis: Analysis, features: Sequence[FeatureValues]) -> list[Figure]:
    """One for each response that has a window."""
    tolerances, figures = [one.tolerance for one in features], []
    for column in sorted({one.column for one in features if one.tolerance.has_window}):
        judged = analysis.judgements
        ok = judged.positions("ok")[:MOST_GOOD]
        good = analysis.baseline.readings if analysis.baseline else judged.samples.take(ok)
        not_ok = judged.samples.take(judged.positions("bad", "unusual")[-MOST_OTHERS:])
        figures.append(windows_figure(good, not_ok, column, tolerances))
    return figures


def _broken(features: Sequence[FeatureValues]) -> Section | None:
    """The latest first."""
    faults = [(at, one) for one in features for at in np.flatnonzero(one.broken).tolist()]
    latest = sorted(faults, key=lambda fault: -fault[0])[:_MOST_OUTSIDE]
    if not latest:
        return None
    data, which = features[0].data, "latest " if len(latest) < len(faults) else ""
    rows = [[data.ids[at], one.reason(at)] for at, one in latest]
    return Section(f"The {which}samples out of tolerance", [data.sample_name, "Why"], rows)


@cache
def _template(name: str = "report.html") -> Template:
    loader = PackageLoader("profmon_core.report")
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined).get_template(name)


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
    judgements: Judgements | None = None,
) -> str:
    """`content` is the file that was read, whose hash is printed; without it, the samples' CSV is hashed.

    `verdict`, `chart` and `judgements` replace the analysis's own, if it is only the latest period.
    `conformance` adds sections on the specification and the tolerances.
    """
    baseline, charts = analysis.baseline, [result.calibrated for result in analysis.results]
    features = conformance.features if conformance else ()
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
        not_ok=_not_ok(judgements or analysis.judgements),
        tally=Tally(analysis).summary(),
        conformance=conformance,
        specification=conformance and conformance.curves and specification_figure(conformance),
        tolerances=[
            (one, values_figure(one.tolerance, analysis.data, analysis.baseline_span)) for one in features
        ],
        windows=_windows(analysis, features),
        taught=taught_among(analysis.rules),
        broken=_broken(features),
        outside=conformance and conformance.outside_table(_MOST_OUTSIDE),
        **report_frame(analysis.data, content),
    )


def comparison_html(
    verdict: Verdict, notices: Sequence[Notice], panels: Sequence[Panel], **frame: Any
) -> str:
    """`frame` holds the title, the summary and what `report_frame` gives."""
    return _template("comparison.html").render(verdict=verdict, notices=notices, panels=panels, **frame)


def report_frame(data: Profiles, content: bytes | None) -> dict[str, Any]:
    """What every report holds: its scripts, and when and from what it was made."""
    return {
        "hashed": "the data file" if content else "the samples as CSV",
        "digest": hashlib.sha256(content or profiles_csv(data)).hexdigest(),
        "made": datetime.now().astimezone().strftime("%Y-%m-%d %H:%M %Z"),
        "version": __version__,
        "config": CONFIG | {"displayModeBar": False},
        "plotly": (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8"),
        "labels": (files("profmon_core.figures") / "labels.js").read_text(encoding="utf-8"),
    }
