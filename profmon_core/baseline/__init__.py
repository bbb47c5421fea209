"""Phase I: estimating a model from baseline samples, screening them, and checking the model."""

from profmon_core.baseline.fitting import fit_baseline
from profmon_core.baseline.screened import Baseline

__all__ = ["Baseline", "fit_baseline"]
