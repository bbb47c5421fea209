"""log and exp in plain arithmetic. The C library's calls keep a loop from being vectorised."""

from typing import Any

from numba import types
from numba.extending import intrinsic

from profmon_core.kernels.compiling import inlined

TINY = 1e-300
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
_LOG_TWO = 0.6931471805599453


def _reinterpret(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))


def _typed_bits(typing_context: Any, value: Any) -> Any:
    return types.int64(types.float64), _reinterpret


def _typed_float(typing_context: Any, bits: Any) -> Any:
    return types.float64(types.int64), _reinterpret


_bits_of: Any = intrinsic(_typed_bits)
_float_of: Any = intrinsic(_typed_float)


@inlined
def floored_log(value: float) -> float:
    """log(max(value, 1e-300)), to 1e-14."""
    bits = _bits_of(max(value, TINY))
    exponent = (bits - _ROOT_HALF_BITS) >> 52
    mantissa = _float_of(bits - (exponent << 52))  # between √½ and √2
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    s = ratio * ratio
    tail = 1 / 9 + s * (1 / 11 + s * (1 / 13 + s * (1 / 15 + s * (1 / 17))))
    return 2.0 * ratio * (1.0 + s * (1 / 3 + s * (1 / 5 + s * (1 / 7 + s * tail)))) + exponent * _LOG_TWO


@inlined
def clipped_exp(value: float) -> float:
    """exp of a value clipped to ±40, to a relative 1e-10: a series for its 256th root, squared 8 times."""
    r = min(max(value, -40.0), 40.0) * (1 / 256)
    tail = 1 / 120 + r * (1 / 720 + r * (1 / 5040 + r * (1 / 40320)))
    result = 1.0 + r * (1.0 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * tail))))
    for _ in range(8):
        result *= result
    return result
