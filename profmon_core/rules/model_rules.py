"""The rules that travel with a model, in its file."""

from collections.abc import Iterable

from profmon_core.families import Model
from profmon_core.rules.protocol import Rule
from profmon_core.rules.registry import rules_from_file, rules_to_file
from profmon_core.rules.taught import TaughtFaults

_TRAVELLING = (TaughtFaults,)  # limits that a user sets have a file of their own


def with_rules(model: Model, rules: Iterable[Rule | None]) -> Model:
    """Carrying those of the rules that belong in a model file, in place of any that it had."""
    own = rules_to_file(rule for rule in rules if isinstance(rule, _TRAVELLING))
    return model.carrying({**model.carried, "rules": own})


def rules_carried_by(model: Model) -> tuple[Rule, ...]:
    return rules_from_file(model.carried.get("rules", []))
