"""The Design page. Importing this registers its callbacks."""

from callbacks.design import buttons, events
from callbacks.design.page import render

__all__ = ["buttons", "events", "render"]
