"""A monitor's history in sentences, tables and one figure, which its page and its report share."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime

from profmon_core.analysis import Analysis, Verdict
from profmon_core.analysis.troubles import Trouble
from profmon_core.analysis.verdict import ROOM, verdict_of
from profmon_core.arrays import Floats
from profmon_core.figures.canvas import Figure
from profmon_core.figures.control import Band, Mark, Track, control_figure, diagnosis_marks
from profmon_core.labels import Label, label_text
from profmon_core.problems import counted, listing
from profmon_core.report.html_report import Section, report_html
from profmon_core.runlength.line_time import LineAim, pace_of
from profmon_core.store.history import ChartedPeriod, History
from profmon_core.store.records import Act

_ACT_WORDS: dict[Act, str] = {
    "saved": "Saved",
    "imported": "Imported",
    "renamed": "Renamed",
    "noted": "Note",
    "acknowledged": "Acknowledged",
    "restarted": "Restarted",
    "new-baseline": "New baseline",
    "corrected": "Corrected",
    "voided": "Voided",
    "specified": "Specification",
    "set-aside": "Set aside",
    "taken-in": "Files taken in",
    "expected-gap": "Expected gap",
    "tolerances": "Tolerances",
    "taught": "Taught faults",
    "rule": "Rule",
}
_MOST_LABELS = 6
_MOST_REPORTED_POINTS = 500  # of one version of a sample; the export has all

Table = tuple[list[str], list[list[str]]]


def local_time(moment: datetime) -> str:
    """In the server's time zone."""
    return moment.astimezone().strftime("%Y-%m-%d %H:%M %Z")


def overview(history: History) -> str:
    data, charts = history.data, listing([chart.chart.title for chart in history.charts])
    received = history.summary.received
    latest = f", the latest added {local_time(received)}" if received else ""
    curve = f"{listing(data.y_names)} against {listing(data.x_names)}"
    line = history.periods[-1].record.line or ((pace := pace_of(data)) and LineAim(pace))
    meaning = line.meaning(history.charts, data.sample_name) if line else None
    aim = f" · aiming at {meaning}" if meaning else ""
    return f"{curve} · {charts} · {counted(len(data), 'sample')}{latest}{aim}"


def history_verdict(history: History, troubles: Iterable[Trouble] = (), *, room: int = ROOM) -> Verdict:
    """The latest period's verdict, from its newest alarm on."""
    status = history.status.with_troubles(troubles)
    verdict = verdict_of(history.analysis, status, of_alarm=bool(history.uncovered), room=room)
    return replace(verdict, details=(*_on_acknowledgements(history), *verdict.details))


def _on_acknowledgements(history: History) -> list[str]:
    if history.uncovered:
        return ["A correction has brought a signal about since the last acknowledgement."]
    if history.open_signals:
        return ["Earlier signals have been acknowledged."] if history.alarm != history.signals[0] else []
    advice = "Once the cause is removed, restart the chart; if the change is permanent, set a new baseline."
    return [advice] if history.status.beyond else []


def _drawn_periods(history: History) -> list[tuple[int, ChartedPeriod]]:
    """With their numbers, less those that were replaced before they had a sample."""
    return [
        (number, period)
        for number, period in enumerate(history.periods)
        if len(period.data) > period.record.start or period is history.periods[-1]
    ]


def _opening(history: History, number: int) -> str:
    earlier, own = (history.periods[i].record for i in (number - 1, number))
    return "start" if number == 0 else "restart" if own.model == earlier.model else "new baseline"


def history_figure(history: History, looked_at: Analysis | None = None) -> Figure:
    """Every period on one chart, each with its own limits."""
    marks, bands = diagnosis_marks(looked_at or history.analysis)
    periods, tracks = _drawn_periods(history), []
    for number, period in periods:
        tracks += [Track(result, len(period.data) - len(result.data)) for result in period.results]
        if number:
            label = _opening(history, number) if len(history.periods) - number <= _MOST_LABELS else ""
            marks.append(Mark(period.record.start - 0.5, label, right=True))
    if span := history.periods[-1].baseline_span:
        bands.append(Band(span.start - 0.5, span.stop - 0.5, "baseline"))
    return control_figure(history.data, tracks, marks, bands)


