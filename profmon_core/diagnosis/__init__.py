"""When a process changed, and what moved."""

from profmon_core.diagnosis.change_point import Diagnosis, diagnose

__all__ = ["Diagnosis", "diagnose"]
