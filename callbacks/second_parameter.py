"""Reading the fields of `layouts.second_parameter`."""

from callbacks.forms import number
from layouts.fields import Values
from layouts.second_parameter import NOTHING
from profmon_core.shifts import Move


def second_move(values: Values) -> Move | None:
    if (key := values.get("second_parameter") or NOTHING) == NOTHING:
        return None
    return Move(key, number(values, "second_size", "the size of the second parameter's shift"))
