"""What a model check reports, and the check that families share."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, ndtri

from profmon_core.arrays import Floats, Ints
from profmon_core.problems import Notice, Remedy

# Five checks at this level, with the screening and the step test, warn on under 10% of clean baselines.
LEVEL = 0.01
FEWEST_IN_SEQUENCE = 8
_NO_MEMORY = "Take samples further apart, or use a chart with no memory (T² or Shewhart-GLM)."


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


def sequence_check(scores: Floats, advice: str = _NO_MEMORY) -> Check | None:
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
    effect = "give more false alarms than stated" if lagged[strongest] > 0 else "see real shifts late"
    message = (
        f"Successive samples are correlated (lag-1 correlation {lagged[strongest]:.2f}). Charts with memory "
        f"will then {effect}. {advice}"
        if failed
        else "Successive samples look independent."
    )
    evidence = Evidence(series[:-1], series[1:], "one sample's coefficients (σ)", "the next sample's (σ)")
    return Check("autocorrelation", "Independence", bool(failed), message, evidence)
