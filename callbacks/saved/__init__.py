"""The Saved page. Importing this registers its callbacks."""

from callbacks.saved import buttons, events
from callbacks.saved.page import render

__all__ = ["buttons", "events", "render"]
