"""Adjusting samples as they arrive."""

from typing import Any

from profmon_core.adjusting.protocol import Adjusted
from profmon_core.adjusting.registry import adjustments_of
from profmon_core.families import Model
from profmon_core.profiles import Profiles


class AdjustingStream:
    """A model's adjustments from a fresh start. A shallow copy goes on from the same point, on its own."""

    def __init__(self, model: Model, *, restarted: bool = False) -> None:
        self._model, self.adjustments = model, adjustments_of(model)
        self.states: tuple[Any, ...] = tuple(
            one.restarted() if restarted else None for one in self.adjustments
        )

    def feed(self, samples: Profiles) -> Adjusted:
        """Their columns are in the model's order. A model with no adjustment leaves them as they are."""
        piece, states = Adjusted(samples), []
        for adjustment, state in zip(self.adjustments, self.states, strict=True):
            piece, after = adjustment.apply(piece, state, self._model)
            states.append(after)
        self.states = tuple(states)
        return piece
