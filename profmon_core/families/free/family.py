"""The family of curves with no formula."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.families.base.change_search import Search
from profmon_core.families.base.checks import Check, Evidence, centred_by_segment, sequence_check
from profmon_core.families.base.protocol import Family
from profmon_core.families.free.change_search import FreeSearch, free_course
from profmon_core.families.free.estimation import FreeOptions, estimate_free, free_fittable
from profmon_core.families.free.location import mean_where_seen
from profmon_core.families.free.measures import WATCHED_MODES
from profmon_core.families.free.model import FreeModel
from profmon_core.families.free.reference import LEAST_CURVES
from profmon_core.families.free.screening import outlier_chances
from profmon_core.families.free.timing import timing_share
from profmon_core.problems import Notice, Remedy, counted
from profmon_core.profiles import Profiles

_MOSTLY_TIMING = 0.8


class FreeFamily(Family[FreeModel, FreeOptions]):
    model_type, options_type = FreeModel, FreeOptions
    curve, title = "free", "A free curve, with no formula"
    charts = ("rank-mewma",)
    describes, advice = "curves with no formula", "Rank-MEWMA for curves with no formula"
    trend_caption = (
        "Each curve's mean height, and its delay where curves are aligned. The baseline's values are dashed."
    )
    parameter_help = "σ is how much good curves differ at one x"
    least_segment = LEAST_CURVES
    least_for_limits = 50

    fittable = staticmethod(free_fittable)
    estimate = staticmethod(estimate_free)
    course = staticmethod(free_course)

    def search(self, model: FreeModel, data: Profiles, *, learnt: bool) -> Search:
        return FreeSearch(model, data)

    def options_of(self, model: FreeModel) -> dict[str, Any]:
        return {
            "align": model.placement.template is not None,
            "stretch": model.placement.grid.stretched,
            "serial": model.serial is not None,
        }

    def scores(self, model: FreeModel, data: Profiles) -> Floats:
        """Those of the level and the first modes. The rest are too small on curves that the fit has seen."""
        return model.reference.ranking.scores(model.measured(model.placed(data))[0])[:, : 1 + WATCHED_MODES]

    def screen(self, model: FreeModel, data: Profiles, threshold: float) -> dict[str, Floats]:
        placed, chances = model.placed(data), np.ones(len(data))
        chances[~placed.cut] = outlier_chances(placed.curves[~placed.cut])
        wild = np.isin(data.ids, model.left_out) | placed.cut
        return {"shape": np.where(wild, np.minimum(chances, threshold / 2), chances)}

    def checks(self, model: FreeModel, data: Profiles, segments: list[Ints]) -> list[Check | None]:
        return [
            sequence_check(centred_by_segment(self.scores(model, data), segments), model),
            _timing_check(model, data),
        ]

    def baseline_notices(self, model: FreeModel, data: Profiles) -> list[Notice]:
        count = model.reference.tails.samples
        proof = (
            f"{count:,} baseline curves can show that good curves seldom lie outside them, but cannot prove "
            f"a false-alarm rate below 1 in {count:,}: a limit for rarer false alarms is an extrapolation."
        )
        notices = [*model.placement.notices(data), Notice("baseline-evidence", proof)]
        if model.left_out:
            message = f"Already left out, since it would spoil the fit: {data.named(*model.left_out)}."
            notices.append(Notice("baseline-left-out", message))
        if copies := len(data) - count - len(model.left_out):
            message = f"The baseline holds {counted(copies, 'curve')} twice. A copy is counted once."
            notices.append(Notice("baseline-copies", message))
        return notices

    def trends(
        self, model: FreeModel, data: Profiles, positions: Ints, components: Mapping[str, Floats]
    ) -> Mapping[str, Floats]:
        data = data.take(positions)
        as_read = model.as_read(data)
        off = np.nan_to_num(mean_where_seen(np.moveaxis(as_read - model.mean_curve, 2, 0)))
        levels = {
            one.key: one.value + off[:, one.index[0]] for one in model.parameters if one.role == "level"
        }
        if model.unaligned is None:
            return levels
        step = np.ptp(model.path) / (len(model.x) - 1)
        return levels | {
            "timing": model.unaligned.delays(model.placed(data, to_show=True).timing, as_read) * step
        }


def _timing_check(model: FreeModel, data: Profiles) -> Check | None:
    if model.placement.template is not None:
        return None
    share, delays = timing_share(model.placed(data).curves)
    if share < _MOSTLY_TIMING:
        return None
    message = (
        f"The curves differ mostly in timing: moving each along {model.x_names[0]} removes "
        f"{min(share, 0.99):.0%} of the variation in shape. Aligning them shows small faults sooner, and "
        "charts the timing too."
    )
    delays = delays * np.ptp(model.path) / (len(model.x) - 1)
    evidence = Evidence(
        np.arange(1.0, len(delays) + 1), delays, "baseline sample", f"delay in {model.x_names[0]}"
    )
    return Check(
        "timing-varies",
        "Timing",
        True,
        message,
        evidence,
        (Remedy("align", True, "Align the curves"),),
        spares_ranks=False,
    )
