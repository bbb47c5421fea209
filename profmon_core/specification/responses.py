"""Which response a specification's column or cell speaks of."""

import re
from collections.abc import Sequence

from profmon_core.problems import name_and_unit
from profmon_core.reading.names import bare, is_axis, matches

_SIDE = re.compile(
    r"(?<![^\W_])(?:(lower|upper)(?:[ _](?:spec[ _])?limit)?|(lsl|usl))(?![^\W_])", re.IGNORECASE
)
_FILLERS = re.compile(r"^(of|for) |^(spec(ification)?|tol(erance)?|bound)$", re.IGNORECASE)
# A word in brackets is more often a unit, of which there is no end. So only these count as a response there.
_QUANTITIES = frozenset(
    {"force", "load", "torque", "pressure", "stress", "strain", "stretch", "extension", "elongation"}
    | {
        "travel",
        "displacement",
        "position",
        "angle",
        "gap",
        "height",
        "width",
        "length",
        "depth",
        "thickness",
    }
    | {"diameter", "mass", "weight", "density", "temperature", "flow", "speed", "viscosity", "hardness"}
    | {"voltage", "current", "resistance", "power", "energy", "capacity", "concentration", "moisture"}
)


def side_and_response(header: str, headers: Sequence[str]) -> tuple[str, str] | None:
    """For "Force lower (kN)", "lower" and "Force". The response is empty where the header names none."""
    name, bracket = _without_bracket(header)
    if (side := _SIDE.search(name)) is None:
        return None
    rest = f"{name[: side.start()]} {name[side.end() :]}".strip(" _-:.,")
    tells_apart = sum(_without_bracket(other)[0].casefold() == name.casefold() for other in headers) > 1
    response = _FILLERS.sub("", rest) or (bracket if tells_apart or bracket.casefold() in _QUANTITIES else "")
    return "lower" if side[0].lower().startswith("l") else "upper", response


def _without_bracket(header: str) -> tuple[str, str]:
    name, bracket = name_and_unit(header)
    return (name, bracket.strip()) if bracket else (re.sub(r" / \S+$", "", header), "")


def place_of(response: str, names: Sequence[str]) -> int | None:
    """Of the data's response that has this name. A lone one may have a longer name, or none of its own."""
    if len(found := matches(response, names)) == 1:
        return names.index(found[0])
    if len(names) > 1:
        return None
    ours, theirs = (set(re.findall(r"\w+", bare(name))) for name in (names[0], response))
    units = {name_and_unit(name)[1].casefold() for name in (names[0], response)} - {""}
    unnamed = any(is_axis(name, "y") or not name for name in (names[0], response))
    return 0 if len(units) < 2 and (unnamed or ours <= theirs or theirs <= ours) else None
