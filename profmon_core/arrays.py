"""Names for the array types used throughout, and libraries that are imported only once they are used."""

import importlib
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]  # always float64, but NumPy types its linear algebra this widely
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

_FEW_VALUES = 20_000


class _Deferred:
    """Importing all of these would double the time of a command on a small file."""

    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        return getattr(importlib.import_module(self._module), name)


if TYPE_CHECKING:
    import pandas as pd
    from scipy import linalg, optimize
else:
    pd, linalg, optimize = map(_Deferred, ("pandas", "scipy.linalg", "scipy.optimize"))

__all__ = ["Flags", "Floats", "Ints", "block_diagonal", "factorize", "linalg", "optimize", "pd"]


def factorize(values: NDArray[Any]) -> tuple[Ints, NDArray[Any]]:
    """Each value's position among the distinct ones, and those, in order of first appearance."""
    if len(values) > _FEW_VALUES:
        return pd.factorize(values)
    _, firsts, positions = np.unique(values, return_index=True, return_inverse=True)
    return firsts.argsort().argsort()[positions], values[np.sort(firsts)]


def block_diagonal(first: Floats, second: Floats) -> Floats:
    joined = np.zeros(np.add(first.shape, second.shape))
    joined[: len(first), : first.shape[1]], joined[len(first) :, first.shape[1] :] = first, second
    return joined