def log_table(history: History) -> Table:
    """The newest entry first."""
    data = history.data
    rows = [
        [
            local_time(entry.time),
            _ACT_WORDS[entry.act] + (f" {data.named(entry.sample)}" if entry.sample else ""),
            history.stored_ids[entry.samples - 1] if entry.samples else "–",
            entry.note,
            entry.by or "not recorded",
        ]
        for entry in reversed(history.log)
    ]
    return ["When", "What", f"After {data.sample_name}", "Note", "Who"], rows


def correction_table(history: History, most_points: int) -> Table:
    """The newest first. Only the labels that changed are listed, and so are points that can be paired."""
    columns, rows = history.columns, []
    for record, *versions in reversed(history.corrections):
        before, after = (None if one is None else one.rows(columns) for one in versions)
        if before is not None and after is not None and before.shape == after.shape:
            changed = (before != after).any(axis=1)
            before, after = (before[changed], after[changed]) if changed.any() else (before, after)
        points = [_points(one, len(columns.x), most_points) for one in (before, after)]
        times = [one.time if one else None for one in versions]
        if all(versions) and times[0] != times[1]:
            points = [f"{words} ({time or 'no time'})" for words, time in zip(points, times, strict=True)]
        if (old := versions[0]) and (new := versions[1]) and old.labels != new.labels:
            labels = [_labels(old.labels, new.labels, shown) for shown in (old.labels, new.labels)]
            only_labels = (old.points, old.time) == (new.points, new.time)
            points = labels if only_labels else [*map("; ".join, zip(points, labels, strict=True))]
        refitted = " (the baseline was fitted again)" if record.refits else ""
        rows.append([local_time(record.time), record.sample, *points, record.reason + refitted, record.by])
    return ["When", columns.sample, "Before", "After", "Reason", "Who"], rows


def _labels(before: Mapping[str, Label], after: Mapping[str, Label], shown: Mapping[str, Label]) -> str:
    changed = [name for name in {**before, **after} if before.get(name) != after.get(name)]
    return "; ".join(
        f"{name}: {label_text(shown[name])}" if name in shown else f"no {name}" for name in changed
    )


def _points(rows: Floats | None, predictors: int, most: int) -> str:
    if rows is None:
        return "void"
    cells = [[f"{value:.15g}" for value in row] for row in rows[:most].tolist()]
    points = [f"{', '.join(row[predictors:])} at {', '.join(row[:predictors])}" for row in cells]
    return "; ".join(points + [f"and {len(rows) - most:,} more"] * (len(rows) > most)) or "no readings"


def period_table(history: History) -> Table:
    ids, rows = history.data.ids, []
    for number, period in enumerate(history.periods):
        own, choice = ids[period.record.start : len(period.data)], period.record.baseline
        model = "; ".join(period.results[0].chart.model.equations()) + "."
        if choice is not None:
            model += f" Baseline: {ids[choice.start]} to {ids[choice.stop - 1]}."
            model += "".join(f" Excluded {sample}: {why}." for sample, why in choice.exclude.items())
        limits = " ".join(f"{r.chart.title}: {r.calibrated.limits.describe()}" for r in period.results)
        signals = len({sample for result in period.results for sample in result.signals})
        span = " to ".join(dict.fromkeys(own[:1] + own[-1:])) or "none"
        rows.append([_opening(history, number).capitalize(), span, f"{signals:,}", model, limits])
    return ["Period", "Samples", "Signals", "Model", "Limits"], rows


def monitor_report(history: History) -> str:
    periods = [Section("Periods", *period_table(history))] if len(history.periods) > 1 else []
    corrections = [Section("Corrections", *correction_table(history, _MOST_REPORTED_POINTS))]
    return report_html(
        history.analysis,
        history.summary.name,
        summary=f"It charts {overview(history)}.",
        verdict=history_verdict(history),
        chart=history_figure(history),
        sections=[Section("Log", *log_table(history)), *corrections * bool(history.corrections), *periods],
        conformance=history.conformance,
        judgements=history.judgements,
    )
