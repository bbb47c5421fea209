"""The one step before the families: it turns samples into samples, so every family and chart gets it.

The model, its charts and `unusual` see adjusted samples. Rules, downloads and the store see the readings.

To add a kind of adjustment:

1. Subclass `Adjustment`, as a frozen dataclass whose fields pydantic can check. They are its file form.
2. Declare the option that asks for it on `AdjustingOptions`, in `families/registry.py`, under its `option`.
3. List it in `KINDS`, in `registry.py`. Kinds are fitted and applied in that order.

It then reaches the flags, the baseline, the model file, the charts, the judgements and a saved monitor.
"""

from profmon_core.adjusting.following.adjustment import follows
from profmon_core.adjusting.protocol import Adjusted, Adjustment, AdjustmentFit, Reservation
from profmon_core.adjusting.registry import adjusting_options, adjustments_of, with_adjustments
from profmon_core.adjusting.stream import AdjustingStream

__all__ = [
    "Adjusted",
    "AdjustingStream",
    "Adjustment",
    "AdjustmentFit",
    "Reservation",
    "adjusting_options",
    "adjustments_of",
    "follows",
    "with_adjustments",
]
