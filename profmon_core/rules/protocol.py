"""What every rule provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple, Self

from profmon_core.arrays import Floats
from profmon_core.families import Model
from profmon_core.profiles import Profiles


class Resemblance(NamedTuple):
    name: str  # of a taught fault
    cases: int  # how many examples of it were taught


@dataclass(frozen=True, eq=False)
class Assessment:
    """All that one rule says of some samples."""

    faults: Sequence[tuple[int, str]] = ()  # as `Rule.faults` gives them
    features: Mapping[str, Floats] = field(default_factory=dict)  # a value for each sample, or NaN
    # By position. It is asked only of samples that are bad or unusual, whatever found them so.
    resembles: Callable[[int], Resemblance | None] = field(default=lambda position: None)


class Rule(ABC):
    """It judges each sample alone, so a sample's findings are the same in a file and as it arrives."""

    name: ClassVar[str]  # in the registry and in JSON
    flag: ClassVar[str]  # a few words for a tile, such as "Out of specification"

    @classmethod
    def for_model(cls, model: Model) -> Self | None:
        """The rule that holds for this process without being asked for. With None, a plan must carry it."""
        return None

    @abstractmethod
    def faults(self, samples: Profiles) -> Iterable[tuple[int, str]]:
        """The position of each sample that breaks it, with the reason: a sentence in the user's units.

        A sample may have no points, and there may be no samples. It raises `InputError` for columns that
        it cannot judge.
        """

    def assess(self, samples: Profiles) -> Assessment:
        """A rule that has features, or names faults, works out everything here, and `faults` reads it."""
        return Assessment(list(self.faults(samples)))

    def file_form(self) -> dict[str, Any]:
        """Its own numbers, as plain JSON, without the key "rule"."""
        return {}

    @classmethod
    def from_file(cls, content: dict[str, Any]) -> Self:
        """The inverse of `file_form`. It may raise pydantic's ValidationError."""
        return cls()


class Finding(NamedTuple):
    """A sample that breaks a rule."""

    sample: str  # its id
    reason: str  # a sentence, which does not name the sample
    rule: str  # the rule's name
    flag: str  # and its few words


def findings_of(rules: Iterable[Rule], samples: Profiles) -> tuple[Finding, ...]:
    return findings_in([(rule, rule.assess(samples)) for rule in rules], samples)


def findings_in(assessments: Iterable[tuple[Rule, Assessment]], samples: Profiles) -> tuple[Finding, ...]:
    """In the order of the samples."""
    faults = [(position, reason, rule) for rule, own in assessments for position, reason in own.faults]
    return tuple(
        Finding(samples.ids[position], reason, rule.name, rule.flag)
        for position, reason, rule in sorted(faults, key=lambda fault: fault[0])
    )
