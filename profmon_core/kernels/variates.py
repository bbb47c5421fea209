"""Random values for Monte Carlo: the SFC64 generator and Box–Muller, in loops that vectorise.

That is several times quicker than NumPy's sampler. Values have single precision and reach 6.6σ.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import special

from profmon_core.arrays import Floats
from profmon_core.kernels.compiling import inlined, internal, kernel
from profmon_core.kernels.elementary import single_log
from profmon_core.kernels.tables import cubic_pieces

Words = NDArray[np.uint64]

_SINGLE = np.float32
_SINE = tuple(_SINGLE((-1) ** k / math.factorial(2 * k + 1)) for k in range(5, -1, -1))
_COSINE = tuple(_SINGLE((-1) ** k / math.factorial(2 * k)) for k in range(6, -1, -1))
_STREAMS = 256
_REACH, _KNOTS = 7.0, 449


@inlined
def _polynomial(coefficients: tuple[np.float32, ...], value: np.float32) -> np.float32:
    result = coefficients[0]
    for k in range(1, len(coefficients)):
        result = result * value + coefficients[k]
    return result


@kernel
def next_words(state: Words, counter: int, words: Words) -> None:
    """One step of many SFC64 streams, as NumPy's SFC64 would take it. Each has a column of the state."""
    for i in range(len(words)):
        a, b, c = state[0, i], state[1, i], state[2, i]
        words[i] = word = a + b + np.uint64(counter)
        state[0, i] = b ^ (b >> np.uint64(11))
        state[1, i] = c + (c << np.uint64(3))
        state[2, i] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + word


@internal
def _box_muller(bits: NDArray[np.int32], radii: NDArray[np.float32], out: Floats) -> None:
    """Row 0 of the bits gives a radius and a sign, and row 1 an angle in a half circle."""
    for i in range(len(radii)):  # two short loops overlap their steps better than one long one
        uniform = (_SINGLE(np.int32(bits[0, i] & 0x7FFFFFFF)) + _SINGLE(0.5)) * _SINGLE(2.0**-31)
        radius = math.sqrt(abs(_SINGLE(2) * single_log(uniform)))
        radii[i] = radius if bits[0, i] < 0 else -radius
    for i in range(len(radii)):
        radius, angle = radii[i], _SINGLE(bits[1, i]) * _SINGLE(math.pi * 2.0**-32)
        out[0, i] = radius * angle * _polynomial(_SINE, angle * angle)
        out[1, i] = radius * _polynomial(_COSINE, angle * angle)


@kernel
def _fill(
    state: Words, words: Words, bits: NDArray[np.int32], radii: NDArray[np.float32], out: Floats
) -> None:
    """`bits` is a view of `words`."""
    for counter in range(len(out)):
        next_words(state, counter, words)
        _box_muller(bits, radii, out[counter])


def normals(rng: Generator, *shape: int) -> Floats:
    """Independent N(0, 1) values, from streams that `rng` seeds."""
    count = math.prod(shape)
    state, words = rng.bit_generator.random_raw((3, _STREAMS)), np.empty(_STREAMS, dtype=np.uint64)
    out = np.empty((-(-count // (2 * _STREAMS)), 2, _STREAMS))
    _fill(state, words, words.view(np.int32).reshape(2, -1), np.empty(_STREAMS, dtype=_SINGLE), out)
    return out.ravel()[:count].reshape(shape)


@lru_cache(maxsize=256)
def chi_table(freedom: int) -> Floats:
    """For `look_up`: turns an N(0, 1) value into the χ value with the same tail."""
    scores, half = np.linspace(-_REACH, _REACH, _KNOTS), freedom / 2
    tails = special.ndtr(-np.abs(scores))
    halved = np.where(scores < 0, special.gammaincinv(half, tails), special.gammainccinv(half, tails))
    log_density = (half - 0.5) * np.log(halved) - halved - special.gammaln(half)
    slopes = np.exp(-(scores**2) / 2 - log_density) / math.sqrt(4 * math.pi)
    return cubic_pieces(scores, np.sqrt(2 * halved), slopes)
