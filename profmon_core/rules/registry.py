"""The rules that profmon knows."""

from collections.abc import Sequence
from typing import TypeVar

from profmon_core.families import Model
from profmon_core.rules.protocol import Rule
from profmon_core.rules.specification import SpecificationRule

AnyRule = TypeVar("AnyRule", bound=type[Rule])

RULES: dict[str, type[Rule]] = {SpecificationRule.name: SpecificationRule}


def register_rule(rule: AnyRule) -> AnyRule:
    if RULES.setdefault(rule.name, rule) is not rule:
        raise ValueError(f"There is a rule named “{rule.name}” already. Give this one another name.")
    return rule


def rules_for(model: Model, given: Sequence[Rule] = ()) -> tuple[Rule, ...]:
    """The given rules, and then those of other kinds that hold for this process without being asked for."""
    taken = {rule.name for rule in given}
    own = (rule.for_model(model) for name, rule in RULES.items() if name not in taken)
    return (*given, *(rule for rule in own if rule is not None))
