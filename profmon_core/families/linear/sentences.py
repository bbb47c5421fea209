"""What moved in a linear model. A change of shape is told by what the curve did, and not by its terms."""

from collections.abc import Sequence

from profmon_core.families.linear.regression import Regression
from profmon_core.families.parameters import Extent, Movement
from profmon_core.problems import rounded

_NEGLIGIBLE = 0.15  # of the largest departure


def linear_sentences(model: Regression, movements: Sequence[Movement], extent: Extent) -> list[str]:
    bent = {one.parameter.index[1]: one for one in movements if one.curve}
    others = (
        one for one in movements if one.parameter.role != "coefficient" or one.parameter.index[1] not in bent
    )
    shapes = [_shape_sentence(model, one, extent) for one in bent.values()]
    return shapes + [one.sentence(extent) for one in others]


def _shape_sentence(model: Regression, movement: Movement, extent: Extent) -> str:
    def place(x: float) -> str:
        return f"at {model.x_names[0]} = {x:.6g}".replace("= -", "= −")

    def departure(size: float) -> str:
        if extent.follows:  # it may have come from further out
            return f"lay about {rounded(abs(size))} {'above' if size > 0 else 'below'} the usual curve"
        return f"{'rose' if size > 0 else 'fell'} by about {rounded(abs(size))}"

    (x, most), (other_x, least) = movement.curve
    doubt = ""
    if extent.is_thin:
        reach = abs(most) * movement.reach / abs(movement.after - movement.before)
        doubt = f" (90% range {rounded(max(abs(most) - reach, 0))} to {rounded(abs(most) + reach)})"
    if movement.rate is not None:
        doubt = f" ({rounded(abs(most * movement.rate / (movement.after - movement.before)))} a sample)"
    still = "lay close to it" if extent.follows else "hardly moved"
    other = still if abs(least) < _NEGLIGIBLE * abs(most) else departure(least)
    other = other.removeprefix("rose " if most > 0 else "fell ")
    return (
        f"The curve of {model.y_names[movement.parameter.index[1]]} changed shape: it "
        f"{departure(most)}{doubt} {place(x)}, and {other} {place(other_x)}{extent.ending}"
    )
