"""How a run stands: its verdict, its diagnosis, and when there is something to stop and look at."""

from dataclasses import replace
from typing import NamedTuple

from profmon_core.analysis import Analysis, Verdict
from profmon_core.analysis.account import account_of
from profmon_core.analysis.evidence import next_sample
from profmon_core.analysis.narrative import Outlook
from profmon_core.analysis.verdict import verdict_of
from profmon_core.analysis.word_limits import VERDICT_WORDS, words_in
from profmon_core.problems import listing
from profmon_core.shifts import Shift
from profmon_core.simulator import mystery
from profmon_core.simulator.lessons import lesson_of
from profmon_core.simulator.run import Run
from profmon_core.simulator.scenario import Scenario

SECOND_LOOK = 5  # samples after a signal, by which the diagnosis is far surer
_FRESH = 20  # samples for which a false alarm is the headline
_HISTORY = 200  # calm samples that a diagnosis looks back over, unless a chart has learnt from them all


class RunProgress(NamedTuple):
    """All that the learner may know of the present period. In play it changes only at events."""

    start: int
    hidden: bool
    shift: Shift | None
    begun: bool  # whether a shifted sample has been drawn; without a shift, whether any has
    signals: tuple[int | None, ...]  # each chart's first true signal; in a mystery, its first of any kind
    false_alarms: tuple[int, ...]  # each chart's count, over the whole run
    last_false_alarm: tuple[int, tuple[str, ...]] | None  # in this period, with the charts that gave it
    diagnosed_at: int | None
    alarm_is_fresh: bool = False
    missed: bool = False  # the shift has passed, and can no longer be caught
    alarm_is_chance: bool = True


def status_of(run: Run, *, playing: bool = False) -> RunProgress:
    scenario, period, live_charts = run.scenario, run.period, run.live_charts
    start = scenario.period_start(period)
    if scenario.mystery:
        signals = tuple(live.first_signal for live in live_charts)
        return RunProgress(start, True, None, len(run) > 0, signals, (0,) * len(live_charts), None, None)
    shift = scenario.shift_in(period)
    begun = len(run) >= (shift.start if shift else start)
    latest = max((live.false_alarms[-1] for live in live_charts if live.false_alarms), default=0)
    alarmed = [live for live in live_charts if live.false_alarms[-1:] == [latest]]
    return RunProgress(
        start,
        False,
        shift,
        begun,
        tuple(live.catches.get(period) for live in live_charts),
        # A fixed chart in changing surroundings never stops signalling, which would count as one alarm.
        tuple(
            live.false_signals if scenario.surroundings else len(live.false_alarms) for live in live_charts
        ),
        (latest, tuple(live.calibrated.title for live in alarmed)) if latest >= start else None,
        _diagnosed_at(run, playing),
        latest >= start and len(run) - latest < _FRESH,
        shift is not None and begun and not shift.explains(len(run) + 1),
        not alarmed or any(live in run.trusted for live in alarmed),
    )


def _diagnosed_at(run: Run, playing: bool) -> int | None:
    """A run at rest is diagnosed from all its samples. That is too slow for each sample of one that plays."""
    catches = [live.catches[run.period] for live in run.trusted if run.period in live.catches]
    if not catches:
        return None
    if not playing:
        return len(run)
    waits = (0, *(SECOND_LOOK * 2**doublings for doublings in range(len(run).bit_length())))
    return max(look for look in (*catches, *(min(catches) + wait for wait in waits)) if look <= len(run))


def stops(run: Run) -> list[int]:
    """The samples, as far as they are known, at which playing pauses by itself."""
    scenario, period = run.scenario, run.period
    if scenario.mystery:
        return [mystery.LENGTH]
    if lesson := lesson_of(scenario):
        return list(lesson.stops)
    shift, catches = scenario.shift_in(period), [live.catches.get(period, 0) for live in run.live_charts]
    if shift is None or not any(catches):
        return []
    plain = [max(*catches, shift.settled - 1) + SECOND_LOOK] if all(catches) else []
    # A repair that is replayed would take the diagnosis away unseen.
    before_repair = [scenario.period_end(period)] if period < len(scenario.repairs) else []
    return sorted([*plain, *before_repair])[:1]


def play(run: Run, seen: int, wanted: int) -> bool:
    """Advance towards the wanted sample. True if it met a stop after the sample that was `seen` last."""
    scenario, wanted = run.scenario, min(wanted, run.capacity)
    while True:
        ahead = [stop for stop in stops(run) if stop > seen]
        if any(stop <= len(run) for stop in ahead):
            return True
        if len(run) >= wanted:
            return False
        # A stop is known only from its catch on, so no stride may be long enough to pass it.
        end = scenario.period_end(scenario.period_of(len(run) + 1))
        run.advance_to(min(wanted, len(run) + SECOND_LOOK, end, *ahead))


