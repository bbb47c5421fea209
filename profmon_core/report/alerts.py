"""What an alert says."""

from dataclasses import replace
from typing import NamedTuple

from profmon_core.analysis.verdict import at_face_value, with_doubt
from profmon_core.report.saved_monitor import history_verdict, local_time
from profmon_core.store import History
from profmon_core.store.outbox import Alert

_MOST_CHARACTERS = 1200  # of the verdict, so that the link fits a chat message


class Message(NamedTuple):
    title: str
    body: str
    urgent: bool = False


def alert_message(alert: Alert, history: History, link: str) -> Message:
    """Worded when it is sent, so one that was held up also says how things stand now."""
    sample = history.data.named(alert.sample)
    explained = (period.explaining(alert.sample) for period in reversed(history.periods))
    analysis = next(filter(None, explained), None) if alert.kind == "signal" else None
    if analysis is None:
        words = f"After a correction, {sample} gives no signal. {history_verdict(history)}"
        return _message(alert, f"the signal at {sample} is withdrawn", words, link, urgent=False)
    verdict = replace(at_face_value(analysis), headline=f"Out of control at {sample}.")
    if len(analysis.data) < len(history.data):
        verdict = replace(verdict, present="The chart has been restarted since.")
    verdict = with_doubt(verdict, analysis)
    title = f"signal at {sample}" + ", but no safe verdict" * (verdict.state == "unsure")
    return _message(alert, title, str(verdict), link, urgent=True)


def bare_message(alert: Alert, link: str) -> Message:
    """For a monitor that cannot be read just now."""
    signal = alert.kind == "signal"
    title = f"signal at “{alert.sample}”" + " is withdrawn" * (not signal)
    words = f"Out of control at “{alert.sample}”." if signal else "A correction has removed this signal."
    return _message(alert, title, words, link, urgent=signal)


def trial_message(by: str, root: str) -> Message:
    return Message(
        "profmon: a test", f"This is a test, sent by {by}. Signals will arrive in this way.\n{root}wall"
    )


def _message(alert: Alert, title: str, words: str, link: str, *, urgent: bool) -> Message:
    words = words if len(words) <= _MOST_CHARACTERS else f"{words[:_MOST_CHARACTERS]}…"
    lines = [
        words,
        f"Monitor: {alert.name}",
        f"Sample: {alert.sample[:200]}",
        f"Time: {local_time(alert.time)}",
    ]
    body = "\n".join([*map(_one_line, lines), link])
    return Message(_one_line(f"{alert.name}: {title}")[:240], body, urgent)


def _one_line(text: str) -> str:
    """A file may put line breaks in an id, and a title becomes a mail's header."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
