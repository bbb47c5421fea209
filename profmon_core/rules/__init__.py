"""What makes one sample good or bad, whatever came before it. Being in control is the charts' question."""

from profmon_core.rules.judgement import Judgement, Judgements, judgements_of
from profmon_core.rules.model_rules import rules_carried_by, with_rules
from profmon_core.rules.protocol import Assessment, Finding, Resemblance, Rule, findings_of
from profmon_core.rules.registry import register_rule, rules_for, rules_from_file, rules_to_file
from profmon_core.rules.specification import SpecificationRule, specification_rules
from profmon_core.rules.taught import TaughtFaults, taught_among, teach
from profmon_core.rules.tolerances import ToleranceRule, required_rules, tolerance_rules
from profmon_core.specification import Tolerance

__all__ = [
    "Assessment",
    "Finding",
    "Judgement",
    "Judgements",
    "Resemblance",
    "Rule",
    "SpecificationRule",
    "TaughtFaults",
    "Tolerance",
    "ToleranceRule",
    "findings_of",
    "judgements_of",
    "register_rule",
    "required_rules",
    "rules_carried_by",
    "rules_for",
    "rules_from_file",
    "rules_to_file",
    "specification_rules",
    "taught_among",
    "teach",
    "tolerance_rules",
    "with_rules",
]
