"""When a process changed, and what moved."""

from profmon_core.diagnosis.diagnosing import Diagnosis, diagnose

__all__ = ["Diagnosis", "diagnose"]
