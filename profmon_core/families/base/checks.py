"""What a model check reports, and the check that families share."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, ndtri

from profmon_core.arrays import Floats, Ints
from profmon_core.curves.loops import Loop
from profmon_core.families.base.model import Model
from profmon_core.families.base.serial import lag_correlations, samples_for_one
from profmon_core.problems import Codes, Notice, Remedy, rounded
from profmon_core.profiles import Profiles

# Five checks at this level, with the screening and the step test, warn on under 10% of clean baselines.
LEVEL = 0.01
FEWEST_IN_SEQUENCE = 8
OF_SEQUENCE = ("autocorrelation", Codes.SLOW_WANDER)  # the codes of `sequence_check`
_LEAST_INDEPENDENT, _ENOUGH_INDEPENDENT = 6, 10  # samples' worth, in a baseline that wanders
_POINTS_SHOWN = 1000


class Evidence(NamedTuple):
    """The points that show a check's finding. They should lie about y = `slope`·x."""

    x: Floats
    y: Floats
    x_title: str
    y_title: str
    slope: float | None = 0.0


@dataclass(frozen=True, eq=False)
class Check:
    code: str
    title: str
    failed: bool
    message: str
    evidence: Evidence
    remedies: tuple[Remedy, ...] = ()
    doubt: str = ""  # where it fails so badly that no verdict is safe, the cause in a clause
    spares_ranks: bool = True  # a chart that assumes no distribution does not mind its failing
    slight: bool = False  # it failed, but hardly affects the charts

    @property
    def notice(self) -> Notice:
        return Notice(self.code, self.message, self.remedies)


def normal_plot(values: Floats, title: str) -> Evidence:
    expected = ndtri((np.arange(len(values)) + 0.5) / len(values))
    return Evidence(
        expected, np.sort(values - values.mean()) / (values.std() or 1), "expected if normal", title, 1.0
    )


def centred_by_segment(scores: Floats, segments: list[Ints]) -> Floats:
    """The scores without any step between the segments."""
    return np.vstack([scores[part] - scores[part].mean(axis=0) for part in segments])


def loop_check(model: Model, data: Profiles) -> Check | None:
    """It fails where the samples make a loop, and the model puts one curve through both ways."""
    if model.loop is not None or (loop := Loop.of(data)) is None:
        return None
    message = (
        f"The curves are loops: {loop.course(data.x_names[0])}. A formula puts one curve through both ways, "
        "so a loop that widens or narrows may pass. A free curve keeps the branches apart."
    )
    some = data[: 1 + _POINTS_SHOWN // int(data.sizes.max())]
    evidence = Evidence(some.x[:, 0], (some.y - model.mean(some.x))[:, 0], data.x_names[0], "residual")
    remedy = Remedy("curve", "free", "Keep the branches apart")
    doubt = "the curves are loops, which one formula cannot follow"
    return Check("loop-averaged", "Branches", True, message, evidence, (remedy,), doubt, spares_ranks=False)


def sequence_check(scores: Floats, model: Model) -> Check | None:
    """Whether each sample's coefficients resemble those of the one before, by the Ljung–Box test at lag 1."""
    count = len(scores)
    if count < FEWEST_IN_SEQUENCE:
        return None
    directions, strengths, _ = np.linalg.svd(scores - scores.mean(axis=0), full_matrices=False)
    directions = directions[:, strengths > 1e-9][:, : count // 3]
    if not directions.size:
        return None
    lagged = (directions[1:] * directions[:-1]).sum(axis=0)
    statistic = ((lagged + 1 / count) ** 2).sum() * count * (count + 2) / (count - 1)
    strongest = int(np.abs(lagged).argmax())
    failed, series = chdtrc(len(lagged), statistic) < LEVEL / 2, directions[:, strongest] * np.sqrt(count)
    evidence = Evidence(series[:-1], series[1:], "one sample's coefficients (σ)", "the next sample's (σ)")
    check = Check(
        "autocorrelation",
        "Independence",
        False,
        "Successive samples look independent.",
        evidence,
        spares_ranks=False,
    )
    if model.serial is not None:
        return _wandering(check, count, float(lag_correlations(scores).max()))
    if not failed:
        return check
    message = f"Successive samples are correlated (lag-1 correlation {lagged[strongest]:.2f}). "
    message += "Charts with memory will "
    if lagged[strongest] < 0:
        return replace(
            check, failed=True, message=f"{message}see real shifts late. T² and Shewhart-GLM will not."
        )
    message += "give more false alarms than stated. If that is normal for this process, allow for it."
    remedy = Remedy("serial", True, "Allow for serial correlation")
    return replace(
        check, failed=True, message=message, remedies=(remedy,), doubt="each sample resembles the one before"
    )


def _wandering(check: Check, count: int, correlation: float) -> Check:
    """Whether the baseline is long enough to have seen how far the process wanders."""
    if count >= _LEAST_INDEPENDENT * (worth := samples_for_one(correlation)):
        return replace(check, message="The correlation between successive samples is allowed for.")
    needed = rounded(max(_ENOUGH_INDEPENDENT * worth, 2 * count))
    doubt = f"the process wanders too slowly for a baseline of {count:,} samples, and needs {needed} or more"
    message = (
        f"With a lag-1 correlation of {correlation:.2f}, {doubt}. Use a longer baseline, or take samples "
        "further apart."
    )
    return replace(check, code=Codes.SLOW_WANDER, failed=True, message=message, doubt=doubt)
