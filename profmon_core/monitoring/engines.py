"""The engine of a command or of one call: its cluster, and the limits that it remembers."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from profmon_core.disk import write_whole
from profmon_core.kernels.compiling import cache_root
from profmon_core.problems import InputError
from profmon_core.runlength.engine import Engine, dask_engine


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


@contextmanager
def engine_on(scheduler: str | None, *, remembering: bool = False) -> Iterator[Engine]:
    """A Dask cluster's, or else this computer's."""
    if scheduler:
        with dask_engine(scheduler) as engine:
            yield engine
    else:
        yield Engine(cache=LimitFiles() if remembering else None)
