"""Each sample's judgement: what its model and the rules say of it alone."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np

from profmon_core.adjusting import Adjusted, AdjustingStream
from profmon_core.adjusting.following.wording import against_recent
from profmon_core.adjusting.registry import adjusting_remark
from profmon_core.arrays import Flags, Ints
from profmon_core.families import Model
from profmon_core.families.base.oddities import Oddities
from profmon_core.problems import counted
from profmon_core.profiles import Profiles
from profmon_core.rules.protocol import Assessment, Finding, Rule, findings_in
from profmon_core.rules.taught.faults import TaughtFaults
from profmon_core.spans import ENDED_EARLY, ran_back

JudgementResult = Literal["ok", "unjudged", "unusual", "bad"]  # each outranks those before it
RESULTS: tuple[JudgementResult, ...] = get_args(JudgementResult)
RESULT_WORDS = {"ok": "ok", "unjudged": "not judged", "unusual": "unusual", "bad": "bad"}


@dataclass(frozen=True)
class Judgement:
    """What is known of one sample, whatever came before it."""

    result: JudgementResult = "ok"
    reasons: tuple[str, ...] = ()  # sentences, which do not name the sample. The plainest come first
    features: Mapping[str, float | None] = field(default_factory=dict, hash=False)  # None where it has none
    resembles: str | None = None  # a taught fault
    cases: int = 0  # how many examples of that fault were taught
    findings: tuple[Finding, ...] = field(default=(), compare=False, repr=False)  # the rules that it breaks
    gross: bool = field(default=False, compare=False, repr=False)  # so unusual that no chance explains it

    @property
    def ok(self) -> bool:
        return self.result == "ok"

    @property
    def resemblance(self) -> str:
        if self.resembles is None:
            return ""
        cases = f" ({counted(self.cases, 'earlier case')})" if self.cases else ""
        return f"Resembles {self.resembles}{cases}."

    @property
    def explanation(self) -> str:
        """All that there is to say of it."""
        return " ".join(filter(None, [self.resemblance, *self.reasons]))

    def as_json(self) -> dict[str, Any]:
        return {
            "result": self.result,
            "reasons": list(self.reasons),
            "features": dict(self.features),
            "resembles": self.resembles,
        }


@dataclass(frozen=True, eq=False)
class Judgements(Mapping[str, Judgement]):
    """By id, in the samples' order. Only those that are looked up are put into words."""

    samples: Profiles

    @abstractmethod
    def at(self, position: int) -> Judgement: ...

    @property
    @abstractmethod
    def findings(self) -> tuple[Finding, ...]: ...

    @property
    @abstractmethod
    def _ranks(self) -> Ints:
        """Each sample's place in `RESULTS`."""

    @property
    def results(self) -> list[JudgementResult]:
        return [RESULTS[rank] for rank in self._ranks.tolist()]

    def positions(self, *results: JudgementResult) -> Ints:
        """Of the samples with these results; by default, of all that are not ok."""
        return np.flatnonzero(np.isin(self._ranks, [RESULTS.index(one) for one in results or RESULTS[1:]]))

    @property
    def not_ok_counts(self) -> dict[JudgementResult, int]:
        """The worst first, and none that is 0."""
        return {one: count for one in RESULTS[:0:-1] if (count := len(self.positions(one)))}

    def as_json(self) -> dict[str, dict[str, Any]]:
        return {sample: self.at(position).as_json() for position, sample in enumerate(self)}

    @cached_property
    def _places(self) -> dict[str, int]:
        return {sample: position for position, sample in enumerate(self)}

    def __getitem__(self, sample: str) -> Judgement:
        return self.at(self._places[sample])

    def __iter__(self) -> Iterator[str]:
        return iter(self.samples.ids)

    def __len__(self) -> int:
        return len(self.samples)


