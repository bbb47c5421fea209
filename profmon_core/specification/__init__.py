"""Whether samples are good: within an upper and a lower curve. Being in control is another question."""

from profmon_core.specification.conformance import Conformance, judge
from profmon_core.specification.files import read_specification
from profmon_core.specification.limits import Specification, can_be_specified

__all__ = ["Conformance", "Specification", "can_be_specified", "judge", "read_specification"]
