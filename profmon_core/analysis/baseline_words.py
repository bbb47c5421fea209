"""Sentences about a baseline, which the page, the report and the terminal share."""

from profmon_core.analysis.result import Analysis
from profmon_core.baseline import Baseline
from profmon_core.problems import counted, listing


def baseline_span(analysis: Analysis) -> str:
    data, span = analysis.data, analysis.baseline_span
    ends = f"{data.named(data.ids[span.start])} to {data.named(data.ids[span.stop - 1])}"
    unused = f" Not used: the {counted(span.start, 'sample')} before it." if span.start else ""
    return f"The baseline runs from {ends}.{unused}"


def screening_summary(baseline: Baseline) -> str:
    if not baseline.screening:
        return "The baseline is too short to screen for outliers."
    rate = f"a clean baseline has a {100 * baseline.false_alarm_rate:g}% chance of any flag"
    flagged = [f"{baseline.data.named(sample)} ({what})" for sample, what in baseline.flagged.items()]
    found = f"Flagged: {listing(flagged, 12)}." if flagged else "None is flagged."
    return (
        f"Each sample is tested against the others, on {listing(list(baseline.screening))}; {rate}. {found}"
    )
