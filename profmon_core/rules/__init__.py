"""What makes one sample good or bad, whatever came before it. Being in control is the charts' question."""

from profmon_core.rules.protocol import Finding, Rule, findings_of
from profmon_core.rules.registry import register_rule, rules_for
from profmon_core.rules.specification import SpecificationRule, specification_rules

__all__ = [
    "Finding",
    "Rule",
    "SpecificationRule",
    "findings_of",
    "register_rule",
    "rules_for",
    "specification_rules",
]
