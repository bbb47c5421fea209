"""The Saved page. Importing this registers its callbacks."""

from callbacks.saved import buttons, confirmations, events
from callbacks.saved.page import render

__all__ = ["buttons", "confirmations", "events", "render"]
