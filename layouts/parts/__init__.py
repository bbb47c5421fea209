"""The card on single samples, which both Monitor and Saved show."""

from layouts.components import button_maker

FORM = "parts"

action = button_maker("parts")


def coded(text: str) -> str:
    """A user's text is safe in a component's id only like this."""
    return text.encode().hex()


def decoded(argument: str) -> str:
    return bytes.fromhex(argument).decode()
