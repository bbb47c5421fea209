"""A monitor at a glance, as the wall and the list of saved monitors show it."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Literal, NamedTuple

from profmon_core.analysis import Verdict
from profmon_core.problems import Notice, counted
from profmon_core.store import Summary
from profmon_core.store.texts import natural_order

Tone = Literal["signal", "warning", "acknowledged", "waiting", "calm"]

_WORST_FIRST: tuple[Tone, ...] = ("signal", "warning", "acknowledged", "waiting", "calm")
_UNSURE = "No safe verdict"
_REFUSING = "Samples refused"
# The troubles that keep samples out, by their codes.
_REFUSALS = {
    "database-full": "Disk full",
    "database-locked": "Database locked",
    "database-damaged": "Database damaged",
    "database-foreign": "Database not usable",
    "database-unwritable": "Folder not writable",
    "monitor-full": "Monitor full",
    "batch-refused": "Bad batch from a script",
}


class Standing(NamedTuple):
    summary: Summary
    tone: Tone
    word: str
    flags: tuple[str, ...] = ()  # what else is wrong

    @property
    def rank(self) -> tuple[int, bool, str, int]:
        """The worst comes first. Equals stay in the order of their names, so that nothing jumps about."""
        summary = self.summary
        return _WORST_FIRST.index(self.tone), not _beyond(summary), natural_order(summary.name), summary.id


def standing_of(summary: Summary, unsure: bool | None, troubles: Sequence[Notice]) -> Standing:
    """Only a monitor with nothing wrong is calm. `unsure` is None until its baseline has been checked."""
    if summary.state == "damaged":
        return Standing(summary, "warning", "Damaged")
    codes = [trouble.code for trouble in troubles]
    doubts = [_UNSURE] * (bool(unsure) and summary.state != "waiting") + ["Silent"] * ("silent" in codes)
    causes = [_REFUSALS[code] for code in codes if code in _REFUSALS]
    doubts += [_REFUSING] if causes else []
    flags = causes + ["Out of specification"] * summary.outside + ["Inbox down"] * ("inbox-down" in codes)
    flags += [f"{counted(codes.count('file-unread'), 'file')} not read"] * ("file-unread" in codes)
    flags += ["Earlier files wait"] if "files-waiting" in codes else []
    if summary.state == "signal":
        return Standing(summary, "signal", "Signal", (*doubts, *flags))
    if doubts:
        return Standing(summary, "warning", doubts[-1], (*doubts[:-1], *flags))
    if summary.state == "acknowledged":
        flags += ["Still signalling"] * _beyond(summary)
        return Standing(summary, "warning" if flags else "acknowledged", "Acknowledged", tuple(flags))
    if summary.state == "waiting" or unsure is None:
        word = "Waiting" if summary.state == "waiting" else "Checking"
        return Standing(summary, "warning" if flags else "waiting", word, tuple(flags))
    return Standing(summary, "warning" if flags else "calm", "In control", tuple(flags))


def with_refusals(verdict: Verdict, troubles: Sequence[Notice]) -> Verdict:
    """While samples are kept out, a calm chart says nothing of the present."""
    if verdict.state != "calm" or not any(trouble.code in _REFUSALS for trouble in troubles):
        return verdict
    earlier = f"Up to the last stored sample: {verdict.title[0].lower()}{verdict.title[1:]}"
    return Verdict("unsure", "New samples are being refused, so they are not judged.", (earlier,))


def _beyond(summary: Summary) -> bool:
    return bool(summary.recent) and summary.recent[-1] > 1


def age_in_words(age: timedelta) -> str:
    seconds = int(age.total_seconds())
    if seconds < 10:
        return "just now"
    for size, unit in ((86_400, "days"), (3600, "h"), (60, "min")):
        if seconds >= 2 * size:
            return f"{seconds // size:,} {unit} ago"
    return f"{seconds // 10 * 10} s ago"
