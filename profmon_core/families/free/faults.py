"""What can go wrong with a free curve, as parameters that the Simulator and a design can shift."""

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.curves.loops import Loop
from profmon_core.families.base.parameters import IN_SIGMAS, Parameter, Scale

BUMP_PLACES = {"bump": 0.6, "early-bump": 0.3, "late-bump": 0.85}  # as shares of the range of x
_BUMP_WIDTH = 0.04
_LEVEL = IN_SIGMAS._replace(
    help="In units of the good curves' σ at each x; below 0 for a fall",
    small=1.0,
    clear=1.5,
    hidden=(1.2, 2.0),
)
_BUMP = _LEVEL._replace(
    help="Its height, in units of the good curves' σ there; below 0 for a dent", clear=2.0, hidden=(1.5, 3.0)
)
_NOISE = Scale(
    "σ",
    "{:g}σ",
    "Size, in σ",
    "The σ of added noise, in units of the good curves' σ at each x",
    small=0.15,
    clear=0.4,
    hidden=(0.4, 0.8),
)
_TIMING = Scale(
    "%",
    "{:+g}% of the range",
    "Size, in % of x",
    "How much later the curve comes, in % of the range of x; below 0 for earlier",
    small=0.5,
    clear=1.5,
    hidden=(1.0, 2.0),
    may_fall=True,
)


def fault_parameters(
    x: Floats, mean: Floats, sigma: Floats, x_name: str, y_names: tuple[str, ...], loop: Loop | None
) -> list[Parameter]:
    found, several = [], len(y_names) > 1
    for k, name in enumerate(y_names):
        tag, usual = f":{name}" * several, float(sigma[k].mean())
        found.append(
            Parameter(f"level{tag}", f"level of {name}", float(mean[k].mean()), usual, _LEVEL, "level", (k,))
        )
        for role in list(BUMP_PLACES)[: 1 if several else None]:
            i = int(_bump(x, role).argmax())
            branch, at, _ = loop.legs(x[i], x[i])[0] if loop else ("", x[i], x[i])
            label, scale = (
                f"height of {name} near {x_name} = {at:.3g}{branch and f' on the {branch}'} (a bump)",
                _BUMP if role == "bump" else _BUMP._replace(hidden=None),
            )
            found.append(
                Parameter(role + tag, label, float(mean[k, i]), float(sigma[k, i]), scale, role, (k,))
            )
        found.append(Parameter(f"noise{tag}", f"added noise in {name}", 0.0, usual, _NOISE, "noise", (k,)))
    return [
        *found,
        Parameter("timing", f"delay along {x_name}", 0.0, float(np.ptp(x)) / 100, _TIMING, "timing"),
    ]


def _bump(x: Floats, role: str) -> Floats:
    """Centred on a point, so that a coarse grid shows all of it."""
    shares = (x - x[0]) / np.ptp(x)
    return np.exp(-0.5 * ((shares - shares[np.abs(shares - BUMP_PLACES[role]).argmin()]) / _BUMP_WIDTH) ** 2)


def fault(parameter: Parameter, size: float, x: Floats, mean: Floats, sigma: Floats, noise: Floats) -> Floats:
    """What it adds to curves. `noise` is curves × 1 × points of N(0, 1) values."""
    if parameter.role == "timing":
        return np.array([np.interp(x - size * parameter.unit, x, row) for row in mean]) - mean
    shapes = {"level": np.ones(len(x)), "noise": noise}
    shape = shapes[parameter.role] if parameter.role in shapes else _bump(x, parameter.role)
    return size * sigma * shape * (np.arange(len(mean)) == parameter.index[0])[:, None]
