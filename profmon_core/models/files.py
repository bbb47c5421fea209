"""Models as JSON files."""

import json
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, Field, TypeAdapter, ValidationError

from profmon_core.arrays import Floats
from profmon_core.models.basis import Basis
from profmon_core.models.linear import BaselineSize, Centred, LinearModel, MeanCurve
from profmon_core.models.logistic import LogisticModel
from profmon_core.models.matching import Model
from profmon_core.models.validation import numbers
from profmon_core.problems import InputError

FORMAT_VERSION = 1
MAX_MODEL_BYTES = 50_000_000


class _Baseline(BaseModel):
    samples: int = Field(ge=1)
    freedom: int = Field(ge=1)


class _Centred(BaseModel):
    centre: Any
    scale: Any
    coefficients: Any


class _Curve(BaseModel):
    x: Any
    offsets: Any


class _File(BaseModel):
    coefficients: Any
    x_names: tuple[str, ...] = ()
    y_names: tuple[str, ...] = ()
    baseline: _Baseline | None = None

    @property
    def baseline_size(self) -> BaselineSize | None:
        return None if self.baseline is None else BaselineSize(**dict(self.baseline))


class _LinearFile(_File):
    kind: Literal["linear"]
    x: Any
    covariance: Any
    degree: int | None = Field(default=None, ge=1)
    weighting: str | None = None
    point_weights: Any = None
    centred: _Centred | None = None
    between: Any = None
    curve: _Curve | None = None

    def model(self) -> LinearModel:
        coefficients = numbers(self.coefficients, "coefficients")
        x, degree = _plain_x(numbers(self.x, "x"), len(coefficients), self.degree)
        d, (q, p) = x.shape[1], coefficients.shape
        extras: dict[str, Any] = {}
        if self.centred is not None:
            centre = _shaped(self.centred.centre, "centre", d)
            scale = _shaped(self.centred.scale, "scale", d)
            if (scale <= 0).any() or q != 1 + d * degree:
                raise InputError("The model's “centred” entry does not fit its x. Remove that entry.")
            centred = _shaped(self.centred.coefficients, "centred coefficients", q, p)
            extras["centred"] = Centred(Basis(centre, scale, degree), centred)
        if self.between is not None:
            between = extras["between"] = _shaped(self.between, "between-sample covariance", q * p, q * p)
            if np.linalg.eigvalsh(between)[0] < -1e-9 * np.abs(between).max():
                raise InputError("The model's “between” is no covariance. Fit the model again, or remove it.")
        if self.curve is not None:
            rows = len(numbers(self.curve.x, "mean curve"))
            grid = _shaped(self.curve.x, "mean curve's x", rows, d)
            extras["curve"] = MeanCurve(grid, _shaped(self.curve.offsets, "mean curve's offsets", rows, p))
        if self.point_weights is not None:
            extras["point_weights"] = _shaped(self.point_weights, "point weights", len(x))
        names = self.x_names, self.y_names
        extras |= {"weighting": self.weighting, "baseline": self.baseline_size}
        return LinearModel(x, coefficients, self.covariance, degree, *names, **extras)


class _LogisticFile(_File):
    kind: Literal["logistic"]
    predictor_mean: Any
    predictor_covariance: Any
    points: int
    trials: int = 1
    fixed_predictors: bool = False
    x: Any = None
    event: str | None = None

    def model(self) -> LogisticModel:
        fields = {name: value for name, value in self if name not in ("kind", "baseline")}
        return LogisticModel(**fields, baseline=self.baseline_size)


_FILES: TypeAdapter[_LinearFile | _LogisticFile] = TypeAdapter(
    Annotated[_LinearFile | _LogisticFile, Field(discriminator="kind")]
)


def _shaped(values: Any, name: str, *shape: int) -> Floats:
    array = numbers(values, name, len(shape))
    if array.shape != shape:
        raise InputError(f"The model's {name} must hold {' × '.join(map(str, shape))} numbers.")
    return array


def _powers(x: Floats, degree: int) -> Floats:
    return (x[:, :, None] ** np.arange(1, degree + 1)).reshape(len(x), -1)


def _plain_x(x: Floats, q: int, degree: int | None) -> tuple[Floats, int]:
    """A polynomial's file may list x alone or with its powers, and may leave the degree unsaid."""
    guess = degree or max(q - 1, 1)
    if x.shape[1] == q - 1 and x.shape[1] % guess == 0:
        with np.errstate(over="ignore"):
            if np.allclose(_powers(x[:, ::guess], guess), x, rtol=1e-9, atol=0):
                return x[:, ::guess], guess
    return x, degree or (guess if x.shape[1] == 1 else 1)


def model_from_dict(content: object) -> Model:
    if not isinstance(content, dict) or content.get("kind") not in ("linear", "logistic"):
        raise InputError('This is no model file: it needs a "kind" of "linear" or "logistic".')
    version = content.get("version", FORMAT_VERSION)
    if isinstance(version, int | float) and version > FORMAT_VERSION:
        raise InputError(f"This model file has format {version}, from a newer profmon. Upgrade to open it.")
    try:
        return _FILES.validate_python(content).model()
    except ValidationError as error:
        fault = error.errors()[0]
        key = ".".join(map(str, fault["loc"][1:]))
        problem = "is missing. Add it" if fault["type"] == "missing" else f"is wrong: {fault['msg'].lower()}"
        raise InputError(f"In the model file, “{key}” {problem}.") from None


def model_to_dict(model: Model) -> dict[str, Any]:
    fields: dict[str, Any] = {"version": FORMAT_VERSION, "kind": model.kind, **vars(model)}
    if isinstance(model, LinearModel):
        basis, centred = model.centred
        fields["x"] = _powers(model.x, model.degree)
        fields["centred"] = {"centre": basis.centre, "scale": basis.scale, "coefficients": centred}
    keys = ["version", "kind", *model.__dataclass_fields__]
    return {key: _plain(fields[key]) for key in keys if fields[key] is not None}


def _plain(value: Any) -> Any:
    if isinstance(value, BaselineSize | MeanCurve):
        value = value._asdict()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return list(value) if isinstance(value, tuple) else value


def parse_model(content: bytes) -> Model:
    if len(content) > MAX_MODEL_BYTES:
        raise InputError(f"A model file may hold {MAX_MODEL_BYTES // 10**6} MB at most. Is this a data file?")
    try:
        parsed = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"The model file is not valid JSON ({error}). Choose a saved model file.") from None
    return model_from_dict(parsed)


def model_text(model: Model) -> str:
    """JSON with one line a key, which is easy to edit."""
    lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in model_to_dict(model).items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def read_model(path: str | Path) -> Model:
    """Load an in-control model from a JSON file."""
    try:
        with Path(path).open("rb") as file:
            return parse_model(file.read(MAX_MODEL_BYTES + 1))
    except OSError as error:
        raise InputError(f"Cannot read the model file “{path}”: {error.strerror}. Check the path.") from None


def write_model(model: Model, path: str | Path) -> None:
    """Save a model as a JSON file that `read_model` loads unchanged."""
    try:
        Path(path).write_text(model_text(model), encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot write “{path}”: {error.strerror}. Choose another place.") from None
