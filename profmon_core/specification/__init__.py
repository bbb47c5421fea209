"""Whether samples are good: within limits and tolerances. Being in control is another question."""

from profmon_core.specification.conformance import Conformance, judge
from profmon_core.specification.files import read_specification
from profmon_core.specification.limits import Specification, can_be_specified
from profmon_core.specification.requirements import Requirements, read_requirements
from profmon_core.specification.tolerances import FeatureValues, Tolerance

__all__ = [
    "Conformance",
    "FeatureValues",
    "Requirements",
    "Specification",
    "Tolerance",
    "can_be_specified",
    "judge",
    "read_requirements",
    "read_specification",
]
