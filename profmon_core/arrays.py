"""Names for the array types used throughout."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]  # always float64, but NumPy types its linear algebra this widely
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
