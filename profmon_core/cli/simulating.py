"""The engine of a command: its progress, its cluster, and the limits that it remembers."""

import hashlib
import json
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from profmon_core.cli.terminal import say
from profmon_core.disk import write_whole
from profmon_core.kernels.compiling import cache_root
from profmon_core.problems import InputError
from profmon_core.runlength.engine import Engine, dask_engine

_SECONDS_BETWEEN_LINES = 5


class LimitFiles:
    """A small file for each limit. One that cannot be read or written costs only a simulation."""

    @cached_property
    def _folder(self) -> Path:
        """Another for each state of the code, which may set other limits."""
        sources = sorted(Path(__file__).parents[1].glob("**/*.py"))
        stamps = [(stat.st_size, stat.st_mtime_ns) for stat in map(Path.stat, sources)]
        return cache_root() / f"limits-{hashlib.sha256(repr(stamps).encode()).hexdigest()[:12]}"

    def get(self, key: str) -> Any:
        with suppress(OSError, ValueError):
            return json.loads((self._folder / key).read_bytes())
        return None

    def set(self, key: str, value: Any) -> None:
        with suppress(OSError, InputError):
            self._folder.mkdir(parents=True, exist_ok=True)
            write_whole(self._folder / key, json.dumps(value))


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
        engine = stack.enter_context(dask_engine(scheduler)) if scheduler else Engine()
        yield replace(
            engine,
            progress=_Progress(label, stack),
            cache=LimitFiles() if remembering and not scheduler else None,
        )
