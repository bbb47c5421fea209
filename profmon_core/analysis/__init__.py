"""The one use case that the dashboard, the command line and the report share: data in, verdict out."""

from profmon_core.analysis.result import Analysis
from profmon_core.analysis.settings import BaselineSettings, ChartSettings, Plan
from profmon_core.analysis.steps import analyse
from profmon_core.analysis.verdict import Verdict, verdict_of

__all__ = ["Analysis", "BaselineSettings", "ChartSettings", "Plan", "Verdict", "analyse", "verdict_of"]
