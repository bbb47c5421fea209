"""A model's parameters as users name them, for diagnosing a shift and for making one."""

from dataclasses import dataclass, replace
from itertools import combinations
from typing import Literal, cast

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.models.basis import positive_qr
from profmon_core.models.linear import LinearModel
from profmon_core.models.logistic import LogisticModel
from profmon_core.models.matching import AnyModel, Model
from profmon_core.models.validation import correlation_of
from profmon_core.problems import InputError, listing

Role = Literal["coefficient", "sigma", "correlation", "predictor"]


@dataclass(frozen=True)
class Parameter:
    """One thing that can move. `value` is in the data's units, and so is `unit`, a shift of size 1.

    For a linear coefficient, size 1 moves the curve by one σ (root mean square over a sample's points).
    For a logistic one it moves the log odds by 1, a slope doing so over one σ of its predictor.
    A predictor's mean moves by its σ. For a σ the size is a factor, and for a correlation an amount added.
    """

    key: str
    label: str
    role: Role
    index: tuple[int, ...]
    value: float
    unit: float

    @property
    def neutral_size(self) -> float:
        """The size that changes nothing."""
        return 1.0 if self.role == "sigma" else 0.0

    def value_after(self, size: float) -> float:
        return self.value * size if self.role == "sigma" else self.value + size * self.unit


def term_names(model: Model) -> list[tuple[str, str]]:
    """A key and a word for each coefficient."""
    terms = (
        model.basis.terms if isinstance(model, LinearModel) else [(i, 1) for i in range(len(model.x_names))]
    )
    names = [("intercept", "level")]
    for i, power in terms:
        word = {1: "slope", 2: "curvature"}.get(power, f"degree-{power} term")
        key, x = word.removesuffix(" term"), model.x_names[i]
        names.append((f"{key}({x})", f"{word} on {x}") if len(model.x_names) > 1 else (key, word))
    return names


def effect_directions(model: LinearModel) -> Floats:
    """Column j is the change of centred coefficients that raises effect j by 1 and leaves the others.

    The effects are the level over a sample's points, and each predictor's orthogonal polynomials.
    """
    directions = np.eye(model.shape[1])
    for j, (i, power) in enumerate(model.basis.terms, start=1):
        own = [0, *range(j - power + 1, j + 1)]
        triangle = positive_qr(model.design[:, own])[1]
        directions[own, j] = np.linalg.inv(triangle)[:, -1] * triangle[-1, -1] * model.basis.scale[i] ** power
    return directions


def effects_per_chart_unit(model: LinearModel) -> Floats:
    """Maps a flattened, whitened U to changes of the effects, in the data's units."""
    return np.linalg.inv(model.chart_units @ np.kron(effect_directions(model), np.eye(model.shape[2])))


def parameters_of(model: Model) -> list[Parameter]:
    """Coefficients first, in the order of flattened U."""
    return _linear_parameters(model) if isinstance(model, LinearModel) else _logistic_parameters(model)


def _linear_parameters(model: LinearModel) -> list[Parameter]:
    directions, names, sigmas = effect_directions(model), model.y_names, model.sigmas
    effects = np.linalg.solve(directions, model.centred.coefficients)
    reach = np.sqrt(((model.design @ directions) ** 2).mean(axis=0))
    tags = [f":{name}" if len(names) > 1 else "" for name in names]
    found = []
    for j, (key, word) in enumerate(term_names(model)):
        term, _, x = word.partition(" on ")
        for k, name in enumerate(names):
            label = f"{term} of {name}" + (f" on {x}" if x else "")
            found.append(
                Parameter(key + tags[k], label, "coefficient", (j, k), effects[j, k], sigmas[k] / reach[j])
            )
    shape = "line" if model.shape[1] == 2 and model.curve is None else "curve"
    for k, name in enumerate(names):
        label = f"scatter of {name}" if len(names) > 1 else f"scatter about the {shape}"
        found.append(Parameter("sigma" + tags[k], label, "sigma", (k,), sigmas[k], sigmas[k]))
    correlation = correlation_of(model.covariance)
    for j, k in combinations(range(len(names)), 2):
        key, label = f"correlation:{names[j]}:{names[k]}", f"correlation of {names[j]} and {names[k]}"
        found.append(Parameter(key, label, "correlation", (j, k), correlation[j, k], 1.0))
    return found


