"""All that touches Numba, which takes a second to import and start."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from llvmlite.binding import add_symbol
from numba import types
from numba.core import caching
from numba.extending import get_cython_function_address, intrinsic
from scipy.special import cython_special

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


def jitted(function: Callable[..., Any], *, reorder: bool = False, **options: Any) -> Any:
    # Serial and nogil: threads share the work, and Numba's own pool can abort a threaded server.
    # Without the runtime (_nrt) a kernel cannot allocate, but counts no references and compiles sooner.
    fastmath = {"contract", "reassoc"} if reorder else {"contract"}
    options |= {"_nrt": False, "no_cfunc_wrapper": True}
    return numba.njit(nogil=True, error_model="numpy", fastmath=fastmath, **options)(function)


def keep_on_disk(compiled: Any, folder: str) -> None:
    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, folder
    try:
        with suppress(RuntimeError):  # no folder can be written
            compiled._cache = _ForgivingCache(compiled.py_func)
    finally:
        config.CACHE_DIR = usual


def scipy_function(name: str, arguments: int) -> Any:
    """A SciPy function for kernels. Linking it by name, not by address, lets its callers be cached."""
    doubles = f'"double ({"double, " * arguments}int'
    exported = next(
        key
        for key, capsule in cython_special.__pyx_capi__.items()
        if key.lstrip("_").removeprefix("pyx_fuse_").lstrip("_0123456789") == name
        and doubles in repr(capsule)
    )
    add_symbol(f"profmon_{name}", get_cython_function_address("scipy.special.cython_special", exported))
    # The last argument is Cython's dispatch flag, always 0.
    return types.ExternalFunction(f"profmon_{name}", types.float64(*[types.float64] * arguments, types.intc))


def _reinterpret(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))


def _typed_bits(typing_context: Any, value: Any) -> Any:
    return (types.int32 if value.bitwidth == 32 else types.int64)(value), _reinterpret


def _typed_float(typing_context: Any, bits: Any) -> Any:
    return (types.float32 if bits.bitwidth == 32 else types.float64)(bits), _reinterpret


bits_of: Any = intrinsic(_typed_bits)
float_of: Any = intrinsic(_typed_float)