def next_wait(run: Run) -> tuple[float, str]:
    """Until the next sample, in usual intervals; with variable sampling, in words too."""
    latest = run.results(len(run)) if run.scenario.settings.intervals and len(run) else ()
    waits = [(result.next_interval, next_sample(result) or "") for result in latest if result.next_interval]
    return min(waits, default=(1.0, ""))


def analysis_of(run: Run, status: RunProgress) -> Analysis | None:
    """The period up to its latest look. False alarms are left out, so that the true signal is diagnosed."""
    if status.shift is None or status.diagnosed_at is None:
        return None
    learning = any(chart.chart.learns for chart in run.charts)
    first = status.start if learning else max(status.start, status.shift.start - _HISTORY)
    changed = status.shift.start - first
    results = tuple(
        replace(result, signalled=result.signalled & (result.positions >= changed))
        for result in run.results(first, status.diagnosed_at)
        if any(result.calibrated is live.calibrated for live in run.trusted)
    )
    return Analysis(run.data(first, status.diagnosed_at), results)


def live_verdict(
    scenario: Scenario, status: RunProgress, analysis: Analysis | None, *, playing: bool = False
) -> Verdict:
    if status.hidden:
        return _mystery_verdict(status)
    shift = status.shift
    truth = shift and shift.describe(scenario.model)
    if analysis is not None and analysis.hindsight is not None:
        return _diagnosed_verdict(analysis, f"The truth: {truth}.", playing=playing)
    if status.diagnosed_at is not None:
        first = f"Out of control at sample {min(filter(None, status.signals))}."
        return Verdict(
            "signal", first, ("The diagnosis follows when playing pauses.",), (f"The truth: {truth}.",)
        )
    if shift is not None and status.begun:
        passed = "outlier" if shift.duration == 1 else "shift"
        headline = f"No chart caught the {passed}." if status.missed else "Shifted, with no signal yet."
        wait = () if status.missed else ("The process has changed, but no chart has signalled since.",)
        return Verdict("waiting", headline, wait, (f"The truth: {truth}.",))
    ahead = (
        f"Coming: {truth}." if shift else "Inject a shift whenever you like, and watch the charts race.",
    )
    if status.last_false_alarm is not None:
        sample, titles = status.last_false_alarm
        is_by_chance = status.alarm_is_fresh and status.alarm_is_chance
        if scenario.surroundings and status.false_alarms[0] and not is_by_chance:
            return Verdict("calm", "In control.", (scenario.surroundings.mistake,), ahead)
        if not status.alarm_is_fresh:
            return Verdict("calm", "In control.", (f"The last false alarm was at sample {sample}.",), ahead)
        cause = "by chance" if status.alarm_is_chance else "because its model is wrong"
        why = f"{listing(titles)} passed a limit {cause}: the process had not changed."
        return Verdict("signal", f"False alarm at sample {sample}.", (why,), ahead)
    if status.start > 1:
        fresh = f"Repaired after sample {status.start - 1}, and the charts started afresh."
        return Verdict("calm", "In control.", (fresh,), ahead)
    if shift is None and not status.begun:
        return Verdict(
            "waiting", "Ready.", ("Press Play to draw simulated samples, or pick a lesson.",), ahead
        )
    return Verdict(
        "calm", "In control.", ("The simulated process has not changed, and no chart has signalled.",), ahead
    )


def _diagnosed_verdict(analysis: Analysis, truth: str, *, playing: bool) -> Verdict:
    """Its details are in view, so they count towards its length."""
    account = account_of(analysis)
    assert account is not None
    seen, basis, outlook = [], f"The diagnosis uses the samples up to {account.latest}.", None
    if playing:
        seen, basis = [f"Seen from sample {account.latest}:"], "Pause for a diagnosis from all the samples."
        if account.present != "back":  # the run has gone on since, and only a return to control stays true
            outlook = Outlook((f"Out of control at sample {account.alarm}.", "Out of control."), True)
    room = VERDICT_WORDS - words_in(*seen, truth, basis)
    verdict = verdict_of(analysis, outlook=outlook, room=room, with_details=False)
    return replace(verdict, findings=(*seen, *verdict.findings), details=(truth, basis))


def _mystery_verdict(status: RunProgress) -> Verdict:
    first = min(filter(None, status.signals), default=None)
    if first is None:
        return Verdict("waiting", "No signal yet.", ("That does not prove that nothing has changed.",))
    question = "Is it real? If so, when did the change begin, and what moved?"
    return Verdict("signal", f"A signal at sample {first}.", (question,))
