"""What an alert says."""

from typing import NamedTuple

from profmon_core.analysis.narrative import Outlook
from profmon_core.analysis.verdict import ROOM, verdict_of
from profmon_core.analysis.word_limits import first_within, words_in
from profmon_core.problems import counted, sentence_case
from profmon_core.report.saved_monitor import history_verdict, local_time
from profmon_core.rules.judgement import RESULT_WORDS, Judgement
from profmon_core.store import History
from profmon_core.store.outbox import Alert

_WITHDRAWAL_WORDS = 15
_MOST_CHARACTERS = 1200  # of the verdict and the judgement together, so that the link fits a chat message
_MOST_JUDGED = 600  # of those characters
_MOST_REASONS = 3
_RESULT_WORDS = RESULT_WORDS | {"ok": "ok on its own"}
_SPELL = "Others that follow closely get no message of their own."


class Message(NamedTuple):
    title: str
    body: str
    urgent: bool = False


def alert_message(alert: Alert, history: History, link: str) -> Message:
    """Worded when it is sent, so one that was held up also says how things stand now."""
    judgement = history.judgement_of(alert.sample)
    if alert.kind in ("bad", "cleared"):
        return _part_message(alert, history, judgement, link)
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
    return _message(alert, title + _likeness(judgement), str(verdict), link, judgement, urgent=True)


def _part_message(alert: Alert, history: History, judgement: Judgement | None, link: str) -> Message:
    sample = history.data.named(alert.sample)
    if alert.kind == "cleared" or judgement is None or judgement.ok:
        words = f"After a correction, {sample} is {_RESULT_WORDS[judgement.result] if judgement else 'void'}."
        return _message(alert, f"the alert for {sample} is withdrawn", words, link, urgent=False)
    said = f"{sample} is {_RESULT_WORDS[judgement.result]}"
    words = f"{sentence_case(said)}. {_SPELL}"
    return _message(alert, said + _likeness(judgement), words, link, judgement, urgent=True)


def _likeness(judgement: Judgement | None) -> str:
    return f" (resembles {judgement.resembles})" if judgement and judgement.resembles else ""


def _in_words(judgement: Judgement) -> str:
    left_out = len(judgement.reasons[_MOST_REASONS:])
    sentences = [
        f"{_RESULT_WORDS[judgement.result]}.",
        judgement.resemblance,
        *judgement.reasons[:_MOST_REASONS],
    ]
    more = f"The page has {counted(left_out, 'more reason')}." if left_out else ""
    return " ".join(filter(None, [*sentences, more]))


def bare_message(alert: Alert, link: str) -> Message:
    """For a monitor that cannot be read just now."""
    sample = f"“{alert.sample}”"
    wordings = {
        "signal": (f"signal at {sample}", f"Out of control at {sample}."),
        "bad": (f"{sample} is not ok", f"{sample} is not ok. {_SPELL}"),
        "cleared": (f"the alert for {sample} is withdrawn", "It has been corrected."),
    }
    withdrawn = f"signal at {sample} is withdrawn", "A correction has removed this signal."
    title, words = wordings.get(alert.kind, withdrawn)
    return _message(alert, title, words, link, urgent=alert.kind in ("signal", "bad"))


def trial_message(by: str, root: str) -> Message:
    return Message(
        "profmon: a test", f"This is a test, sent by {by}. Signals will arrive in this way.\n{root}wall"
    )


def _message(
    alert: Alert, title: str, words: str, link: str, judgement: Judgement | None = None, *, urgent: bool
) -> Message:
    judged = _cut(_in_words(judgement), _MOST_JUDGED) if judgement else ""
    lines = [
        _cut(words, _MOST_CHARACTERS - len(judged)),
        f"Monitor: {alert.name}",
        f"Sample: {alert.sample[:200]}",
        *([f"Judgement: {judged}"] if judged else []),
        f"Time: {local_time(alert.time)}",
    ]
    body = "\n".join([*map(_one_line, lines), link])
    return Message(_one_line(f"{alert.name}: {title}")[:240], body, urgent)


def _cut(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[:most]}…"


def _one_line(text: str) -> str:
    """A file may put line breaks in an id, and a title becomes a mail's header."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
