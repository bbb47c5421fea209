"""The rule that every reading lies within an upper and a lower curve."""

from dataclasses import dataclass

from profmon_core.profiles import Profiles
from profmon_core.rules.protocol import Rule
from profmon_core.specification import Conformance, Specification, judge


@dataclass(frozen=True)
class SpecificationRule(Rule):
    name = "specification"
    flag = "Out of specification"

    specification: Specification

    def conformance(self, samples: Profiles) -> Conformance:
        return judge(self.specification, samples)

    def faults(self, samples: Profiles) -> list[tuple[int, str]]:
        conformance = self.conformance(samples)
        return [(place, conformance.reason(place)) for place in conformance.outside_positions.tolist()]


def specification_rules(specification: Specification | None) -> tuple[Rule, ...]:
    """What a plan carries for a specification, if there is one."""
    return () if specification is None else (SpecificationRule(specification),)
