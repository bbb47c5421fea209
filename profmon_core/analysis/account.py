"""What happened to a process that signalled, as facts. Sentences, JSON and figures are all made from them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from profmon_core.adjusting import adjustments_of
from profmon_core.analysis.present import Present, chance_out, long_quiet, present_at, traced
from profmon_core.analysis.result import Analysis
from profmon_core.charts.monitoring import Result
from profmon_core.diagnosis import Diagnosis
from profmon_core.diagnosis.chance_signals import SignalCount
from profmon_core.diagnosis.changes import SURE, Change
from profmon_core.diagnosis.patterns import Pattern
from profmon_core.diagnosis.tracing import last_run

_MOST_SHOWN = 3


class LastingChange(NamedTuple):
    first: str  # the id of the first sample affected
    last: str | None  # None while it lasts, or may
    pattern: Pattern | None


@dataclass(frozen=True, eq=False)
class Story:
    """A diagnosis's changes, in order of time. Their positions count in the diagnosis's data."""

    diagnosis: Diagnosis
    result: Result  # of the chart that was traced
    changes: tuple[Change, ...]
    spell: tuple[Change, ...]  # the unbroken run of changes that the verdict is about
    going_on: Change | None  # the one that is there in the last sample, or may be
    may_have_ended: bool = False  # `going_on` may
    scattered: SignalCount | None = None  # the signals of a long run in which no lasting change stands out

    @classmethod
    def of(cls, diagnosis: Diagnosis, result: Result, present: Present | None, *, of_alarm: bool) -> Self:
        """It agrees with the `present`. Its spell is the latest, or the one of the diagnosis's own signal."""
        since = -1 if present is None else diagnosis.split  # any before the alarm's own has been dealt with
        changes = [one for one in (*diagnosis.changes, *diagnosis.untraced) if one.last > since]
        changes.sort(key=lambda one: int(one.positions[0]))
        changes = _with_last_odd_sample_joined(changes, diagnosis)
        place = max(range(len(changes)), key=lambda i: changes[i].last)
        if present == "back" and not changes[place].came_back:
            changes[place] = _ended(changes[place], result)
        latest = changes[place]
        going_on = latest if present == "unclear" or not latest.came_back else None
        if of_alarm:
            anchor = next((one for one in changes if one.overlaps(diagnosis.change)), latest)
        else:
            clear = [one for one in changes if one.is_clear]
            anchor = going_on or max(clear or changes, key=lambda one: one.last)
        is_new = present == "out" and going_on is None and not of_alarm  # no change explains the signal yet
        spell = () if is_new else _spell_around(anchor, changes, result)
        return cls(diagnosis, result, tuple(changes), spell, going_on, present == "unclear")

    def of_long_run(self, present: Present) -> Self:
        """Among many false alarms the first is no news, so it is not told as a change."""
        if any(one.is_clear and len(one.positions) > 1 for one in self.changes):
            return self
        if (count := SignalCount.of(self.result)) is None:
            return self
        if present != "back" and not self.spell:  # no change explains the latest signal yet
            return self
        spell = tuple(one for one in self.spell if one.is_clear or present != "back")
        return replace(self, spell=spell, scattered=count)

    @property
    def is_all_scatter(self) -> bool:
        """Whether it has only scattered signals to tell of."""
        return self.scattered is not None and not self.notable

    @property
    def subject(self) -> Change | None:
        """The change whose movements the verdict gives."""
        return self.spell[-1] if self.spell else None

    @property
    def notable(self) -> list[Change]:
        """Without those that may be false alarms, unless the verdict is about one."""
        return [one for one in self.changes if one.is_clear or one is self.going_on or one in self.spell]

    @property
    def shown(self) -> list[Change]:
        """Those that figures show."""
        latest = [*self.notable[-_MOST_SHOWN:], *self.spell[:1], *self.spell[-1:]]
        return [one for one in self.changes if one in latest and self.diagnosis.signalled]

    @property
    def marked(self) -> list[Change]:
        """Those that a plot draws lines for. A further odd sample needs none, since its signal shows it."""
        return [one for one in self.shown if one is self.subject or not self.is_alone(one)]

    def is_alone(self, change: Change) -> bool:
        return self.diagnosis.is_alone(change)

    def has_ended(self, change: Change) -> bool:
        """Whether the process came back after it."""
        return change.came_back and change is not self.going_on

    @property
    def lasting(self) -> list[LastingChange]:
        """One that gave way to others lasts through any odd samples and signals up to the next."""
        ids, charted = self.diagnosis.data.ids, self.result.positions
        found: list[LastingChange] = []
        reached: Change | None = None  # the end of the last one found, unless the process came back
        for one in self.notable:
            first, last = int(one.positions[0]), None if one is self.going_on else ids[one.last]
            if reached is not None and one.last <= reached.last and self.is_alone(one):
                continue
            goes_on = reached is not None and _signals_between(self.result, reached.last, first)
            if goes_on and found[-1].last is not None:
                before = ids[charted[charted < first][-1]]
                found[-1] = found[-1]._replace(last=last if self.is_alone(one) else before)
            if not self.is_alone(one):
                pattern = None if last is None and one.came_back else one.pattern
                found.append(LastingChange(ids[first], None if one.is_absorbed else last, pattern))
            reached = one if (goes_on or not self.is_alone(one)) and not one.came_back else None
        return found


