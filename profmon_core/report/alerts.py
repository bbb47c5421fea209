"""What an alert says."""

from typing import NamedTuple

from profmon_core.analysis.narrative import Outlook
from profmon_core.analysis.verdict import ROOM, verdict_of
from profmon_core.analysis.word_limits import first_within, words_in
from profmon_core.report.saved_monitor import history_verdict, local_time
from profmon_core.store import History
from profmon_core.store.outbox import Alert

_WITHDRAWAL_WORDS = 15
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
        wordings = [f"After a correction, {which} gives no signal." for which in (sample, "this sample")]
        withdrawn = first_within(_WITHDRAWAL_WORDS, wordings)
        words = f"{withdrawn} {history_verdict(history, room=ROOM - words_in(withdrawn))}"
        return _message(alert, f"the signal at {sample} is withdrawn", words, link, urgent=False)
    since = "but the chart has been restarted since."
    restarted = Outlook((f"Out of control at {sample}, {since}", f"There was a signal, {since}"), True)
    outlook = restarted if len(analysis.data) < len(history.data) else None
    verdict = verdict_of(analysis, outlook=outlook, of_alarm=True, with_details=False)
    title = f"signal at {sample}" + (", but no safe verdict" if verdict.state == "unsure" else "")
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
