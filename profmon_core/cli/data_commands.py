"""The commands that read a data file."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from profmon_core.analysis import BaselineSettings, analyse, verdict_of
from profmon_core.analysis.file_preview import inspect
from profmon_core.analysis.json_output import fit_json, monitor_json, warnings_json
from profmon_core.analysis.verdict import baseline_cost
from profmon_core.cli.flags import choice_json, flag_of, flagged, with_flags, with_groups
from profmon_core.cli.options import AsJson, ChartFlags, Columns, Effort, Fit
from profmon_core.cli.terminal import engine_with_progress, print_json, say, say_warnings, write_text
from profmon_core.families import Model, family_of, read_model
from profmon_core.families.model_files import write_model
from profmon_core.families.registry import baseline_options, options_of
from profmon_core.problems import InputError, counted
from profmon_core.reading import Reading
from profmon_core.reading.sources import read_file
from profmon_core.report import report_html
from profmon_core.report.wording import baseline_span, screening_summary

DataFile = Annotated[Path, Argument(metavar="FILE", help="A CSV file or a workbook.", show_default=False)]

_ONE_SOURCE = "Give either --model MODEL.json, or --baseline N to estimate it from the first N samples."


@with_groups
def monitor(
    file: DataFile,
    *,
    model: Annotated[Path | None, Option(metavar="MODEL.json", help="The in-control model.")] = None,
    baseline: Annotated[int | None, Option(metavar="N", help="Estimate it from the first N samples.")] = None,
    at: Annotated[
        str | None, Option(metavar="SAMPLE", help="Diagnose here, not at the first signal.")
    ] = None,
    report: Annotated[Path | None, Option(metavar="OUT.html", help="Write a report.")] = None,
    fail_on_signal: Annotated[bool, Option("--fail-on-signal", help="Exit with 1 on a signal.")] = False,
    as_json: AsJson = False,
    flags: ChartFlags,
    columns: Columns,
    fitting: Fit,
    effort: Effort,
) -> None:
    """Chart a file's samples, and say when the process changed and what moved."""
    named = baseline is not None or fitting.baseline_dates or columns.baseline_column
    if model is not None and (named or fitting.names_samples):
        raise InputError(_ONE_SOURCE)
    if columns.baseline_column and (baseline is not None or fitting.names_samples):
        raise InputError("Give the baseline by a column or in another way, and not by both.")
    known = None if model is None else _given_model(model, fitting)
    content = read_file(file)
    reading = _read(content, file, columns, fitting, known, as_json)
    if known is None and not (named or (reading.profiles.marked and not fitting.names_samples)):
        raise InputError(_ONE_SOURCE)
    source = known or fitting.settings(reading.profiles, baseline)
    if isinstance(source, BaselineSettings) and source.stop == len(reading.profiles):
        taken = (
            f"takes all {counted(source.stop, 'sample')}" if not source.start else "ends at the last sample"
        )
        raise InputError(
            f"The baseline {taken}, so none is left to monitor. Choose a shorter one, or check this one with "
            "“profmon fit”."
        )
    plan = flags.plan(source, runs=effort.runs, seed=effort.seed)
    with engine_with_progress("Setting the limits", effort.scheduler) as engine:
        analysis = analyse(reading.profiles, plan, engine).looking_at(at)
    verdict, chart = verdict_of(analysis), analysis.lead.calibrated
    if report is not None:
        write_text(report, report_html(analysis, file.name, content, reading.summary))
    notices, choice = flagged(analysis.notices), choice_json(analysis.baseline, chart.chart.name)
    if verdict.remedy is not None:
        verdict = replace(verdict, headline=with_flags(verdict.headline, [verdict.remedy]))
    if as_json:
        print_json(monitor_json(analysis) | {"warnings": warnings_json(notices)} | choice)
    else:
        say(str(verdict), *verdict.details, f"{chart.title}. {chart.limits.describe()}", baseline_cost(chart))
        say(
            baseline_span(analysis)
            if analysis.baseline and (baseline is None or reading.profiles.marked)
            else None,
            _told(choice),
        )
        say_warnings(notices)
        say(f"Wrote the report to {report}." if report else None)
    if fail_on_signal and analysis.earliest.signals:
        raise typer.Exit(1)


@with_groups
def fit(
    file: DataFile,
    *,
    baseline: Annotated[
        int | None, Option(metavar="N", help="Use the first N samples.  [default: all]")
    ] = None,
    output: Annotated[Path | None, Option(metavar="MODEL.json", help="Save the model.")] = None,
    as_json: AsJson = False,
    columns: Columns,
    fitting: Fit,
) -> None:
    """Estimate the in-control model from a baseline, screen it for outliers, and check the model."""
    data = _read(read_file(file), file, columns, fitting, None, as_json).profiles
    fitted = fitting.settings(data, baseline).fit(data)
    notices = flagged(dict.fromkeys([*data.notices, *fitted.notices]))
    if output is not None:
        write_model(fitted.model, output)
    if as_json:
        print_json(fit_json(fitted, notices) | choice_json(fitted))
        return
    say(
        *fitted.model.equations(),
        fitted.model.summary(),
        _told(choice_json(fitted)),
        screening_summary(fitted),
    )
    say(*(f"Excluded {data.named(sample)}: {reason}." for sample, reason in fitted.excluded.items()))
    say_warnings(notices)
    say(f"Wrote the model to {output}." if output else None)


def _told(content: dict[str, Any]) -> str | None:
    choice = content.get("choice")
    return choice and f"{' '.join(choice['reasons'])} To repeat this choice: {' '.join(choice['flags'])}"


def _read(
    content: bytes, file: Path, columns: Columns, fitting: Fit, model: Model | None, aside: bool
) -> Reading:
    reading = inspect(content, file.name, columns.options(fitting.weights_column), model=model).result()
    say(f"Read {counted(len(reading.profiles), 'sample')}. {reading.summary}", aside=aside)
    return reading


def _given_model(path: Path, fitting: Fit) -> Model:
    """The model file decides how it is fitted, so a flag that says otherwise is refused, not ignored."""
    model, declared = read_model(path), baseline_options()
    has = {name: one.default for name, one in declared.items()} | options_of(model)
    has |= {"weights": model.weights_column} if model.weights_column else {}
    conflicts = [
        name for name, one in fitting.given.items() if one != has[name] and not declared[name].ignorable
    ]
    for flag in map(flag_of, conflicts + ["exclude"] * bool(fitting.exclude)):
        raise InputError(
            f"{flag} does not agree with the model in “{path}”. Leave it out, or use --baseline N."
        )
    return family_of(model).with_options(model, fitting.given)
