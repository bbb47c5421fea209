"""The Saved page, and the button that saves a monitor. Importing this registers their callbacks."""

from callbacks.saved import actions, adding, saving
from callbacks.saved.showing import render

__all__ = ["actions", "adding", "render", "saving"]
