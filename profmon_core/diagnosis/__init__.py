"""When a process changed, and what moved."""

from profmon_core.diagnosis.change_point import Diagnosis, diagnose, diagnosis_at

__all__ = ["Diagnosis", "diagnose", "diagnosis_at"]
