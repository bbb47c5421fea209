"""The Monitor page. Importing this registers its callbacks."""

from callbacks.monitor import actions, importing, settings
from callbacks.monitor.showing import render

__all__ = ["actions", "importing", "render", "settings"]
