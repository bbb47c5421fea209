"""The engine of a command, which shows its progress."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any

from profmon_core.cli.terminal import say
from profmon_core.monitoring.engines import engine_on
from profmon_core.runlength.engine import Engine

_SECONDS_BETWEEN_LINES = 5


class _Progress:
    """A bar in a terminal, and a line now and then in a log."""

    def __init__(self, label: str, stack: ExitStack) -> None:
        self._label, self._stack, self._last_line = label, stack, time.monotonic()

    @cached_property
    def _bar(self) -> tuple[Any, Any]:
        from rich.console import Console  # slow to import, and a remembered limit needs no bar
        from rich.progress import Progress

        bar = self._stack.enter_context(
            Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
        )
        return bar, bar.add_task(self._label, total=1)

    def __call__(self, done: float) -> None:
        if sys.stderr.isatty():
            bar, task = self._bar
            bar.update(task, completed=done)
        elif time.monotonic() - self._last_line > _SECONDS_BETWEEN_LINES:
            self._last_line = time.monotonic()
            say(f"{self._label}: {done:.0%}", aside=True)


@contextmanager
def engine_with_progress(
    label: str, scheduler: str | None = None, *, remembering: bool = False
) -> Iterator[Engine]:
    """Ctrl+C cancels."""
    with ExitStack() as stack:
        engine = stack.enter_context(engine_on(scheduler, remembering=remembering))
        yield replace(engine, progress=_Progress(label, stack))
