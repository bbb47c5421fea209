"""Arrays that are too large to write out as lists, as base64 in a model file."""

import base64
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import NonNegativeInt, PlainSerializer, PlainValidator

from profmon_core.arrays import Floats
from profmon_core.outside_input import Input


class _Entry(Input):
    type: Literal["<f4", "<f8"]
    shape: list[NonNegativeInt]
    base64: str


def _packed(array: Floats) -> dict[str, Any]:
    with np.errstate(over="ignore"):
        kind = "<f4" if np.array_equal(array, single_precision(array)) else "<f8"
    return {
        "type": kind,
        "shape": list(array.shape),
        "base64": base64.b64encode(array.astype(kind).tobytes()).decode(),
    }


def _unpacked(content: object) -> Floats:
    entry = _Entry.model_validate(content)
    array = np.frombuffer(base64.b64decode(entry.base64), entry.type).reshape(entry.shape).astype(np.float64)
    if not np.isfinite(array).all():
        raise ValueError("it should hold finite numbers")
    return array


def single_precision(array: Floats) -> Floats:
    """Rounded so that it packs into half the room, and comes back the same."""
    return np.ascontiguousarray(array.astype(np.float32), dtype=np.float64)


Packed = Annotated[Floats, PlainValidator(_unpacked), PlainSerializer(_packed)]
