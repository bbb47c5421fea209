"""Whether samples are good: within limits and tolerances. Being in control is another question."""

from profmon_core.specification.conformance import Conformance, judge
from profmon_core.specification.files import read_specification
from profmon_core.specification.limits import Specification
from profmon_core.specification.requirements import Requirements, read_requirements
from profmon_core.specification.tolerances import FeatureValues, Tolerance

__all__ = [
    "Conformance",
    "FeatureValues",
    "Requirements",
    "Specification",
    "Tolerance",
    "judge",
    "read_requirements",
    "read_specification",
]
