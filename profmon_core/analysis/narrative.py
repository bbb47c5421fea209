"""An account in sentences: how things stand, since when, and what moved."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from profmon_core.analysis.account import Account, Story
from profmon_core.analysis.word_limits import fullest_within
from profmon_core.diagnosis import wording
from profmon_core.diagnosis.changes import SURE, Change
from profmon_core.problems import counted, sentence_case
from profmon_core.quotes import quoted_listing

_MOST_TOLD = 3


class Outlook(NamedTuple):
    """How things stand, in one sentence."""

    wordings: tuple[str, ...]  # the fullest first; the last holds none of the user's names
    names_alarm: bool = False


def outlook_of(account: Account, *, is_current: bool = True) -> Outlook:
    """Unless it `is_current`, later samples were not judged, and it makes no claim on them."""
    named, story = account.analysis.data.named, account.story
    now, probably = " now" if is_current else "", "" if account.is_sure else "probably "
    if account.present == "unclear":
        return Outlook(("It is too early to tell if the process is still out of control.",))
    if account.present == "back":
        if account.signals:
            why = "though the chart still signals from memory"
        elif story.is_all_scatter and story.scattered and story.scattered.expected:
            why = f"after signals that are {story.scattered.comparison}"
        elif story.notable == [story.subject] and story.notable[0].is_doubtful:
            why = "after a signal that may be a false alarm"
        elif account.long_quiet and not account.is_sure:
            why = f"with no signal in the last {account.long_quiet:,} samples"
        else:
            why = "after an earlier signal"
        return Outlook((sentence_case(f"{probably}back in control{now}, {why}."),))
    out, bare = f"Out of control at {named(account.alarm)}", sentence_case(f"{probably}out of control{now}.")
    if account.overreach:
        adjusting = (f"adjusting for {quoted_listing(account.overreach, 2)}", "adjusting")
        doubt = "beyond the baseline's range can explain a change this small"
        return Outlook(tuple(f"Perhaps out of control, but {one} {doubt}." for one in adjusting))
    if account.long_quiet:  # the change stands out by itself, and its old signal must not lead
        return Outlook((f"{bare[:-1]}, though the last {account.long_quiet:,} samples give no signal.", bare))
    if account.alarm == account.latest:
        return Outlook((f"{out}, the latest sample." if is_current else f"{out}.", bare), True)
    if not account.is_unbroken:
        return Outlook((f"{out}, and {probably}out of control again{now}.", bare), True)
    quiet = "" if account.signals else ", though the latest sample gives no signal"
    still = f"{out}, and {probably}still out of control{now}"
    return Outlook((f"{still}{quiet}.", f"{still}.", bare), True)


def when(story: Story, change: Change, link: str = "", article: str = "") -> str:
    """`link` leads on from an earlier change."""
    data = story.diagnosis.data
    if change is story.going_on and change.came_back:
        last = data.named(data.ids[change.last])
        if story.is_alone(change):
            return sentence_case(f"{link} {last} may have been a one-off.".strip())
        began = wording.when(replace(change, came_back=False), data, link=link, article=article)
        return f"{began.removesuffix('.')}, and may have ended after {last}."
    if story.is_alone(change) and change.pattern != "isolated":
        return sentence_case(f"{link} {data.named(data.ids[change.last])} stood out.".strip())
    gave_way = change is not story.going_on and not change.came_back and change not in story.spell[:-1]
    return wording.when(change, data, link=link, article=article, gives_way=gave_way)


def what(story: Story, change: Change) -> list[str]:
    """The surest movement first, and last any that perhaps moved."""
    if not change.is_traced:
        return ["What moved in that time was not traced, and there may have been several changes."]
    diagnosis, alone = story.diagnosis, story.is_alone(change)
    is_over = change.last < diagnosis.position and (change is not story.going_on or change.came_back)
    if change is story.going_on and change.came_back:  # its sentences must not say that it came back
        change = replace(change, came_back=False, pattern=None)
    if sentences := wording.what(change, diagnosis.data, diagnosis.model, alone=alone, is_over=is_over):
        return sentences + wording.what_else(change, diagnosis.model)
    return ["It is not clear what moved." if is_over else "It is too early to tell what moved."]


def in_full(story: Story, changes: Sequence[Change]) -> list[str]:
    """When each was there, and what moved. The movements of one odd sample name it themselves."""
    sentences: list[str] = []
    for change in changes:
        is_bare = story.is_alone(change) and change.pattern is None and change.movements
        sentences += [] if is_bare else [when(story, change, "Then" if sentences else "")]
        sentences += what(story, change)
    return sentences


def findings_of(story: Story, room: int, alarm: str | None = None) -> tuple[str, ...]:
    """As much as fits in `room` words. They open with the `alarm`, if one is given."""
    scattered = scattered_signals(story)
    if story.is_all_scatter:
        return fullest_within(room, [scattered, scattered[:1], scattered[-1:]])
    earlier = _others(story)
    drafts = (
        [*(_opened(story, body, alarm) if alarm else body), *summary]
        for body in _bodies(story)
        for summary in ([*earlier, *scattered], scattered or earlier, [])
    )
    return fullest_within(room, drafts)


def scattered_signals(story: Story) -> list[str]:
    if story.scattered is None:
        return []
    return [*story.scattered.sentences(), *([] if story.going_on else ["No lasting change shows."])]


def _bodies(story: Story) -> Iterator[list[str]]:
    """Ways to tell the spell, from the fullest to the shortest."""
    if (subject := story.subject) is None:
        yield ["It is too early to tell what moved."]
        return
    if len(story.spell) <= _MOST_TOLD:
        yield in_full(story, story.spell)
    since, moved = [when(story, subject)], what(story, subject)
    briefly = since[0]
    if len(story.spell) > 1:
        began, latest = (
            wording.moment(story.diagnosis.data, one.start.split) for one in (story.spell[0], subject)
        )
        briefly = f"The changes began {began}, the latest {latest}."
        since = [f"The first of several changes began {began}.", when(story, subject, article="The latest")]
    sure = len(moved) - bool(subject.movements and subject.fair_movements)
    yield [*since, *moved]
    yield [*since, *moved[:sure]]
    for count in range(sure - 1, 0, -1):
        yield [*since, *moved[:count], "The evidence has more."]
    yield [*since, moved[0]]
    yield [briefly, moved[0]]
    yield [*since, "The evidence says what moved."]
    yield [briefly, "The evidence says what moved."]
    yield ["The evidence says when it began, and what moved."]


def _opened(story: Story, body: list[str], alarm: str) -> list[str]:
    name = story.diagnosis.data.named(alarm)
    out, first = f"Out of control at {name}", body[0]
    if first.startswith(f"{sentence_case(name)} ") and first.endswith(" a one-off."):
        return [f"{out}, which{first[len(name) :]}", *body[1:]]
    if first.startswith(("The change ", "The changes ", "A drift ", "The first ")):
        return [f"{out}: {first[0].lower()}{first[1:]}", *body[1:]]
    return [f"{out}.", *body]


def _others(story: Story) -> list[str]:
    """The changes outside the spell, in one sentence."""
    data, others = story.diagnosis.data, [one for one in story.notable if one not in story.spell]
    start = story.spell[0].positions[0] if story.spell else len(data)
    if not others:
        doubtful = any(one.last < start for one in story.changes)
        return ["An earlier signal may be a false alarm."] if doubtful and not story.scattered else []
    odd = [one for one in others if len(one.positions) == 1]
    if len(others) > 1:
        counts = ((len(others) - len(odd), "other change"), (len(odd), "odd sample"))
        return [f"The evidence also tells of {' and '.join(counted(*one) for one in counts if one[0])}."]
    (other,), opening = others, "Earlier" if others[0].last < start else "Also"
    first, last = (data.named(data.ids[position]) for position in other.positions[[0, -1]])
    if odd:
        was = "was a one-off" if other.pattern == "isolated" and other.odds.get("isolated", 0) >= SURE else ""
        return [f"{opening}, {last} {was or 'stood out'}."]
    if other.is_absorbed:
        return [f"{opening}, a lasting step began with {first}."]
    if other is story.going_on:
        return [f"Another change began with {first}."]
    return [f"{opening}, a change lasted from {first} to {last}."]
