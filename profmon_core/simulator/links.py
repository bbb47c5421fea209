"""A scenario as the query string of an address."""

import base64
import json
import zlib
from functools import lru_cache
from itertools import groupby
from typing import Annotated, Any
from urllib.parse import parse_qsl, urlencode

from pydantic import BeforeValidator, ValidationError

from profmon_core.analysis import ChartSettings
from profmon_core.charts.registry import chart_type
from profmon_core.families import Model, model_to_dict
from profmon_core.families.model_files import parse_model
from profmon_core.outside_input import Input
from profmon_core.problems import InputError
from profmon_core.runlength.engine import digest
from profmon_core.shifts import Move, Shift
from profmon_core.simulator.scenario import OWN, Scenario, offered_settings

LINK_VERSION = "1"

_LONGEST_MODEL = 4000  # characters; mail and chat programs cut longer addresses
_LARGEST_UNPACKED = 200_000


@lru_cache(maxsize=8)
def _packed(model: Model) -> str | None:
    content = json.dumps(model_to_dict(model), separators=(",", ":")).encode()
    text = base64.urlsafe_b64encode(zlib.compress(content)).decode().rstrip("=")
    return text if len(text) <= _LONGEST_MODEL and len(content) <= _LARGEST_UNPACKED else None


@lru_cache(maxsize=8)
def _fingerprint(model: Model) -> str:
    """Stands in for a model that is too large, so that two such runs never have one address."""
    return digest(model_to_dict(model))[:12]


def _unpacked(text: str) -> Model:
    return parse_model(
        zlib.decompressobj().decompress(base64.urlsafe_b64decode(text + "=="), _LARGEST_UNPACKED)
    )


def is_shareable(scenario: Scenario) -> bool:
    """A user's own model travels in the link, unless it is too large."""
    return scenario.own_model is None or _packed(scenario.own_model) is not None


def why_unlinkable(scenario: Scenario) -> str | None:
    if is_shareable(scenario):
        return None
    return (
        "This run has no link, because its model is too large for one. To share the run, download its "
        "Samples and its Model, and send both files."
    )


def _key(setting: str) -> str:
    return "waits" if setting == "intervals" else setting


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_text, value))
    return "" if value is None else str(value).removesuffix(".0" * isinstance(value, float))


def link_of(scenario: Scenario) -> str:
    """A shift of two parameters is two parts with the same start and form."""
    values, own = scenario.settings.values(), scenario.own_model
    in_use = {*offered_settings(map(chart_type, scenario.charts)), *scenario.settings.own}
    parts = [
        ("v", LINK_VERSION),
        *[(name, getattr(scenario, name)) for name in ("process", "seed", "charts")],
        *[(_key(name), values[name]) for name in offered_settings() if name in in_use],
        ("second", scenario.second_smoothing),
        *[("shift", (one.start, one.form, size, key)) for one in scenario.shifts for key, size in one.moves],
        ("repairs", scenario.repairs),
        ("mystery", "1" * scenario.mystery),
        ("forms", "1" * (scenario.mystery and scenario.any_form)),
        ("around", scenario.around),
        ("model", own and _packed(own)),
        ("omitted", None if own is None or _packed(own) else _fingerprint(own)),
    ]
    return urlencode([(key, _text(value)) for key, value in parts if _text(value)], safe=",:")


_Listed = BeforeValidator(lambda text: text.split(","))


class _Link(Input):
    """The parts that are not settings."""

    process: str = Scenario.process
    seed: int = Scenario.seed
    charts: Annotated[tuple[str, ...], _Listed] = ()
    second: float | None = None
    shift: list[Annotated[tuple[int, str, float, str], BeforeValidator(lambda text: text.split(",", 3))]]
    repairs: Annotated[tuple[int, ...], _Listed] = ()
    mystery: bool = False
    forms: bool = False
    around: str = ""
    model: Annotated[Any, BeforeValidator(_unpacked)] = None
    omitted: str = ""


def _shifts(link: _Link) -> tuple[Shift, ...]:
    shifts = []
    for (start, form), parts in groupby(link.shift, lambda part: part[:2]):
        first, *others = (Move(parameter, size) for _, _, size, parameter in parts)
        if len(others) > 1:
            raise InputError("A shift can move two parameters at most. Ask for the link again.")
        shifts.append(Shift(*first, start, form, next(iter(others), None)))
    return tuple(shifts)


def scenario_from(query: str) -> Scenario | None:
    """None for an address that names no scenario. Keys that other programs add are passed over."""
    pairs, settings = parse_qsl(query, True), {_key(name): one for name, one in offered_settings().items()}
    texts = {key: text for key, text in pairs if key in ("v", *_Link.model_fields, *settings)}
    if not texts:
        return None
    if texts.get("v") != LINK_VERSION:
        raise InputError("It is incomplete, or from another version of profmon. Ask for the link again.")
    try:
        link = _Link.model_validate(texts | {"shift": [text for key, text in pairs if key == "shift"]})
    except (ValidationError, zlib.error) as error:
        key = error.errors()[0]["loc"][0] if isinstance(error, ValidationError) else "model"
        raise InputError(f"Its “{key}” part is damaged. Copy the whole link, or ask for it again.") from None
    if link.omitted:
        raise InputError(
            "The run's model is missing, because it was too large for a link. Ask for the run's Samples "
            "and Model files, and chart them on the Monitor page."
        )
    values = {
        one.name: one.checked(texts[key].split(",") if key == "waits" else texts[key], as_text=True)
        for key, one in settings.items()
        if key in texts
    }
    shifts = _shifts(link)
    own = link.model if link.process == OWN else None
    charts = link.charts, ChartSettings.of(**values), link.second
    return Scenario(
        link.process, own, link.seed, *charts, shifts, link.repairs, link.mystery, link.forms, link.around
    )
