"""What a model finds in each sample alone."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from profmon_core.arrays import Flags

FALSE_FLAGS = 0.005  # the share of good samples that a model aims to call unusual, for all causes together
GROSS = 2  # times a limit, beyond which no chance explains a sample


class Oddities(NamedTuple):
    """The words are made only when asked for, since a long file may hold thousands of unusual samples."""

    unusual: Flags  # for each sample: it is far from the baseline on its own
    unjudged: Flags  # nothing in it can be judged. A sample that is both counts as unusual
    reasons: Callable[[int], Sequence[str]]  # for a position that is either: sentences that do not name it
    gross: Flags | None = None  # it is `GROSS` times as far out as a limit; None where that cannot be told

    def is_gross(self, position: int) -> bool:
        return self.gross is not None and bool(self.gross[position])
