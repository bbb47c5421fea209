"""Checking input from outside at a cost in proportion to its size.

Left alone, pydantic describes every fault, in about a kilobyte each, although only the first is ever shown.
"""

from collections.abc import Collection
from functools import partial
from itertools import islice
from typing import Any, Self

from pydantic import BaseModel, GetCoreSchemaHandler, GetPydanticSchema, ValidationError
from pydantic_core import CoreSchema, core_schema, from_json

_MOST_PARTS = 8_000_000  # lists, objects and keys; the largest export has fewer than 6 million
_FEW_PARTS = 100_000
_DONE = "profmon_first_fault"


def _stopping_early(schema: CoreSchema, handler: GetCoreSchemaHandler) -> CoreSchema:
    """Changes the schema in place, with all that it refers to."""
    waiting: list[Any] = [schema]
    seen: dict[int, Any] = {}
    while waiting:
        if id(node := waiting.pop()) in seen:
            continue
        seen[id(node)] = node
        if isinstance(node, list | tuple):
            waiting += node
        elif isinstance(node, dict):
            waiting += [part for key, part in node.items() if key not in ("default", "metadata")]
            if node.get("type") == "definition-ref":
                waiting.append(handler.resolve_ref_schema(node))
            else:
                _change(node)
    return schema


def _change(node: dict[str, Any]) -> None:
    match node.get("type"):
        case "list" | "tuple" | "set" | "frozenset" | "dict":
            node["fail_fast"] = True
        case "model-fields":
            _trim_before(node, node["fields"])
        case "dataclass-args" | "named-tuple":
            _trim_before(node, [field["name"] for field in node["fields"]])
        case "arguments":  # a named tuple, in some versions of pydantic
            _trim_before(node, [argument["name"] for argument in node["arguments_schema"]])


def _trim_before(node: dict[str, Any], names: Collection[str]) -> None:
    if _DONE not in node.get("metadata", {}):
        inner: Any = node | {"metadata": node.get("metadata", {}) | {_DONE: True}}
        trim, reference = partial(_trimmed, frozenset(names)), inner.pop("ref", None)
        node.clear()
        node.update(core_schema.no_info_before_validator_function(trim, inner, ref=reference))


def _trimmed(names: frozenset[str], given: Any) -> Any:
    """One entry too many is refused, or passed over, as a million would be."""
    if isinstance(given, list) and len(given) > len(names):
        return given[: len(names) + 1]
    if isinstance(given, dict) and len(given) > len(names):
        unknown = islice((key for key in given if key not in names), 1)
        return {key: given[key] for key in (*names, *unknown) if key in given}
    return given


FIRST_FAULT = GetPydanticSchema(lambda source, handler: _stopping_early(handler(source), handler))
"""As in `Annotated[SomeDataclass, FIRST_FAULT]`, for a type that is no `Input`."""


class Input(BaseModel):
    # Its lists, and those of all that it holds, are checked only as far as their first fault.

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return _stopping_early(handler(source), handler)

    @classmethod
    def from_json(cls, content: bytes) -> Self:
        """`model_validate_json` would first build a tree of its own, several times the size."""
        try:
            check_nesting(content)
            parsed = from_json(content)
        except ValueError as error:
            fault: Any = {"type": "json_invalid", "input": None, "ctx": {"error": str(error)}}
            raise ValidationError.from_exception_data(cls.__name__, [fault]) from None
        return cls.model_validate(parsed)


def check_nesting(content: bytes) -> None:
    """Before JSON is parsed, since two bytes of it make a list of eighty. A useful one takes four."""
    nests = content.count(b"[") + content.count(b"{")
    if nests > max(len(content) // 4, _FEW_PARTS):
        raise ValueError("it is mostly empty lists or objects")
    if nests + content.count(b":") > _MOST_PARTS:
        raise ValueError("it has too many lists, objects and keys")
