"""The command that charts a file."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from profmon_core.cli.flags import AsJson, with_groups
from profmon_core.cli.inputs import DataFiles, reading_line
from profmon_core.cli.simulating import engine_with_progress
from profmon_core.cli.terminal import BAD_INPUT, SIGNAL, print_json, say
from profmon_core.kernels.compiling import small_work_uncompiled
from profmon_core.monitoring.options import MonitorFlags
from profmon_core.monitoring.results import GroupedResult, MonitorResult
from profmon_core.monitoring.spelling import FLAGS
from profmon_core.monitoring.use_case import MonitorRequest
from profmon_core.problems import InputError

FailOnSignal = Annotated[bool, Option("--fail-on-signal", help="Exit with 1 on a signal.")]
FailOnBad = Annotated[bool, Option("--fail-on-bad", help="Exit with 1 if any monitored sample is not ok.")]


@with_groups
@small_work_uncompiled()
def monitor(
    file: DataFiles,
    *,
    asked: MonitorFlags,
    fail_on_signal: FailOnSignal = False,
    fail_on_bad: FailOnBad = False,
    as_json: AsJson = False,
) -> None:
    result, how_read = monitored(file, asked, as_json)
    written = result.reports_to(asked.report)
    if as_json:
        print_json(result.to_json())
    else:
        say(*account(result, how_read), *written)
    exit_for(result, fail_on_signal, fail_on_bad)


def monitored(
    files: list[Path], asked: MonitorFlags, as_json: bool, *, may_wait: bool = False
) -> tuple[MonitorResult | GroupedResult, str]:
    """The result, and how the data were read. A refusal tells that too: a guess may be its cause."""
    request = MonitorRequest.read(files, asked, FLAGS)
    how_read = reading_line(request.data, request.origin)
    say(how_read if as_json else None, aside=True)
    try:
        with engine_with_progress("Setting the limits", asked.effort.scheduler, remembering=True) as engine:
            return request.run(engine, may_wait=may_wait), how_read
    except InputError:
        say(None if as_json else how_read)
        raise


def account(result: MonitorResult | GroupedResult, how_read: str) -> list[str | None]:
    verdict, *evidence = result.lines(FLAGS)
    return [verdict, how_read, *evidence]


def exit_for(result: MonitorResult | GroupedResult, fail_on_signal: bool, fail_on_bad: bool) -> None:
    if isinstance(result, GroupedResult) and result.failed:
        raise typer.Exit(BAD_INPUT)
    if (fail_on_signal and result.signalled) or (fail_on_bad and not result.all_ok):
        raise typer.Exit(SIGNAL)
