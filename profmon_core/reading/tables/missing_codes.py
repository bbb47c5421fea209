"""Numbers that are likely a logger's code for "no reading"."""

from collections.abc import Callable, Iterable

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.problems import Codes, Notice, Remedy
from profmon_core.quotes import quoted, row_listing
from profmon_core.reading.formats.cells import cell_text

NINES = [float("9" * whole + decimals) for whole in range(3, 10) for decimals in ("", ".9", ".99", ".999")]
# 9.9e37 and 9.91e37 are how bench instruments report an overload and a failed reading.
CODES = np.sort([*NINES, *(-code for code in NINES), -99, -99.9, -99.99, -32768, 9.9e37, -9.9e37, 9.91e37])


def find_suspects(
    series: Iterable[tuple[str, Floats, Ints, Ints]], label: Callable[[int], str]
) -> list[Notice]:
    """A notice for each likely code. A series is a name, and its points' values, rows and samples."""
    places: dict[float, list[str]] = {}
    for name, values, rows, owners in series:
        for code in _outlying_codes(values):
            found = values == code
            samples = np.unique(owners[found])
            sample = f" ({label(samples[0])})" if len(samples) == 1 else ""
            places.setdefault(code, []).append(f"{quoted(name)} in {row_listing(rows[found])}{sample}")
    return [
        Notice(
            Codes.SUSPECT_VALUE,
            f"{cell_text(code)} looks like a code for a missing reading, but was used as the value of "
            f"{' and of '.join(where)}. If it is a code, treat it as missing.",
            (Remedy("missing", cell_text(code), f"Treat {cell_text(code)} as missing"),),
        )
        for code, where in places.items()
    ]


def _outlying_codes(values: Floats) -> list[float]:
    """The codes that lie well apart from the other values: 999 among 990 and 1,010 is a reading."""
    coded = (values >= 999) | (values <= -99)
    coded[coded] = CODES[np.searchsorted(CODES, values[coded]).clip(max=len(CODES) - 1)] == values[coded]
    if not coded.any():
        return []
    codes: list[float] = np.unique(values[coded]).tolist()
    if coded.all():
        return codes
    # Quantiles, so that another wild value does not hide a code.
    low, high = np.quantile(values[~coded], [0.01, 0.99], method="nearest").tolist()
    margin = (high - low) / 2
    return [code for code in codes if not low - margin <= code <= high + margin or code < 0 <= low]
