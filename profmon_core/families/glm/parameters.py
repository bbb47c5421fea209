"""The parameters of a logistic model, and the sentences about them."""

from scipy.special import expit

from profmon_core.curves.polynomial import term_names
from profmon_core.families.glm.regression import LogisticRegression
from profmon_core.families.parameters import IN_SIGMAS, Extent, Movement, Parameter, Scale
from profmon_core.problems import listing, told_apart

# A mystery never lowers the odds: rare failures that grow rarer would take hundreds of samples to show.
_LOG_ODDS = Scale(
    "log odds",
    "{:+g} in log odds",
    "Size, in log odds",
    "Added to the log odds; 0.7 doubles the odds",
    small=0.5,
    clear=1.0,
    hidden=(0.8, 1.5),
)
_SLOPE = _LOG_ODDS._replace(
    written="{:+g} in log odds per σ",
    help="Added to the log odds per σ of the predictor; 0.7 doubles the odds",
)
_PREDICTOR = IN_SIGMAS._replace(
    help="In units of the predictor's own σ", small=0.2, clear=0.5, hidden=(0.3, 0.6)
)


def logistic_parameters(model: LogisticRegression) -> list[Parameter]:
    level, names, spreads = model.standard_coefficients[0], model.x_names, model.spreads
    found = [Parameter("intercept", "log odds at the usual predictors", level, 1.0, _LOG_ODDS, index=(0,))]
    for i, (key, _) in enumerate(term_names(names, 1)[1:]):
        slope = model.coefficients[i + 1]
        found.append(Parameter(key, f"effect of {names[i]}", slope, 1 / spreads[i], _SLOPE, index=(i + 1,)))
    for i, name in enumerate(() if model.fixed_predictors else names):
        own = model.predictor_mean[i], spreads[i], _PREDICTOR
        found.append(Parameter(f"mean({name})", f"mean of {name}", *own, "predictor", (i,)))
    return found


def logistic_sentence(model: LogisticRegression, movement: Movement, extent: Extent) -> str:
    if movement.parameter.key != "intercept":  # a slope has no unit that a reader could guess
        return movement.sentence(extent, " in log odds per unit" * (movement.parameter.scale == _SLOPE))
    before, after = 100 * expit(movement.before), 100 * expit(movement.after)
    first, second = told_apart(before, after)
    now = (
        "nearly 0" if after < before / 1000 else "nearly 100" if after > 99.9 > before else f"about {second}"
    )
    rate = f"the rate of {model.y_names[0]}"
    likely = movement.range and (100 * expit(movement.range[0]), 100 * expit(movement.range[1]))
    pace = movement.rate and (after - before) * movement.rate / (movement.after - movement.before)
    ending = Movement(movement.parameter, before, after, None, likely, pace).qualified(extent, "%", " points")
    return f"At average {listing(model.x_names)}, {rate} {movement.verb} from {first}% to {now}%{ending}"