def _signals_between(result: Result, earlier: int, later: int) -> bool:
    """Whether every charted sample between these two positions signals."""
    return bool(result.signalled[(result.positions > earlier) & (result.positions < later)].all())


def _with_last_odd_sample_joined(changes: list[Change], diagnosis: Diagnosis) -> list[Change]:
    """A lasting change that gave way to one odd sample is not over before that sample is."""
    changes = list(changes)
    if len(changes) > 1:
        before, odd = changes[-2:]
        gave_way = before.last == odd.start.split and not before.came_back
        is_odd = diagnosis.is_alone(odd) or (odd.came_back and len(odd.positions) == 1)
        if gave_way and is_odd and len(before.positions) > 1:
            rise = 1 + before.shares[0] if before.drifts and before.levelled_off is None else 1.0
            changes[-2] = replace(
                before,
                positions=np.append(before.positions, odd.last),
                shares=np.append(before.shares, rise) / rise,
                pattern="ended" if odd.came_back else before.pattern,
                lasts=odd.lasts,
                came_back=odd.came_back,
            )
    return changes


def _ended(change: Change, result: Result) -> Change:
    """One that was traced to the last sample, but is unlikely to be there. It ends with its last signal."""
    signals = np.flatnonzero(np.isin(change.positions, result.positions[result.signalled]))
    count = int(signals[-1]) + 1 if len(signals) else len(change.positions)
    return replace(
        change,
        positions=change.positions[:count],
        shares=change.shares[:count],
        pattern="isolated" if count == 1 else "ended",
        came_back=True,
    )


def _spell_around(anchor: Change, changes: list[Change], result: Result) -> tuple[Change, ...]:
    """The changes that led to the anchor, and from it, without a return to control that the chart shows."""

    def leads_to(earlier: Change, later: Change) -> bool:
        first = int(np.searchsorted(result.positions, later.positions[0]))
        is_one_run = first > 0 and bool(result.signalled[first - 1 : first + 1].all())
        lasted = earlier.is_clear and earlier.pattern != "isolated" and not earlier.came_back
        return (lasted or is_one_run) and _signals_between(result, earlier.last, int(later.positions[0]))

    spells: list[list[Change]] = []
    for change in changes:
        if spells and change.last <= spells[-1][-1].last:  # an odd sample within another change
            if change is anchor:
                return (anchor,)
        elif spells and leads_to(spells[-1][-1], change):
            spells[-1].append(change)
        else:
            spells.append([change])
    return next(tuple(spell) for spell in spells if anchor in spell)


