"""Whether samples are good: within an upper and a lower curve. Being in control is another question."""

from profmon_core.specification.conformance import Conformance, judge
from profmon_core.specification.files import read_specification
from profmon_core.specification.limits import Specification

__all__ = ["Conformance", "Specification", "judge", "read_specification"]
