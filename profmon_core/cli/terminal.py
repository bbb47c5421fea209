"""Output: results on standard output, and progress on standard error."""

import json
import re
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import Any

from rich.console import Console
from rich.progress import Progress

from profmon_core.problems import Notice
from profmon_core.runlength.engine import Engine, dask_engine

SIGNAL, BAD_INPUT, CRASH = 1, 2, 3  # exit statuses

_SECONDS_BETWEEN_LINES = 5
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def say(*lines: str | None, aside: bool = False) -> None:
    """A file's text must not steer the terminal, so control characters are blanked."""
    for line in filter(None, lines):
        print(_CONTROL_CHARACTERS.sub(" ", line), file=sys.stderr if aside else sys.stdout)


def warning_lines(notices: Iterable[Notice]) -> list[str]:
    return [
        f"{'Warning' if notice.warns else 'Note'} ({notice.code}): {notice.message}" for notice in notices
    ]


def print_json(content: dict[str, Any]) -> None:
    print(json.dumps(content, allow_nan=False))


@contextmanager
def engine_with_progress(label: str, scheduler: str | None = None) -> Iterator[Engine]:
    """A bar in a terminal, and a line now and then in a log. Ctrl+C cancels."""
    console, last_line = Console(stderr=True), time.monotonic()
    bar = Progress(console=console, transient=True, redirect_stdout=False)
    task = bar.add_task(label, total=1)

    def report(done: float) -> None:
        nonlocal last_line
        bar.update(task, completed=done)
        if not console.is_terminal and time.monotonic() - last_line > _SECONDS_BETWEEN_LINES:
            last_line = time.monotonic()
            say(f"{label}: {done:.0%}", aside=True)

    cluster = dask_engine(scheduler) if scheduler else nullcontext(Engine())
    with cluster as engine, bar if console.is_terminal else nullcontext():
        yield replace(engine, progress=report)
