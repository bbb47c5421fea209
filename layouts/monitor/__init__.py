"""The Monitor page."""

from layouts.components import button_maker

action = button_maker("monitor")
