"""The refusals that a caller may want to tell apart."""

from pydantic import ValidationError

from profmon_core.problems import InputError

DAMAGE = (ValueError, TypeError, LookupError, ArithmeticError)  # what unsound records raise in a replay


class NoSuchMonitor(InputError):
    pass


class Conflict(InputError):
    """A stored sample's id, sent with other values."""


class StorageError(InputError):
    """The database cannot be read or written. The request was sound, and may be sent again."""


def first_fault(error: ValidationError) -> str:
    """Where some JSON is wrong and how, as in "samples[0].y: field required"."""
    fault = error.errors(include_input=False)[0]
    place = "".join(f"[{step}]" if isinstance(step, int) else f".{step[:40]}" for step in fault["loc"])
    message = fault["msg"].removeprefix("Value error, ")
    return f"{place.lstrip('.')}{': ' * bool(place)}{message[:1].lower()}{message[1:]}"
