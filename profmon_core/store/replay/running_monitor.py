"""A monitor in memory: its ledger, and the charts that follow from it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby

from profmon_core.analysis.status import Status
from profmon_core.problems import named
from profmon_core.rules import Rule, SpecificationRule, findings_of, rules_for
from profmon_core.rules.judgement import Ruling
from profmon_core.store.history import History, Summary
from profmon_core.store.ledger import Ledger, Rows
from profmon_core.store.records import Columns, Period
from profmon_core.store.replay.acknowledgements import corrections_acknowledged, rows_as_acknowledged
from profmon_core.store.replay.arrivals import Arrivals
from profmon_core.store.replay.editions import Editions
from profmon_core.store.replay.running_period import RunningPeriod
from profmon_core.store.samples import NUMBER, Sample, joined

QUIET_SAMPLES = 5  # in a row, to end a spell that nobody has acknowledged


class RunningMonitor:
    """It changes only through `extend`, by rows of the database, so a replay gives the same monitor.

    Its samples and positions are the shown ones: corrected, and without the voided.
    """

    def __init__(self, monitor_id: int, columns: Columns) -> None:
        self.id, self.columns = monitor_id, columns
        self.name, self.revision = "", 0
        self.ledger, self._arrivals = Ledger(columns), Arrivals()
        self._history: History | None = None
        self._summary: Summary | None = None
        self._covered: set[int] | None = None  # the stored positions of the signals last acknowledged
        self.uncovered: list[int] = []  # the signals that corrections have brought about behind those
        self._forget_charts()

    def _forget_charts(self) -> None:
        self.samples: list[Sample] = []
        self.periods: list[RunningPeriod] = []
        self._editions = Editions()
        self.acknowledgements: list[int] = []
        self.signalled: set[int] = set()
        self.skipped: set[int] = set()
        self.spells: list[range] = []  # each from its first signal to its last

    def extend(self, rows: Rows) -> None:
        self._history = self._summary = None
        ledger, samples, unread = self.ledger, rows.samples, rows
        ledger.add(rows)
        self._arrivals.add(samples)
        if rows.corrections:
            self._forget_charts()
            samples, unread = ledger.shown_samples(), ledger.rows()
        self.samples += samples
        self._editions.add(unread, ledger)
        seen = [entry.samples for entry in unread.log if entry.act == "acknowledged"]
        self.acknowledgements += map(ledger.numbering.shown, seen)
        self._chart([ledger.shown_period(i) for i in range(len(self.periods), len(ledger.periods))])
        self._editions.at(len(self.samples))  # so that a damaged rule shows now, and not at the next sample
        if any(entry.act == "acknowledged" for entry in rows.log):
            self._covered = None
        if rows.log or rows.corrections or rows.periods:
            self.uncovered = self._uncovered()

    def _uncovered(self) -> list[int]:
        """An acknowledgement covers only the signals that existed when it was given."""
        ledger, mark = self.ledger, self.acknowledged
        behind = [signal for signal in self.periods[-1].signals if signal < mark]
        if not behind or corrections_acknowledged(ledger) >= len(ledger.corrections):
            return []
        if self._covered is None:
            then = RunningMonitor(self.id, self.columns)
            then.extend(rows_as_acknowledged(ledger))
            self._covered = set(map(then.ledger.numbering.stored, then.signalled))
        return [signal for signal in behind if ledger.numbering.stored(signal) not in self._covered]

    def _chart(self, new_periods: Sequence[Period]) -> None:
        for period in new_periods:
            if self.periods:
                self._feed(period.start)
            self.periods.append(RunningPeriod(period, self.samples, self.columns, self._editions))
        self._feed(len(self.samples))

    def _feed(self, stop: int) -> None:
        period = self.periods[-1]
        start, known = period.stop, len(period.signals)
        if stop > start:
            results = period.feed(joined(self.samples[start:stop], self.columns))
            self.signalled.update(period.signals[known:])
            self.skipped.update((results[0].skipped + start).tolist())
            for signal in period.signals[known:]:
                first = self.spells.pop().start if self._continues_spell(signal) else signal
                self.spells.append(range(first, signal + 1))

    def _continues_spell(self, signal: int) -> bool:
        """A chart near its limit signals now and then, and that is still one spell."""
        if not self.spells or (last := self.spells[-1][-1]) < self.periods[-1].record.start:
            return False
        quiet = sum(place not in self.skipped for place in range(last + 1, signal))
        if quiet and any(last < mark <= signal for mark in self.acknowledgements):
            return False
        return quiet < QUIET_SAMPLES

    @property
    def acknowledged(self) -> int:
        """Signals before this position have been acknowledged."""
        return max(self.acknowledgements, default=0)

    def _rules(self, period: RunningPeriod) -> tuple[Rule, ...]:
        return rules_for(period.model, self._editions.at(len(self.samples)))

    def rulings(self, places: Iterable[int]) -> dict[int, Ruling]:
        """Of those of these samples that were monitored."""
        judged: dict[int, Ruling] = {}
        for _, run in groupby(enumerate(sorted(places)), lambda pair: pair[1] - pair[0]):
            together = [place for _, place in run]
            for period in self.periods:
                span = range(max(together[0], period.record.start), min(together[-1] + 1, period.stop))
                judged.update(zip(span, period.rulings(span), strict=True))
        return judged

    def _later_limits(self) -> list[Rule]:
        """A specification that was set after the latest sample came. Its tile shows that at once."""
        then, present = (self._editions.at(len(self.samples) - back) for back in (1, 0))
        return [rule for rule in present if isinstance(rule, SpecificationRule) and rule not in then]

    def _status(self) -> Status:
        """From the charts' running state and the latest sample alone. `History.status` adds the rest."""
        period = self.periods[-1]
        last = period.signals[-1] if period.signals else None
        status = Status(
            charted=bool(period.recent),
            signalled=last is not None,
            beyond=period.beyond,
            acknowledged=None if last is None else not self.uncovered and last < self.acknowledged,
            unsafe=None if period.record.baseline else False,
        )
        if len(self.samples) == period.record.start:
            return status
        latest = joined(self.samples[-1:], self.columns)
        judgement = period.rulings(range(period.stop - 1, period.stop))[0].judgement
        broken = tuple(dict.fromkeys([*findings_of(self._later_limits(), latest), *judgement.findings]))
        return replace(status, unjudged=period.unjudged(latest), broken=broken, latest=judgement)

    def summary(self) -> Summary:
        if self._summary is None:
            self._summary = self._summarised()
        return self._summary

    def _summarised(self) -> Summary:
        edition, period = len(self.periods) + len(self.ledger.corrections), self.periods[-1]
        summary = Summary(self.id, self.name, self.revision, self._status(), len(self.samples))
        since_signal = len(self.samples) - period.signals[0] if period.signals else 0
        summary = summary._replace(edition=edition, since_signal=since_signal)
        if stored := self.ledger.samples:
            numbers = (self.ledger.size + len(stored[-1].points)) // NUMBER.itemsize
            summary = summary._replace(stored=len(stored), numbers=numbers)
        expected = self.ledger.gaps[-1] if self.ledger.gaps else None
        summary = summary._replace(
            expected_gap=expected.gap if expected else "learned",
            silent_from=self._arrivals.silent_from(expected),
        )
        if not self.samples:
            return summary
        latest = self.samples[-1]
        return summary._replace(
            latest=latest.id,
            latest_named=named(self.columns.sample, [latest.id]),
            received=self._arrivals.latest,
            recent=tuple(period.recent),
        )

    def history(self) -> History:
        if self._history is None:
            data, ledger = joined(self.samples, self.columns), self.ledger
            self._history = History(
                self.summary(),
                self.columns,
                tuple(period.snapshot(data, self._rules(period)) for period in self.periods),
                tuple(ledger.log),
                tuple(self.periods[-1].signals),
                tuple(self.acknowledgements),
                ledger.numbering,
                tuple(ledger.positions),
                tuple(ledger.corrections),
                ledger.specification,
                tuple(self.uncovered),
            )
        return self._history
