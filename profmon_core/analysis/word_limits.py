"""A verdict stays short by choosing among whole sentences. None is ever cut."""

from collections.abc import Iterable, Sequence

HEADLINE_WORDS = 25
VERDICT_WORDS = 70


def words_in(*sentences: str) -> int:
    return sum(len(sentence.split()) for sentence in sentences)


def first_within(room: int, wordings: Sequence[str]) -> str:
    """The last wording names nothing of the user's, so its length is known, and it is taken if none fits."""
    return next((one for one in wordings if words_in(one) <= room), wordings[-1])


def fullest_within(room: int, drafts: Iterable[Sequence[str]]) -> tuple[str, ...]:
    """The first draft that fits, or else nothing."""
    return next((tuple(draft) for draft in drafts if words_in(*draft) <= room), ())
