"""Where simulations run: in seeded chunks on an executor, with progress and a cache."""

import hashlib
import json
import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import pairwise
from typing import Any, Protocol, Self, TypeVar
from weakref import WeakValueDictionary

import numpy as np

from profmon_core.problems import InputError

Outcome = TypeVar("Outcome")
Chunk = TypeVar("Chunk")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
MAX_RUNS = 10_000_000

_TURNS: WeakValueDictionary[str, threading.Semaphore] = WeakValueDictionary()
_CLAIMING = threading.Lock()


class Cache(Protocol):
    """The part of Flask-Caching's interface that is used. Values are plain JSON."""

    def get(self, key: str, /) -> Any: ...

    def set(self, key: str, value: Any, /) -> Any: ...


@cache
def _shared_threads() -> Executor:
    return ThreadPoolExecutor(CORES, thread_name_prefix="simulation")


def _run_chunk(
    work: Callable[[np.random.Generator, Chunk], Outcome], seed: np.random.SeedSequence, size: Chunk
) -> Outcome:
    return work(np.random.Generator(np.random.SFC64(seed)), size)


@dataclass(frozen=True)
class Engine:
    """How to run simulations. Results depend on the seed alone, never on the engine.

    Args:
        executor: Any `concurrent.futures.Executor`. By default, a thread for each core.
        workers: How many workers it has.
        progress: Called with the share that is done. It cancels the work by raising.
        cache: Keeps limits. It needs `get(key)` and `set(key, value)`, and the values are plain JSON.

    Example:
        >>> shares = []
        >>> chart = calibrate(ELR(read_model("line.json")), runs=1000, engine=Engine(progress=shares.append))
        >>> shares[-1]
        1.0
    """

    executor: Executor | None = None
    workers: int = CORES
    progress: Callable[[float], None] | None = None
    cache: Cache | None = None

    def part(self, start: float, end: float) -> Self:
        """This engine, for work that takes the progress from `start` to `end`."""
        report = self.progress
        return (
            self
            if report is None
            else replace(self, progress=lambda done: report(start + (end - start) * done))
        )

    def shares(self, weights: Sequence[float]) -> list[Self]:
        """An engine for each of several steps, which share the progress by their weights."""
        edges = np.cumsum([0, *weights]) / (sum(weights) or 1)
        return [self.part(start, end) for start, end in pairwise(edges.tolist())]

    def map(
        self,
        work: Callable[[np.random.Generator, Chunk], Outcome],
        sizes: Sequence[Chunk],
        seed: Sequence[int],
    ) -> list[Outcome]:
        """Call `work(rng, size)` for each size, each with its own spawned generator."""
        executor = self.executor or _shared_threads()
        waiting = deque(zip(np.random.SeedSequence(seed).spawn(len(sizes)), sizes, strict=True))
        running: deque[Future[Outcome]] = deque()
        outcomes: list[Outcome] = []
        try:
            while waiting or running:
                self.report(len(outcomes) / len(sizes))
                # Few chunks are queued at a time, so that jobs that share the executor take turns.
                while waiting and len(running) < 2 * self.workers:
                    stream, size = waiting.popleft()
                    running.append(executor.submit(partial(_run_chunk, work), stream, size))
                outcomes.append(running.popleft().result())
        finally:
            for future in running:
                future.cancel()
        self.report(1.0)
        return outcomes

    def report(self, done: float) -> None:
        if self.progress is not None:
            self.progress(done)

    def remembered(
        self,
        key: dict[str, Any],
        compute: Callable[[], Outcome],
        dump: Callable[[Outcome], Any],
        load: Callable[[Any], Outcome],
    ) -> Outcome:
        """The cached value for the key, computed anew when it is absent or damaged."""
        if self.cache is None:
            return compute()
        name = digest(key)
        with self._alone(name):
            entry = self.cache.get(name)
            if isinstance(entry, dict) and entry.get("check") == digest([name, entry.get("value")]):
                return load(entry["value"])
            outcome = compute()
            value = dump(outcome)
            self.cache.set(name, {"value": value, "check": digest([name, value])})
            return outcome

    @contextmanager
    def _alone(self, name: str) -> Iterator[None]:
        """A class that opens one link asks for the same value at once; one computes it, and the rest wait."""
        with _CLAIMING:
            turn = _TURNS.setdefault(name, threading.Semaphore())
        while not turn.acquire(timeout=0.1):
            self.report(0.0)
        try:
            yield
        finally:
            turn.release()


def digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def split(total: int, most: int) -> list[int]:
    """Near-equal chunk sizes of at most `most`."""
    count = -(-total // most)
    return [total // count + (i < total % count) for i in range(count)]


def check_effort(runs: int | None, seed: int) -> None:
    if runs is not None and not 20 <= runs <= MAX_RUNS:
        raise InputError(f"The number of runs must be from 20 to {MAX_RUNS:,}, not {runs:,}.")
    if seed < 0:
        raise InputError(f"The seed must be a whole number from 0 up, not {seed}.")


@contextmanager
def dask_engine(address: str) -> Iterator[Engine]:
    """An engine on the Dask cluster whose scheduler is at this address."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'A scheduler needs Dask. In the profmon folder, run: pip install ".[dask]"'
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}). Check the address.") from None
    with client:
        yield Engine(client.get_executor(pure=False), workers=max(sum(client.nthreads().values()), 1))
