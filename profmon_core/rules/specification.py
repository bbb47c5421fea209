"""The rule that every reading lies within an upper and a lower curve."""

from dataclasses import dataclass, field
from typing import Any, Self

from profmon_core.profiles import Profiles
from profmon_core.rules.protocol import Assessment, Rule
from profmon_core.specification import Conformance, Specification, judge


@dataclass(frozen=True, eq=False)
class SpecificationAssessment(Assessment):
    conformance: Conformance = field(kw_only=True)


@dataclass(frozen=True)
class SpecificationRule(Rule):
    name = "specification"
    flag = "Out of specification"

    specification: Specification

    def conformance(self, samples: Profiles) -> Conformance:
        return judge(self.specification, samples)

    def assess(self, samples: Profiles) -> SpecificationAssessment:
        conformance = self.conformance(samples)
        faults = [(place, conformance.reason(place)) for place in conformance.outside_positions.tolist()]
        return SpecificationAssessment(faults, conformance=conformance)

    def faults(self, samples: Profiles) -> list[tuple[int, str]]:
        return list(self.assess(samples).faults)

    def file_form(self) -> dict[str, Any]:
        return self.specification.model_dump(mode="json")

    @classmethod
    def from_file(cls, content: dict[str, Any]) -> Self:
        return cls(Specification.model_validate(content))


def specification_rules(specification: Specification | None) -> tuple[Rule, ...]:
    """What a plan carries for a specification, if there is one."""
    return () if specification is None else (SpecificationRule(specification),)
