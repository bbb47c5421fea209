"""The Simulator page's components."""

from layouts.components import button_maker

action = button_maker("simulator")
