"""The decorators that compile a kernel on its first use, and cache it on disk."""

import hashlib
import importlib
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, update_wrapper
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar

import numpy as np
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

_COMPILING = threading.RLock()
_SMALL_CALL, _SMALL_WORK = 2_000, 20_000  # numbers in the arguments of one call, and of all
_allowance: ContextVar[list[int] | None] = ContextVar("allowance", default=None)
_in_python: ContextVar[bool] = ContextVar("in_python", default=False)


def cache_root() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("profmon", appauthor=False))


@cache
def _cache_folder() -> str:
    # Numba notices edits to a kernel's own file only, so an edit to a shared callee gets a new folder.
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return str(cache_root() / f"kernels-{hashlib.sha256(sources).hexdigest()[:12]}")


@contextmanager
def small_work_uncompiled(*, allowed: bool = True) -> Iterator[None]:
    """Let this thread run its first small calls as plain Python, which is quicker than starting Numba.

    The results may differ in their last bit, so which calls are small depends on their sizes alone.
    """
    token = _allowance.set([_SMALL_WORK] if allowed else None)
    try:
        yield
    finally:
        _allowance.reset(token)


class _Compilable:
    """A Python function, and the means to make its compiled form from `numba_hooks`."""

    def __init__(self, function: Callable[..., Any], make: Callable[[Any], Any]) -> None:
        update_wrapper(self, function)
        self._function, self._make, self._compiled = function, make, None

    @property
    def compiled(self) -> Any:
        if self._compiled is None:
            with _COMPILING:
                self._compiled = self._compiled or self._make(
                    importlib.import_module(f"{__package__}.numba_hooks")
                )
        return self._compiled

    def __call__(self, *arguments: Any) -> Any:
        if _in_python.get():
            return self._function(*arguments)
        if (allowance := _allowance.get()) is not None:
            parts = (part for one in arguments for part in (one if isinstance(one, tuple) else [one]))
            arrays = [part for part in parts if isinstance(part, np.ndarray)]
            size = sum(array.size for array in arrays)
            allowance[0] = allowance[0] - size if size <= _SMALL_CALL else -1
            if allowance[0] >= 0:
                return self._uncompiled(arguments, arrays)
        return self.compiled(*arguments)

    def _uncompiled(self, arguments: tuple[Any, ...], arrays: list[Any]) -> Any:
        saved, token = (
            [(array, array.copy()) for array in arrays if array.flags.writeable],
            _in_python.set(True),
        )
        try:
            with np.errstate(all="ignore"):
                return self._function(*arguments)
        except (ArithmeticError, ValueError):  # where compiled code goes on with NaN or infinity
            for array, before in saved:
                array[...] = before
            return self.compiled(*arguments)
        finally:
            _in_python.reset(token)


def _jitted(function: Any, *, cached: bool = False, **options: Any) -> Any:
    def make(hooks: Any) -> Any:
        names = function.__globals__
        callees = {
            name: names[name].compiled
            for name in function.__code__.co_names
            if isinstance(names.get(name), _Compilable)
        }
        twin = FunctionType(
            function.__code__, names | callees, argdefs=function.__defaults__, closure=function.__closure__
        )
        compiled = hooks.jitted(twin, **options)
        if cached:
            hooks.keep_on_disk(compiled, _cache_folder())
        return compiled

    return _Compilable(function, make)


def native(make: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """For a function whose compiled form is not made from its Python."""
    return lambda function: _Compilable(function, make)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it. Its caller provides every array."""
    return _jitted(function, cached=True)


def internal(function: Function) -> Function:
    """Compile a function that only kernels may call. It is cached as a part of them."""
    return _jitted(function, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """As `internal`, compiled into the caller so that the caller's loop can be vectorised."""
    return _jitted(function, no_cpython_wrapper=True, forceinline=True)


def pasted(function: Function) -> Function:
    """Paste into the calling kernel. Every other level of calls compiles all that it calls once more."""
    return _jitted(function, no_cpython_wrapper=True, inline="always")


def summing(function: Function) -> Function:
    """As `internal`, with leave to reorder sums, which vectorises them."""
    return _jitted(function, no_cpython_wrapper=True, reorder=True)
