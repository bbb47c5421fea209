"""The `profmon` command. Nothing else in the library imports this."""

import io
import sys
from collections.abc import Sequence

import typer

from profmon_core.cli import dashboard, data_commands, design_commands, tables
from profmon_core.cli.flags import with_flags
from profmon_core.problems import InputError

BAD_INPUT = 2

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
app.callback(invoke_without_command=True)(dashboard.serve)
for command in (data_commands.monitor, data_commands.fit, design_commands.limit, design_commands.arl):
    app.command()(command)
app.command()(tables.tables)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a Windows pipe may have no σ
    try:
        app(arguments, prog_name="profmon")
    except InputError as error:
        print(f"profmon: {with_flags(str(error), error.remedies)}", file=sys.stderr)
        return BAD_INPUT
    except SystemExit as stop:
        return int(stop.code or 0)
    return 0
