"""Whether samples are good: within an upper and a lower curve. Being in control is another question."""

from profmon_core.specification.conformance import Conformance, judge
from profmon_core.specification.files import read_specification
from profmon_core.specification.limits import Specification, can_be_specified
from profmon_core.specification.tolerances import Tolerance

__all__ = ["Conformance", "Specification", "Tolerance", "can_be_specified", "judge", "read_specification"]
