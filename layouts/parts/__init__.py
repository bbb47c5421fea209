"""The card on single samples, which both Monitor and Saved show."""

from layouts.components import button_maker

FORM = "parts"

action = button_maker("parts")
