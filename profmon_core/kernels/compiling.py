"""The decorators that compile a kernel and cache it on disk."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])


def _cache_folder() -> str:
    # Numba notices edits to a kernel's own file only, so an edit to a shared callee gets a new folder.
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("profmon", appauthor=False))
    return str(root / f"kernels-{hashlib.sha256(sources).hexdigest()[:12]}")


_FOLDER = _cache_folder()
_FunctionCache: Any = caching.FunctionCache


class _ForgivingCache(_FunctionCache):  # type: ignore[misc]
    """A damaged cache or a full disk costs a compilation, never a result."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling damaged bytes can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


def _compile(function: Function, *, reorder: bool = False, **options: Any) -> Any:
    # Serial and nogil: threads share the work, and Numba's own pool can abort a threaded server.
    # Without the runtime (_nrt) a kernel cannot allocate, but counts no references and compiles sooner.
    fastmath = {"contract", "reassoc"} if reorder else {"contract"}
    options |= {"_nrt": False, "no_cfunc_wrapper": True}
    return numba.njit(nogil=True, error_model="numpy", fastmath=fastmath, **options)(function)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it. Its caller provides every array."""
    compiled = _compile(function)
    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, _FOLDER
    try:
        with suppress(RuntimeError):  # no folder can be written
            compiled._cache = _ForgivingCache(function)
    finally:
        config.CACHE_DIR = usual
    return cast(Function, compiled)


def internal(function: Function) -> Function:
    """Compile a function that only kernels may call. It is cached as a part of them."""
    return cast(Function, _compile(function, no_cpython_wrapper=True))


def inlined(function: Function) -> Function:
    """As `internal`, compiled into the caller so that the caller's loop can be vectorised."""
    return cast(Function, _compile(function, no_cpython_wrapper=True, forceinline=True))


def pasted(function: Function) -> Function:
    """Paste into the calling kernel. Every other level of calls compiles all that it calls once more."""
    return cast(Function, _compile(function, no_cpython_wrapper=True, inline="always"))


def summing(function: Function) -> Function:
    """As `internal`, with leave to reorder sums, which vectorises them."""
    return cast(Function, _compile(function, no_cpython_wrapper=True, reorder=True))
