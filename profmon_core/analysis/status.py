"""How a process stands: the facts, and the one colour and the few words that follow from them."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal, Self, get_args

from profmon_core.analysis.doubts import doubt_of
from profmon_core.analysis.odd_baseline import OddBaseline
from profmon_core.analysis.present import Present, present_of
from profmon_core.analysis.result import Analysis
from profmon_core.analysis.troubles import Obstacle, Trouble, trouble_flags
from profmon_core.analysis.unjudged import Unjudged
from profmon_core.rules import Finding, Judgement

Tone = Literal["signal", "warning", "acknowledged", "waiting", "calm"]  # the worst first
VerdictState = Literal["signal", "calm", "waiting", "unsure"]
MonitorState = Literal["waiting", "calm", "unsure", "signal", "acknowledged", "damaged"]


@dataclass(frozen=True)
class Status:
    """Pages, the wall, routes and alerts show its views, and add no judgement of their own."""

    charted: bool = False  # some sample is on a chart
    signalled: bool = False  # at any sample
    beyond: bool = False  # the latest charted sample signals
    acknowledged: bool | None = None  # all the signals are; None unless it is a saved monitor that has some
    unsafe: bool | None = False  # the baseline allows no safe verdict; None until it has been checked
    odd_baseline: bool = False  # it has flagged samples that nobody has excluded or kept
    unjudged: Unjudged | None = None  # the latest sample, unless the charts judged all of it
    broken: tuple[Finding, ...] = ()  # the rules that the latest sample breaks
    latest: Judgement | None = None  # of the latest sample, on its own
    troubles: tuple[Trouble, ...] = ()
    damaged: bool = False  # the monitor cannot be read
    # It takes a diagnosis, so a monitor's summary goes without it, and no colour rests on it.
    now: Present | None = field(default=None, compare=False)

    def examined(self, analysis: Analysis) -> Self:
        """With the facts that take more than the charts' state and the latest sample."""
        unsafe, odd = doubt_of(analysis) is not None, bool(OddBaseline.of(analysis).undecided)
        return replace(self, unsafe=unsafe, odd_baseline=odd, now=present_of(analysis))

    def with_troubles(self, troubles: Iterable[Trouble]) -> Self:
        """Failing alerts are the server's trouble, and say nothing of a process."""
        return replace(self, troubles=tuple(t for t in troubles if t.obstacle is not Obstacle.ALERTS_FAILING))

    @property
    def refusing(self) -> bool:
        return any(trouble.obstacle.refuses for trouble in self.troubles)

    @property
    def silent(self) -> bool:
        return any(trouble.obstacle is Obstacle.SILENCE for trouble in self.troubles)

    @property
    def unusual(self) -> bool:
        return self.latest is not None and self.latest.result == "unusual"

    @property
    def doubted(self) -> bool:
        """An unsafe baseline matters once there is something to judge by it."""
        return bool(self.unsafe) and self.charted

    @property
    def alarming(self) -> bool:
        """A saved monitor's signal is red until someone has looked at it, even on an unsafe baseline."""
        return self.signalled and (not self.doubted if self.acknowledged is None else not self.acknowledged)

    @property
    def state(self) -> VerdictState:
        """`state` in JSON. It speaks of control alone: not of rules, acknowledgements or troubles."""
        if self.doubted:
            return "unsure"
        if self.signalled:
            return "signal"
        if self.unjudged or (self.charted and self.odd_baseline):
            return "unsure"
        return "calm" if self.charted else "waiting"

    @property
    def monitor_state(self) -> MonitorState:
        """A monitor's `state` in the routes, which follows from its rows alone."""
        if self.damaged:
            return "damaged"
        if self.signalled:
            return "acknowledged" if self.acknowledged else "signal"
        return "unsure" if self.unjudged else "calm" if self.charted else "waiting"

    @property
    def tone(self) -> Tone:
        """The colour. It is calm only where profmon looked and found nothing."""
        if self.alarming:
            return "signal"
        if self._doubts or self.flags:
            return "warning"
        if self.acknowledged:
            return "acknowledged"
        return "calm" if self.charted and self.unsafe is not None else "waiting"

    @property
    def rank(self) -> tuple[int, bool]:
        """Sorts the worst first."""
        return get_args(Tone).index(self.tone), not self.beyond

    @property
    def word(self) -> str:
        if self.alarming:
            return "Signal"
        if self._doubts:
            return self._doubts[-1]
        if self.acknowledged:
            return "Acknowledged"
        return "Waiting" if not self.charted else "Checking" if self.unsafe is None else "In control"

    @property
    def flags(self) -> tuple[str, ...]:
        """What else is wrong, beside the `word`."""
        obstacles = trouble_flags(self.troubles)
        flags = [
            *(self._doubts if self.alarming else self._doubts[:-1]),
            *([self.unjudged.cause] if self.unjudged else []),
            *(words for obstacle, words in obstacles.items() if obstacle.refuses),
            *dict.fromkeys(finding.flag for finding in self.broken),
            *(["Unusual sample"] if self.unusual else []),
            *([f"Resembles {self.latest.resembles}"] if self.latest and self.latest.resembles else []),
            *(words for one, words in obstacles.items() if not one.refuses and one is not Obstacle.SILENCE),
        ]
        return (*flags, "Still signalling") if self.acknowledged and self.beyond else tuple(flags)

    @property
    def _doubts(self) -> list[str]:
        """Why a quiet chart says nothing of the present. The most pressing comes last."""
        doubts = {
            "Odd baseline": self.odd_baseline and self.charted,
            "No safe verdict": self.doubted,
            **({self.unjudged.word: True} if self.unjudged else {}),
            Obstacle.SILENCE.words: self.silent,
            "Samples refused": self.refusing,
            "Damaged": self.damaged,
        }
        return [words for words, holds in doubts.items() if holds]


def status_of(analysis: Analysis) -> Status:
    """A saved monitor's is `History.status`, which also knows of acknowledgements."""
    results = analysis.results
    return Status(
        charted=any(len(result.positions) for result in results),
        signalled=any(result.signalled.any() for result in results),
        beyond=any(result.signalled[-1:].any() for result in results),
        unjudged=analysis.unjudged,
        broken=analysis.latest_findings,
        latest=analysis.latest_judgement,
    ).examined(analysis)
