"""Phase I: estimating a model from baseline samples, screening them, and checking the model."""

from profmon_core.baseline.fitting import Baseline, fit_baseline

__all__ = ["Baseline", "fit_baseline"]
