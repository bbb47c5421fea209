"""The Monitor page. Importing this registers its callbacks."""

from callbacks.monitor import buttons, events
from callbacks.monitor.page import render

__all__ = ["buttons", "events", "render"]
