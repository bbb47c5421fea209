"""The command that compares groups of samples."""

from pathlib import Path
from typing import Annotated

from typer import Option

from profmon_core.cli.flags import AsJson, with_groups
from profmon_core.cli.inputs import DataFiles, reading_line
from profmon_core.cli.terminal import print_json, say
from profmon_core.monitoring.comparison import ComparisonResult
from profmon_core.monitoring.inputs import read_data
from profmon_core.monitoring.options import ColumnFlags
from profmon_core.monitoring.outputs import REPORT, Output
from profmon_core.monitoring.spelling import FLAGS
from profmon_core.problems import InputError

After = Annotated[
    str | None,
    Option(
        "--after",
        metavar="SAMPLE",
        help="In place of --by: compare the samples after this one with the rest.",
    ),
]
Reference = Annotated[
    str | None,
    Option("--reference", metavar="GROUP", help="Compare the others with this group.  [default: the first]"),
]
Report = Annotated[Path | None, Option("--report", metavar="OUT.html", help="Write a report.")]


@with_groups
def compare(
    file: DataFiles,
    *,
    after: After = None,
    reference: Reference = None,
    columns: ColumnFlags,
    report: Report = None,
    as_json: AsJson = False,
) -> None:
    data, origin = read_data(file, columns.options(None), None)
    output, how_read = Output(report, REPORT, origin.paths, ()), reading_line(data, origin)
    say(how_read if as_json else None, aside=True)
    try:
        result = ComparisonResult.of(data, origin, by=columns.by, after=after, reference=reference)
    except InputError:
        say(None if as_json else how_read)  # a guess may be the cause
        raise
    written = output.write(None, result.report)
    if as_json:
        print_json(result.to_json())
    else:
        verdict, *evidence = result.lines(FLAGS)
        say(verdict, how_read, *evidence, written)
