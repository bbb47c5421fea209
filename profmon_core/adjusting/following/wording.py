"""A family's sentences, where what is usual means the recent samples."""

from collections.abc import Sequence

from profmon_core.adjusting.following.adjustment import follows
from profmon_core.families import Model
from profmon_core.problems import sample_word

_PHRASES = {
    " than usual": " than the recent {}",
    ", where good curves have ": ", where the recent {} have ",
    ", where good ones ": ", where the recent {} ",
    " than good ones do": " than the recent {} do",
    ", against the usual ": ", against the recent {}' ",
    " times the usual.": " times that of the recent {}.",
    " that of the baseline's curves": " that of the recent {}",
    " the usual curve": " the recent {}",
}


def against_recent(sentences: Sequence[str], model: Model, sample_name: str) -> list[str]:
    """They stay as they are unless the model follows."""
    told, words = list(sentences), sample_word(sample_name, several=True)
    for usual, recent in _PHRASES.items() if follows(model) else ():
        told = [one.replace(usual, recent.format(words)) for one in told]
    return told
