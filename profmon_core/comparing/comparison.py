"""Groups of samples in, and all that was found about them out."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from profmon_core.comparing.dependence import serial_correlation
from profmon_core.comparing.means import MeanCurves
from profmon_core.comparing.permutation import least_chance
from profmon_core.comparing.readings import CommonReadings, no_common_x
from profmon_core.comparing.split import GroupSplit
from profmon_core.comparing.spreads import GroupSpreads
from profmon_core.comparing.wild_curves import WildCurves
from profmon_core.problems import name_and_unit

# They add up to 1%. The curve's share is the least that five samples against five can reach.
_CURVE_RISK, _SPREAD_RISK = 0.008, 0.002
_MANY_TURNS = 30
_BEYOND_WANDER = 8  # standard deviations; a steady drift puts its two halves 3.5 apart


@dataclass(frozen=True, eq=False)
class Comparison:
    split: GroupSplit
    readings: CommonReadings
    means: MeanCurves
    spreads: GroupSpreads
    correlation: float | None  # of successive samples, where it undermines the 1%

    @classmethod
    def of(cls, split: GroupSplit) -> Self:
        readings = CommonReadings.of(split)
        wild = WildCurves.of(split, readings)
        if len(wild.left_out):
            split = split.without_wild(wild.left_out)
            readings = CommonReadings.of(split)
        share, least = 1 - wild.spent_risk / (_CURVE_RISK + _SPREAD_RISK), least_chance(split.sizes)
        curve_risk, spread_risk = (
            risk if least <= risk else None for risk in (share * _CURVE_RISK, share * _SPREAD_RISK)
        )
        spreads = GroupSpreads.of(split, readings, spread_risk)
        means = MeanCurves.of(split, readings.curves, curve_risk, spread_differs=bool(spreads.gaps))
        if np.isnan(means.contrast.difference).all():
            raise no_common_x(name_and_unit(readings.x_name)[0])
        return cls(split, readings, means, spreads, serial_correlation(readings.curves, split.codes))

    @property
    def too_small(self) -> bool:
        return bool(np.isinf(self.means.limit))

    @property
    def is_doubtful(self) -> bool:
        """Whether slow wander could explain what was found."""
        if self.correlation is None:
            return False
        if any(self.means.separation(gap) > _BEYOND_WANDER for gap in self.means.gaps):
            return False
        # Groups that take many turns see many independent moments, so the correlation bounds the harm.
        widening = np.sqrt((1 + self.correlation) / (1 - self.correlation))
        clear = any(gap.score > 2 * widening * self.means.limit for gap in self.means.gaps)
        return not (clear and np.count_nonzero(np.diff(self.split.codes)) >= _MANY_TURNS)

    @property
    def apart(self) -> list[int]:
        """The groups that share no x with the reference."""
        return [group for group in self.split.others if np.isnan(self.means.band(group, 0)[0]).all()]

    @property
    def alike(self) -> list[int]:
        """The groups that were compared with the reference, and in which nothing was found."""
        return [group for group in self.split.others if group not in (*self.differing, *self.apart)]

    @property
    def differing(self) -> list[int]:
        """The groups that differ from the reference, the clearest first."""
        return list(
            dict.fromkeys([gap.group for gap in self.means.gaps] + [gap.group for gap in self.spreads.gaps])
        )

    @property
    def spread(self) -> dict[str, float | None]:
        """Relative to the first group's. None where that group does not scatter at all."""
        first, *others = self.spreads.overall.tolist()
        ratios = [own / first if first > 0 and own >= 0 else 1.0 if own == first else None for own in others]
        return dict(zip(self.split.values, [1.0, *ratios], strict=True))

    @property
    def where(self) -> list[dict[str, Any]]:
        """The mean curve's stretches, the strongest first, and then the spread's."""
        found = [
            (
                gap.group,
                gap.response,
                gap.first,
                gap.last,
                "higher" if gap.size > 0 else "lower",
                {"difference": gap.size},
            )
            for gap in self.means.gaps
        ]
        found += [
            (gap.group, *gap.scatter[:3], "noisier" if gap.ratio > 1 else "steadier", {})
            for gap in self.spreads.gaps
        ]
        values, names = self.split.values, self.split.data.y_names
        return [
            {
                "group": values[group],
                "response": names[response],
                "from": low,
                "to": high,
                "direction": direction,
            }
            | size
            | ({"branch": branch} if branch else {})
            for group, response, first, last, direction, size in found
            for branch, low, high in self.readings.legs(first, last)
        ]
