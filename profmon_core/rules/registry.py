"""The rules that profmon knows."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from pydantic import ValidationError

from profmon_core.families import Model
from profmon_core.problems import InputError
from profmon_core.rules.protocol import Rule
from profmon_core.rules.specification import SpecificationRule
from profmon_core.rules.taught import TaughtFaults
from profmon_core.rules.tolerances import ToleranceRule

AnyRule = TypeVar("AnyRule", bound=type[Rule])

RULES: dict[str, type[Rule]] = {rule.name: rule for rule in (SpecificationRule, ToleranceRule, TaughtFaults)}


def register_rule(rule: AnyRule) -> AnyRule:
    if RULES.setdefault(rule.name, rule) is not rule:
        raise ValueError(f"There is a rule named “{rule.name}” already. Give this one another name.")
    return rule


def rules_for(model: Model, given: Sequence[Rule] = ()) -> tuple[Rule, ...]:
    """The given rules, and then those of other kinds that hold for this process without being asked for."""
    taken = {rule.name for rule in given}
    own = (rule.for_model(model) for name, rule in RULES.items() if name not in taken)
    return (*given, *(rule for rule in own if rule is not None))


def rules_to_file(rules: Iterable[Rule]) -> list[dict[str, Any]]:
    """As plain JSON."""
    return [{"rule": rule.name} | rule.file_form() for rule in rules]


def rules_from_file(content: object) -> tuple[Rule, ...]:
    """The inverse of `rules_to_file`."""
    if not isinstance(content, list) or not all(isinstance(entry, dict) for entry in content):
        raise InputError("The rules must be a list, as profmon writes it. Use an unchanged copy of the file.")
    return tuple(map(_rule_from_file, content))


def _rule_from_file(entry: dict[str, Any]) -> Rule:
    if (name := str(entry.get("rule"))) not in RULES:
        raise InputError(f"This profmon has no rule “{name}”. Update profmon, or remove that rule.")
    try:
        return RULES[name].from_file({key: value for key, value in entry.items() if key != "rule"})
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        fault = f"“{place}”: {first['msg']}" if place else first["msg"]
        raise InputError(f"The rule “{name}” cannot be read ({fault}). Correct it, or remove it.") from None
