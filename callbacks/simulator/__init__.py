"""The Simulator page. Importing this registers its callbacks."""

from callbacks.simulator import buttons, events, frames, player
from callbacks.simulator.page import render

__all__ = ["buttons", "events", "frames", "player", "render"]
