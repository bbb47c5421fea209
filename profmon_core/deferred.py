"""Libraries that are imported only once they are used."""

import importlib
from typing import TYPE_CHECKING, Any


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

__all__ = ["linalg", "optimize", "pd"]
