"""Models as JSON files."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from profmon_core.disk import expanded, write_whole
from profmon_core.families.base.model import Model
from profmon_core.families.registry import FAMILIES
from profmon_core.outside_input import check_nesting
from profmon_core.problems import InputError

FORMAT_VERSION = 1
ADJUSTMENTS = "adjustments"
CARRIED_PARTS = ("rules", ADJUSTMENTS)  # a file that carries another part is refused, not half used
_ADJUSTED_FORMAT = 2  # a profmon that reads only format 1 would chart such a model's samples unadjusted
MAX_MODEL_BYTES = 250_000_000  # a free curve of 10,000 points and 50 responses needs most of this


def model_from_dict(content: object) -> Model:
    if not isinstance(content, dict) or content.get("kind") not in list(FAMILIES):
        kinds = " or ".join(map(json.dumps, FAMILIES))
        raise InputError(f'This is no model file: it needs a "kind" of {kinds}.')
    version, model_type = content.get("version", FORMAT_VERSION), FAMILIES[content["kind"]].model_type
    carried = content.get("carried", {})
    least = _ADJUSTED_FORMAT if isinstance(carried, dict) and ADJUSTMENTS in carried else FORMAT_VERSION
    if isinstance(version, int | float) and version > max(model_type.newest_format, least):
        raise InputError(f"This model file has format {version}, from a newer profmon. Upgrade to open it.")
    if not isinstance(carried, dict) or carried.keys() - {*CARRIED_PARTS}:
        raise InputError(
            "This profmon cannot read what the model file has under “carried”. Upgrade to open it."
        )
    try:
        return model_type.from_file(content).carrying(carried)
    except ValidationError as error:
        fault = error.errors()[0]
        problem = "is missing. Add it" if fault["type"] == "missing" else f"is wrong: {fault['msg'].lower()}"
        raise InputError(f"In the model file, “{'.'.join(map(str, fault['loc']))}” {problem}.") from None


def whole_model_dict(model: Model) -> dict[str, Any]:
    """The content of its file."""
    content: dict[str, Any] = model_to_dict(model) | (
        {"carried": dict(model.carried)} if model.carried else {}
    )
    if ADJUSTMENTS in model.carried:
        content["version"] = max(content["version"], _ADJUSTED_FORMAT)
    return content


def model_to_dict(model: Model) -> dict[str, Any]:
    """Without what it carries, which no chart or simulation depends on."""
    entries = {"version": FORMAT_VERSION, "kind": model.kind, **model.file_form()}
    return {key: as_json(value) for key, value in entries.items() if value is not None}


def as_json(value: Any) -> Any:
    """Models, named tuples and arrays as plain JSON, however deep they lie."""
    if isinstance(value, Model):
        return model_to_dict(value)
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        return {key: as_json(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return list(map(as_json, value)) if isinstance(value, tuple | list) else value


def parse_model(content: bytes) -> Model:
    if len(content) > MAX_MODEL_BYTES:
        raise InputError(f"A model file may hold {MAX_MODEL_BYTES // 10**6} MB at most. Is this a data file?")
    try:
        check_nesting(content)
        parsed = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"The model file is not valid JSON ({error}). Choose a saved model file.") from None
    return model_from_dict(parsed)


def model_text(model: Model) -> str:
    """JSON with one line a key, which is easy to edit."""
    lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in whole_model_dict(model).items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def read_model(path: str | Path) -> Model:
    """Load an in-control model from a JSON file.

    Args:
        path: A file from `write_model`, `profmon fit` or the Monitor page.

    Returns:
        The model, of whichever family the file names.

    Example:
        >>> read_model("line.json")
        <LinearModel: y = 3 + 2·x, σ = 1; 4 points>
    """
    try:
        with expanded(path).open("rb") as file:
            return parse_model(file.read(MAX_MODEL_BYTES + 1))
    except OSError as error:
        raise InputError(f"Cannot read the model file “{path}”: {error.strerror}. Check the path.") from None


def write_model(model: Model, path: str | Path) -> None:
    """Save a model as a JSON file that `read_model` loads unchanged.

    Args:
        model: Any model.
        path: The file to write. One that exists is replaced.

    Example:
        >>> write_model(LinearModel([1, 2, 3], [0, 5], 4), "mine.json")
        >>> read_model("mine.json")
        <LinearModel: y = 0 + 5·x, σ = 2; 3 points>
    """
    write_whole(path, model_text(model))
