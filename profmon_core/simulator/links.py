"""A scenario as the query string of an address."""

import base64
import json
import zlib
from collections.abc import Callable
from functools import lru_cache
from typing import Any
from urllib.parse import parse_qsl, urlencode

from profmon_core.models import Model, model_to_dict, parse_model
from profmon_core.problems import InputError
from profmon_core.simulator.scenario import OWN, Scenario
from profmon_core.simulator.shifts import Shift

LINK_VERSION = "1"

_LONGEST_MODEL = 4000  # characters; mail and chat programs cut longer addresses
_LARGEST_UNPACKED = 200_000


def _written(number: float) -> str:
    return repr(float(number)).removesuffix(".0")


@lru_cache(maxsize=8)
def _packed(model: Model) -> str | None:
    content = json.dumps(model_to_dict(model), separators=(",", ":")).encode()
    text = base64.urlsafe_b64encode(zlib.compress(content)).decode().rstrip("=")
    return text if len(text) <= _LONGEST_MODEL and len(content) <= _LARGEST_UNPACKED else None


def _unpacked(text: str) -> Model:
    return parse_model(
        zlib.decompressobj().decompress(base64.urlsafe_b64decode(text + "=="), _LARGEST_UNPACKED)
    )


def is_shareable(scenario: Scenario) -> bool:
    """A user's own model travels in the link, unless it is too large."""
    return scenario.own_model is None or _packed(scenario.own_model) is not None


def link_of(scenario: Scenario) -> str:
    second, waits = scenario.second_smoothing, scenario.intervals
    fields = [
        ("v", LINK_VERSION),
        ("process", scenario.process),
        ("seed", str(scenario.seed)),
        ("charts", ",".join(scenario.charts)),
        ("smoothing", _written(scenario.smoothing)),
        ("second", second and _written(second)),
        ("arl0", _written(scenario.arl0)),
        ("waits", waits and ",".join(map(_written, waits))),
        *[("shift", f"{s.start},{s.form},{_written(s.size)},{s.parameter}") for s in scenario.shifts],
        ("repairs", ",".join(map(str, scenario.repairs))),
        ("mystery", "1" * scenario.mystery),
        ("model", scenario.own_model and _packed(scenario.own_model)),
    ]
    return urlencode([(key, value) for key, value in fields if value], safe=",:")


def _shift(text: str) -> Shift:
    start, form, size, parameter = text.split(",", 3)
    return Shift(parameter, float(size), int(start), form)


def _waits(text: str) -> tuple[float, float]:
    short, long = text.split(",")
    return float(short), float(long)


_READERS: dict[str, tuple[str, Callable[[str], Any]]] = {
    "process": ("process", str),
    "seed": ("seed", int),
    "charts": ("charts", lambda text: tuple(text.split(","))),
    "smoothing": ("smoothing", float),
    "second": ("second_smoothing", float),
    "arl0": ("arl0", float),
    "waits": ("intervals", _waits),
    "shift": ("shifts", _shift),
    "repairs": ("repairs", lambda text: tuple(map(int, text.split(",")))),
    "mystery": ("mystery", lambda text: bool(("0", "1").index(text))),
    "model": ("own_model", _unpacked),
}


def scenario_from(query: str) -> Scenario | None:
    """None for an address that names no scenario. Keys that other programs add are passed over."""
    pairs = [(key, text) for key, text in parse_qsl(query, True) if key == "v" or key in _READERS]
    if not pairs:
        return None
    if dict(pairs).get("v") != LINK_VERSION:
        raise InputError("It is incomplete, or from another version of profmon. Ask for the link again.")
    fields: dict[str, Any] = {"shifts": ()}
    for key, text in pairs:
        if key != "v":
            name, value = _READERS[key][0], _read(key, text)
            fields[name] = (*fields[name], value) if name == "shifts" else value
    if fields.get("process") != OWN:
        fields.pop("own_model", None)
    return Scenario(**fields)


def _read(key: str, text: str) -> Any:
    try:
        return _READERS[key][1](text)
    except (ValueError, zlib.error) as error:
        if isinstance(error, InputError) and key != "model":
            raise
        raise InputError(f"Its “{key}” part is damaged. Copy the whole link, or ask for it again.") from None
