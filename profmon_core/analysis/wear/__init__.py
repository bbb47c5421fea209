"""How far the curve has moved since the baseline, and when it will reach a limit."""

from profmon_core.analysis.wear.forecast import Forecast
from profmon_core.analysis.wear.outlook import Wear

__all__ = ["Forecast", "Wear"]
