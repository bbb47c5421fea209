"""The Design page, and its view of the published tables."""

from layouts.components import button_maker

action = button_maker("design")
