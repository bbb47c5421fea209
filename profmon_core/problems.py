"""What the library tells a user about their input: errors that stop a job, and notices that do not."""

from collections.abc import Sequence
from dataclasses import dataclass


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the fix."""


@dataclass(frozen=True)
class Notice:
    """Something the user should know about a result, as a stable `code` and a plain sentence."""

    code: str
    message: str


def listing(items: Sequence[object], most: int = 6) -> str:
    """Join items for a sentence: "a, b and c", or "a, b and 7 more"."""
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: int, noun: str) -> str:
    """A count with its noun: "1 sample", "1,200 samples"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