@dataclass(frozen=True, eq=False)
class FreshJudgements(Judgements):
    """By one model and one set of rules."""

    oddities: Oddities
    assessments: tuple[tuple[Rule, Assessment], ...]

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        return findings_in(self.assessments, self.samples)

    @cached_property
    def _broken(self) -> dict[int, list[Finding]]:
        broken: dict[int, list[Finding]] = {}
        for finding in self.findings:
            broken.setdefault(self._places[finding.sample], []).append(finding)
        return broken

    @cached_property
    def _ranks(self) -> Ints:
        ranks = np.where(self.oddities.unusual, RESULTS.index("unusual"), self.oddities.unjudged)
        ranks[list(self._broken)] = RESULTS.index("bad")
        return ranks

    def at(self, position: int) -> Judgement:
        position = range(len(self))[position]
        features = {
            name: value if math.isfinite(value := float(values[position])) else None
            for _, assessment in self.assessments
            for name, values in assessment.features.items()
        }
        if (result := RESULTS[self._ranks[position]]) == "ok":
            return Judgement(features=features)
        odd = self.oddities.unusual[position] or self.oddities.unjudged[position]
        broken = tuple(self._broken.get(position, ()))
        reasons = (*(one.reason for one in broken), *(self.oddities.reasons(position) if odd else ()))
        if all(one.rule == TaughtFaults.name for one in broken):  # the user's own limits stay in front
            reasons = tuple(sorted(reasons, key=lambda reason: not reason.startswith(ENDED_EARLY)))
        likeness = next(filter(None, (one.resembles(position) for _, one in self.assessments)), None)
        if likeness is None or result == "unjudged":
            gross = self.oddities.is_gross(position)
            return Judgement(result, reasons, features, findings=broken, gross=gross)
        return Judgement(result, reasons, features, likeness.name, likeness.cases, broken)


class Ruling:
    """A judgement to keep. Its words cost far more than its result, so they wait until they are asked for."""

    __slots__ = ("_judgement", "findings", "gross", "result")

    def __init__(self, judged: FreshJudgements, position: int) -> None:
        self.result = RESULTS[judged._ranks[position]]
        self.findings = tuple(judged._broken.get(position, ()))
        self.gross = judged.oddities.is_gross(position)
        # An ok one needs no words, and so lets go of the samples at once.
        self._judgement = judged.at(position) if self.result == "ok" else (judged, position)

    @property
    def judgement(self) -> Judgement:
        if isinstance(own := self._judgement, tuple):
            own = self._judgement = own[0].at(own[1])
        return own


@dataclass(frozen=True, eq=False)
class RecordedJudgements(Judgements):
    """A saved monitor's: each by the model and the rules that held when its sample came."""

    recorded: Sequence[Ruling]

    def at(self, position: int) -> Judgement:
        return self.recorded[position].judgement

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        return tuple(finding for one in self.recorded for finding in one.findings)

    @cached_property
    def _ranks(self) -> Ints:
        return np.array([RESULTS.index(one.result) for one in self.recorded], dtype=np.int64)


def _with_stray_loops(found: Oddities, stray: Flags, samples: Profiles) -> Oddities:
    def reasons(position: int) -> Sequence[str]:
        # A model's own words would be of the two ways mixed together.
        return [ran_back(samples.x_names[0]).reason] if stray[position] else found.reasons(position)

    return found._replace(unusual=found.unusual | stray, reasons=reasons)


def _as_adjusted(found: Oddities, adjusted: Adjusted, model: Model) -> Oddities:
    """Of a withheld sample, only what is gross stands. Its reasons say that its values are adjusted."""
    if not (remark := adjusting_remark(model)):
        return found
    withheld = adjusted.withheld
    unusual = found.unusual & (~withheld if found.gross is None else ~withheld | found.gross)

    def reasons(position: int) -> Sequence[str]:
        own = found.reasons(position) if unusual[position] or found.unjudged[position] else ()
        own = (
            [*against_recent(own, model, adjusted.samples.sample_name), remark] if unusual[position] else own
        )
        return [*own, adjusted.reservations[position].reason] if withheld[position] else own

    return found._replace(unusual=unusual, unjudged=found.unjudged | withheld, reasons=reasons)


def judgements_of(
    model: Model,
    rules: Sequence[Rule],
    samples: Profiles,
    usual: Profiles | None = None,
    adjusted: Adjusted | None = None,
) -> FreshJudgements:
    """`usual` are samples of the model's baseline, where they are at hand.

    The rules judge `samples`, and the model their `adjusted` form: by default, that from a fresh start.
    """
    usual = samples[:0] if usual is None else usual
    adjusted = adjusted or AdjustingStream(model).feed(samples)
    oddities = _as_adjusted(model.oddities(adjusted.samples, usual), adjusted, model)
    oddities = _with_stray_loops(oddities, model.stray_loops(samples, usual), samples)
    return FreshJudgements(samples, oddities, tuple((rule, rule.assess(samples)) for rule in rules))
