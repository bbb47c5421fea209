"""The Monitor page. Importing this registers its callbacks."""

from callbacks.monitor import baseline_actions, file_actions, settings
from callbacks.monitor.showing import render

__all__ = ["baseline_actions", "file_actions", "render", "settings"]
