"""Rules that are learnt from good samples and a few named bad ones."""

from profmon_core.rules.taught.cases import FEWEST_GOOD, checked_fault_name
from profmon_core.rules.taught.faults import FaultRule, KnownFault, TaughtFaults, taught_among, teach
from profmon_core.rules.taught.held_out import HeldOutCounts
from profmon_core.rules.taught.result_column import ResultColumn, likely_result_column, teaching_offer
from profmon_core.rules.taught.summary import taught_json, taught_lines

__all__ = [
    "FEWEST_GOOD",
    "FaultRule",
    "HeldOutCounts",
    "KnownFault",
    "ResultColumn",
    "TaughtFaults",
    "checked_fault_name",
    "likely_result_column",
    "taught_among",
    "taught_json",
    "taught_lines",
    "teach",
    "teaching_offer",
]
