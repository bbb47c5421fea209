"""The `profmon` command. Nothing else in the library imports this."""

import io
import os
import sys
import traceback
from collections.abc import Sequence
from contextlib import suppress

import typer

from profmon_core.cli import dashboard
from profmon_core.cli.commands import SETTINGS, CommandGroup
from profmon_core.cli.terminal import BAD_INPUT, CRASH, SIGNAL, say
from profmon_core.problems import InputError

app = typer.Typer(cls=CommandGroup, **SETTINGS)
app.callback(invoke_without_command=True)(dashboard.serve)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a Windows pipe may have no σ
    try:
        status = _run(arguments)
        sys.stdout.flush()  # a full disk shows only now
    except Exception as error:
        with suppress(OSError):
            say(*_crash_report(error), aside=True)
        if isinstance(error, OSError):
            with suppress(OSError):  # or Python would try the rest of the output again as it exits
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return CRASH
    return status


def _run(arguments: Sequence[str] | None) -> int:
    try:
        app(arguments, prog_name="profmon")
    except InputError as error:
        from profmon_core.monitoring.spelling import FLAGS  # it brings in the whole library

        say(f"profmon: {FLAGS.message(str(error), error.remedies)}", aside=True)
        return BAD_INPUT
    except SystemExit as stop:
        # Typer answers a closed pipe or an abort with 1, which must mean a signal and nothing else.
        if stop.code == SIGNAL and not isinstance(stop.__context__, typer.Exit | None):
            raise stop.__context__ from None
        return int(stop.code or 0)
    return 0


def _crash_report(error: Exception) -> list[str]:
    if isinstance(error, BrokenPipeError):
        return []
    if isinstance(error, MemoryError):
        return ["profmon: There is not enough memory. Close other programs, or take fewer samples."]
    if isinstance(error, OSError):
        return [f"profmon: The system refused: {error.strerror or error}. The output is not complete."]
    trace = "".join(traceback.format_exception(error)).splitlines()
    return [*trace, "profmon: This is a fault in profmon. Please report it, with the lines above."]