def _logistic_parameters(model: LogisticModel) -> list[Parameter]:
    spreads = np.sqrt(np.diag(model.predictor_covariance))
    level = model.standard_coefficients[0]
    found = [Parameter("intercept", "log odds at the usual predictors", "coefficient", (0,), level, 1.0)]
    for i, (key, _) in enumerate(term_names(model)[1:]):
        label = f"effect of {model.x_names[i]}"
        found.append(
            Parameter(key, label, "coefficient", (i + 1,), model.coefficients[i + 1], 1 / spreads[i])
        )
    for i, name in enumerate(() if model.fixed_predictors else model.x_names):
        mean = model.predictor_mean[i]
        found.append(Parameter(f"mean({name})", f"mean of {name}", "predictor", (i,), mean, spreads[i]))
    return found


def find_parameter(model: Model, key: str) -> Parameter:
    parameters = {parameter.key: parameter for parameter in parameters_of(model)}
    if key not in parameters:
        raise InputError(f"This process has no parameter “{key}”. Choose from {listing(list(parameters))}.")
    return parameters[key]


def shifted(model: AnyModel, key: str, size: float) -> AnyModel:
    """The model with one parameter shifted. Slopes turn about the mean x, so the level stays."""
    parameter = find_parameter(model, key)
    if not abs(size) < 1e6:
        raise InputError("The size of a shift must be a number below a million.")
    if isinstance(model, LinearModel):
        return cast(AnyModel, _shifted_linear(model, parameter, size))
    return cast(AnyModel, _shifted_logistic(model, parameter, size))


def can_shift(model: Model, key: str, size: float) -> bool:
    try:
        shifted(model, key, size)
    except InputError:
        return False
    return True


def feasible_size(model: Model, key: str, size: float) -> float:
    """This size, or the nearest smaller or opposite one that is possible: correlations bound each other."""
    tries = (sign * size / 2**halvings for halvings in range(25) for sign in (1, -1))
    return next((tried for tried in tries if can_shift(model, key, tried)), size)


def _shifted_linear(model: LinearModel, parameter: Parameter, size: float) -> LinearModel:
    if parameter.role == "coefficient":
        j, k = parameter.index
        change = np.zeros_like(model.coefficients)
        change[:, k] = effect_directions(model)[:, j] * size * parameter.unit
        return model.moved_by(change)
    sigmas, correlation = model.sigmas, correlation_of(model.covariance)
    if parameter.role == "sigma":
        if size <= 0:
            raise InputError("A change of scatter is a factor above 0: 2 doubles σ, and 0.5 halves it.")
        sigmas[parameter.index] *= size
    else:
        correlation[parameter.index] = correlation[parameter.index[::-1]] = parameter.value + size
        if np.linalg.eigvalsh(correlation)[0] < 1e-6:
            raise InputError(
                f"The {parameter.label} cannot be {parameter.value + size:.3g} beside the other "
                "correlations and within −1 and 1. Choose a smaller shift."
            )
    return replace(model, covariance=correlation * np.outer(sigmas, sigmas))


def _shifted_logistic(model: LogisticModel, parameter: Parameter, size: float) -> LogisticModel:
    (i,), change = parameter.index, size * parameter.unit
    mean, coefficients = model.predictor_mean.copy(), model.coefficients.copy()
    if parameter.role == "predictor":
        mean[i] += change
    else:
        coefficients[i] += change
        coefficients[0] -= change * mean[i - 1] if i else 0
    return replace(model, coefficients=coefficients, predictor_mean=mean)