@dataclass(frozen=True, eq=False)
class Account:
    analysis: Analysis  # its `lead` is the chart that was traced
    story: Story  # from all the samples
    present: Present
    is_sure: bool  # of the present
    signals: bool  # some chart does, at the latest charted sample
    alarm: str  # the id of the signal that began the spell

    @property
    def is_unbroken(self) -> bool:
        """Whether the spell holds both the alarm and the latest sample, with no return between them."""
        spell, place = self.story.spell, self.story.diagnosis.data.position
        if spell[1:] and (spell[0].pattern == "isolated" or any(one.came_back for one in spell[:-1])):
            return False
        return not spell or (spell[-1] is self.story.going_on and spell[0].positions[0] <= place(self.alarm))

    @cached_property
    def overreach(self) -> tuple[str, ...]:
        """The conditions beyond the baseline's range, if adjusting for them can explain all that lasts."""
        analysis, story = self.analysis, self.story
        if not analysis.adjusts or story.subject is None or story.subject is not story.going_on:
            return ()
        data, adjustments = analysis.data, adjustments_of(analysis.model)
        offset = len(data) - len(story.diagnosis.data)
        blamed: tuple[str, ...] = ()
        for change in story.spell:
            if any(one.parameter.scale.is_factor for one in change.movements):
                return ()
            changed, earlier = (
                data.take(change.positions + offset),
                data[offset : offset + int(change.positions[0])],
            )
            blamed = tuple(name for one in adjustments for name in one.blamed_for(changed, earlier))
            if not blamed:
                break
        return blamed

    @property
    def long_quiet(self) -> int:
        return long_quiet(self.analysis)

    @property
    def latest(self) -> str:
        """The id of the latest charted sample."""
        return self.analysis.lead.samples[-1]


def account_of(analysis: Analysis, *, of_alarm: bool = False) -> Account | None:
    """None if no chart has signalled. It is about the latest spell, or that of the analysis's `alarm`."""
    seen, chance = traced(analysis), chance_out(analysis)
    if chance is None or seen.hindsight is None:
        return None
    present = present_at(chance)
    story = Story.of(seen.hindsight, seen.lead, present, of_alarm=of_alarm)
    if seen.alarm is None and not of_alarm:  # or else the story leaves out the earlier signals
        story = story.of_long_run(present)
    signals = any(result.signalled[-1:].any() for result in seen.results)
    is_sure = chance <= 1 - SURE or (chance >= SURE and signals)
    alarm = seen.alarm if of_alarm and seen.alarm else _alarm(seen, story, present)
    return Account(seen, story, present, is_sure, signals, alarm)


def _alarm(analysis: Analysis, story: Story, present: Present) -> str:
    lead = analysis.lead
    since = lead.data.position(analysis.alarm) if analysis.alarm else 0
    if not story.spell:
        result = next((one for one in analysis.results if one.signalled[-1:].any()), lead)
        since += analysis.offset(lead) - analysis.offset(result)
        return _start_of_run(result, last_run(result.signalled, result.chart), since)
    signals = np.flatnonzero(lead.signalled & (lead.positions >= since))
    own = min(int(np.searchsorted(lead.positions[signals], story.spell[0].positions[0])), len(signals) - 1)
    run = last_run(lead.signalled, lead.chart)
    if present == "out" and not lead.signalled[-1] and signals[0] <= run < signals[own]:
        return _start_of_run(lead, run, since)  # the spell has no signal but the memory of this one
    return _start_of_run(lead, int(signals[own]), since)


def _start_of_run(result: Result, signal: int, since: int) -> str:
    """The id of the first of the unbroken signals up to this charted sample, from the position `since` on."""
    breaks = np.flatnonzero(~(result.signalled & (result.positions >= since))[:signal])
    return result.samples[breaks[-1] + 1 if len(breaks) else 0]


def told_story(analysis: Analysis) -> Story | None:
    """The one that the sentences and the figures show: from the chosen sample, or else from all."""
    if analysis.at is not None and (diagnosis := analysis.diagnosis) is not None:
        return Story.of(diagnosis, analysis.lead, None, of_alarm=False)
    account = account_of(analysis) if analysis.hindsight else None
    return account.story if account else None
