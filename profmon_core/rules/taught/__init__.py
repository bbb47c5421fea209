"""Rules that are learnt from good samples and a few named bad ones."""

from profmon_core.rules.taught.cases import FEWEST_GOOD, checked_fault_name
from profmon_core.rules.taught.faults import FaultRule, KnownFault, TaughtFaults, taught_among, teach
from profmon_core.rules.taught.held_out import Expectation

__all__ = [
    "FEWEST_GOOD",
    "Expectation",
    "FaultRule",
    "KnownFault",
    "TaughtFaults",
    "checked_fault_name",
    "taught_among",
    "teach",
]
