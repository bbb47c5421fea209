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


def _compile(function: Function, **options: Any) -> Function:
    # Serial and nogil: threads share the work, and Numba's own pool can abort a threaded server.
    compiled: Any = numba.njit(nogil=True, error_model="numpy", **options)(function)
    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, _FOLDER
    try:
        with suppress(RuntimeError):  # no folder can be written
            compiled._cache = _ForgivingCache(function)
    finally:
        config.CACHE_DIR = usual
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile with strict arithmetic."""
    return _compile(function)


def inlined(function: Function) -> Function:
    """Compile into the caller, so that its loop can be vectorised."""
    return _compile(function, forceinline=True)


def summing(function: Function) -> Function:
    """Compile with leave to reorder sums, which vectorises them."""
    return _compile(function, fastmath={"reassoc", "contract"})
