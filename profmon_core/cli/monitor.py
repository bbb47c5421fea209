"""The command that charts a file."""

import glob
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from profmon_core.analysis import Analysis, BaselineSettings, analyse
from profmon_core.analysis.groups import for_each_group, groups_headline, with_own_baseline, worst_first
from profmon_core.cli.answers import Answer, monitor_answer, print_answers
from profmon_core.cli.flags import flag_of, with_groups
from profmon_core.cli.inputs import DataFiles, check_named, read_and_tell
from profmon_core.cli.options import AsJson, ChartFlags, ColumnFlags, Effort, FitFlags
from profmon_core.cli.outputs import REPORT, Output, group_paths
from profmon_core.cli.simulating import engine_with_progress
from profmon_core.cli.terminal import BAD_INPUT, SIGNAL
from profmon_core.disk import expanded
from profmon_core.families import Model, family_of, read_model
from profmon_core.families.registry import baseline_options, options_of
from profmon_core.kernels.compiling import small_work_uncompiled
from profmon_core.problems import InputError, counted
from profmon_core.profiles import Profiles
from profmon_core.reading.formats.bundles import read_file, read_paths
from profmon_core.specification import judge, read_specification

_ONE_SOURCE = "Give either --model MODEL.json, or --baseline N to estimate it from the first N samples."


@with_groups
@small_work_uncompiled()
def monitor(
    file: DataFiles,
    *,
    model: Annotated[Path | None, Option(metavar="MODEL.json", help="The in-control model.")] = None,
    baseline: Annotated[int | None, Option(metavar="N", help="Estimate it from the first N samples.")] = None,
    at: Annotated[
        str | None, Option(metavar="SAMPLE", help="Diagnose here, not at the first signal.")
    ] = None,
    keep: Annotated[
        list[str] | None, Option(metavar="ID", help="A flagged baseline sample that is good; repeats.")
    ] = None,
    report: Annotated[Path | None, Option(metavar="OUT.html", help="Write a report.")] = None,
    spec: Annotated[
        Path | None, Option(metavar="FILE", help="Specification limits: x, lower and upper.")
    ] = None,
    fail_on_signal: Annotated[bool, Option("--fail-on-signal", help="Exit with 1 on a signal.")] = False,
    as_json: AsJson = False,
    flags: ChartFlags,
    columns: ColumnFlags,
    fitting: FitFlags,
    effort: Effort,
) -> None:
    named = baseline is not None or fitting.baseline_dates or columns.baseline_column
    if model is not None and (named or fitting.names_samples):
        raise InputError(_ONE_SOURCE)
    if columns.baseline_column and (baseline is not None or fitting.names_samples):
        raise InputError("Give the baseline by a column or in another way, and not by both.")
    of_a_group = _model_of_a_group(model) if model and columns.by else None
    known = None if model is None else _given_model(of_a_group or model, fitting)
    name, content = read_paths(file)
    reading = read_and_tell(content, name, columns, fitting, known, as_json)
    data, groups = reading.profiles, reading.profiles.groups
    if known is None and not (named or (data.marked and not fitting.names_samples)):
        raise InputError(_ONE_SOURCE)
    specification = read_specification(read_file(spec), spec.name) if spec else None
    if specification:
        specification.by_response(data)  # refuses data that it does not fit, before the long work
    reports = Output(report, REPORT, [*file, *filter(None, [model, spec])], groups)
    if keep and known:
        raise InputError("--keep names samples of a baseline. Leave it out, or use --baseline N.")
    check_named([at, *fitting.excluded], groups)
    check_named([*(keep or ())], groups or {"": data})

    with engine_with_progress("Setting the limits", effort.scheduler, remembering=True) as engine:

        def analysed(value: str | None, own: Profiles) -> Analysis:
            source: Model | BaselineSettings
            if model and of_a_group and value:
                source = _given_model(group_paths(model, groups)[value], fitting)
            elif known:
                source = known
            else:
                source = fitting.settings(own, baseline, partly=bool(groups))
                if baseline is not None:
                    own, source = with_own_baseline(own, source, groups, monitored=True)
                source = _monitored(source, own)
            analysis = analyse(own, flags.plan(source, runs=effort.runs, seed=effort.seed), engine)
            return analysis.keeping(keep or ()).looking_at(at if value is None or at in own.ids else None)

        outcomes: dict[Any, Analysis | InputError] = (
            worst_first(for_each_group(groups, analysed)) if groups else {None: analysed(None, data)}
        )

    def answer(value: str | None, analysis: Analysis) -> Answer:
        def page() -> str:
            from profmon_core.report.html_report import report_html  # with the figures, slow to import

            return report_html(analysis, title, content, reading.summary, conformance=conformance)

        conformance = judge(specification, analysis.monitored) if specification else None
        title = name if value is None else f"{name}: {data.group_name(value)}"
        found = monitor_answer(analysis, conformance, span_named=baseline is not None and not data.marked)
        return found.and_line(reports.write(value, page))

    print_answers(data, outcomes, answer, as_json, groups_headline(data.by, outcomes) if data.by else None)
    if any(isinstance(outcome, InputError) for outcome in outcomes.values()):
        raise typer.Exit(BAD_INPUT)
    if fail_on_signal and any(one.earliest.signals for one in outcomes.values() if isinstance(one, Analysis)):
        raise typer.Exit(SIGNAL)


def _model_of_a_group(path: Path) -> Path | None:
    """Where `fit --by` wrote a model for each group in place of this file, one of those."""
    path = expanded(path)
    return (
        None
        if path.exists()
        else next(iter(sorted(path.parent.glob(f"{glob.escape(path.stem)}-*{path.suffix}"))), None)
    )


def _monitored(source: BaselineSettings, data: Profiles) -> BaselineSettings:
    if source.stop == len(data):
        taken = (
            f"takes all {counted(source.stop, 'sample')}" if not source.start else "ends at the last sample"
        )
        raise InputError(
            f"The baseline {taken}, so none is left to monitor. Choose a shorter one, or check this one with "
            "“profmon fit”."
        )
    return source


def _given_model(path: Path, fitting: FitFlags) -> Model:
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
