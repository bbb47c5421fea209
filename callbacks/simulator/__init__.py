"""The Simulator page. Importing this registers its callbacks."""

from callbacks.simulator import actions, frames, player, settings
from callbacks.simulator.starting import render

__all__ = ["actions", "frames", "player", "render", "settings"]
