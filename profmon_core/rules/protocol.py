"""What every rule provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar, NamedTuple, Self

from profmon_core.families import Model
from profmon_core.profiles import Profiles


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


class Finding(NamedTuple):
    """A sample that breaks a rule."""

    sample: str  # its id
    reason: str  # a sentence, which does not name the sample
    rule: str  # the rule's name
    flag: str  # and its few words


def findings_of(rules: Iterable[Rule], samples: Profiles) -> tuple[Finding, ...]:
    """In the order of the samples."""
    faults = [(position, reason, rule) for rule in rules for position, reason in rule.faults(samples)]
    return tuple(
        Finding(samples.ids[position], reason, rule.name, rule.flag)
        for position, reason, rule in sorted(faults, key=lambda fault: fault[0])
    )
