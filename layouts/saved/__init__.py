"""The Saved page's components."""

from layouts.components import button_maker

action = button_maker("saved")
