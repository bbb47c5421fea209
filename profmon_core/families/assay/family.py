"""The family of laboratory standard curves."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.curves.log_x import refuse_negative
from profmon_core.deferred import pd
from profmon_core.families.assay.change_search import AssaySearch
from profmon_core.families.assay.estimation import AssayOptions, assay_fittable, estimate_assay
from profmon_core.families.assay.model import AssayModel
from profmon_core.families.assay.typed_model import TYPED_ASSAY
from profmon_core.families.base.cards import Card
from profmon_core.families.base.change_search import Search
from profmon_core.families.base.checks import Check
from profmon_core.families.base.parameters import trend_name
from profmon_core.families.measured.family import MeasuredFamily
from profmon_core.families.measured.shape_checks import Residuals, shape_check
from profmon_core.problems import Notice
from profmon_core.profiles import Profiles

_CARD = Card(
    "For assay plates: bottom, top, EC50 and Hill slope",
    "A response that rises or falls between two plateaus as the concentration grows, with replicates and a "
    "blank. Weight by 1/y² where the CV is constant, and allow for variation between plates. The charts are "
    "those for one measured response.",
    "Where the standards reach no plateau, the top and the EC50 trade against each other, so neither means "
    "much alone. The chart is not harmed. An asymmetric curve shows as a lack of fit.",
    "y = bottom + (top − bottom)/(1 + (EC50/x)^Hill). A falling curve has a negative Hill slope. Each plate "
    "is judged along the curve's tangent, so it needs no fit of its own that converges.",
)
_SMOOTHING = 0.2


class AssayFamily(MeasuredFamily[AssayModel, AssayOptions]):
    model_type, options_type, typed = AssayModel, AssayOptions, TYPED_ASSAY
    curve, title = "4pl", "A standard curve (4PL)"
    charts = ("elr",)
    describes, advice = "standard curves", "ELR for standard curves"
    cards: ClassVar = {"Standard curves (4PL)": _CARD}
    trend_caption = (
        "Each sample's own fit, against the dashed targets. The variance ratio is smoothed, and 1 is the "
        "usual scatter."
    )
    parameter_help = "Bottom and top are the curve's two plateaus, and the EC50 lies halfway"

    fittable = staticmethod(assay_fittable)
    estimate = staticmethod(estimate_assay)

    def readable(self, data: Profiles, options: AssayOptions) -> Profiles:
        refuse_negative(data, "a standard curve")
        return data

    def search(self, model: AssayModel, data: Profiles, *, learnt: bool) -> Search:
        return AssaySearch(model, data)

    def shape_check(self, model: AssayModel, residuals: Residuals) -> Check | None:
        return shape_check(residuals, self.shape_words(model), list)

    def shape_words(self, model: AssayModel) -> str:
        return "a 4PL curve"

    def baseline_notices(self, model: AssayModel, data: Profiles) -> list[Notice]:
        if model.reaches_halfway:
            return []
        plateau = "top" if (model.ec50 > model.anchors.highest) == (model.hill > 0) else "bottom"
        message = (
            f"The standards do not reach halfway to the curve's {plateau}, so the {plateau} and the EC50 are "
            "extrapolated, and a change in one can be taken for a change in the other. The chart is not "
            "affected. To tell them apart, widen the range of standards."
        )
        return [Notice("no-plateau", message)]

    def trends(
        self, model: AssayModel, data: Profiles, positions: Ints, components: Mapping[str, Floats]
    ) -> Mapping[str, Floats]:
        data = data.take(positions)
        curves = model.own_curves(data)
        heights = curves.take(data.owners).at(data.x[:, 0])
        apart = (data.y[:, 0] - heights) * model.root_weights_about(heights, data) / model.sigma
        ratios = np.bincount(data.owners, apart**2) / (data.sizes - 4)
        smoothed = pd.Series([1.0, *ratios]).ewm(alpha=_SMOOTHING, adjust=False).mean().to_numpy()[1:]
        return curves._asdict() | {trend_name("sigma"): smoothed}
