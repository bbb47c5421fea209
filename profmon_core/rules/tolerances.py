"""The rule that features of a curve, such as its peak, lie within their tolerances."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from pydantic import ConfigDict, Field

from profmon_core.outside_input import Input
from profmon_core.profiles import Profiles
from profmon_core.rules.protocol import Assessment, Rule
from profmon_core.rules.specification import specification_rules
from profmon_core.specification import Requirements
from profmon_core.specification.tolerances import MOST_TOLERANCES, FeatureValues, Tolerance, with_names


class _ToleranceFile(Input):
    model_config = ConfigDict(extra="forbid")

    tolerances: Annotated[tuple[Tolerance, ...], Field(max_length=MOST_TOLERANCES)]


@dataclass(frozen=True, init=False)
class ToleranceRule(Rule):
    name = "tolerances"
    flag = "Out of tolerance"

    tolerances: tuple[Tolerance, ...]  # each with a name of its own

    def __init__(self, tolerances: Iterable[Tolerance]) -> None:
        object.__setattr__(self, "tolerances", with_names(tolerances))

    def measure(self, samples: Profiles) -> tuple[FeatureValues, ...]:
        return tuple(tolerance.measure(samples) for tolerance in self.tolerances)

    def assess(self, samples: Profiles) -> Assessment:
        measured = self.measure(samples)
        faults = [(at, one.reason(at)) for one in measured for at in np.flatnonzero(one.broken).tolist()]
        features = {one.tolerance.name: one.values for one in measured}
        return Assessment(faults, features)

    def faults(self, samples: Profiles) -> list[tuple[int, str]]:
        return list(self.assess(samples).faults)

    def file_form(self) -> dict[str, Any]:
        return {"tolerances": [one.model_dump(mode="json", exclude_none=True) for one in self.tolerances]}

    @classmethod
    def from_file(cls, content: dict[str, Any]) -> Self:
        return cls(_ToleranceFile.model_validate(content).tolerances)


def tolerance_rules(tolerances: Iterable[Tolerance]) -> tuple[Rule, ...]:
    """What a plan carries for tolerances, if there are any."""
    return (rule,) if (rule := ToleranceRule(tolerances)).tolerances else ()


def tolerances_among(rules: Iterable[Rule]) -> tuple[Tolerance, ...]:
    return next((one.tolerances for one in rules if isinstance(one, ToleranceRule)), ())


def required_rules(requirements: Requirements) -> tuple[Rule, ...]:
    return (*specification_rules(requirements.specification), *tolerance_rules(requirements.tolerances))
