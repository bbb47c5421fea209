"""The linear family."""

from functools import partial
from typing import Any, ClassVar

from profmon_core.arrays import Flags
from profmon_core.curves.log_x import without_zero
from profmon_core.families.base.change_search import Search
from profmon_core.families.base.checks import Check
from profmon_core.families.base.sample_designs import fittable
from profmon_core.families.base.shared_options import LOG_X_CARD, SERIAL_CARD
from profmon_core.families.linear.change_search import LinearSearch, UnknownSearch
from profmon_core.families.linear.estimation import LinearOptions, estimate_linear
from profmon_core.families.linear.model import LinearModel
from profmon_core.families.linear.other_curves import other_curves
from profmon_core.families.linear.typed_model import TYPED_LINEAR
from profmon_core.families.measured.family import MeasuredFamily
from profmon_core.families.measured.shape_checks import Residuals, shape_check
from profmon_core.problems import Notice
from profmon_core.profiles import Profiles, could_be_counts, counts_notice


class LinearFamily(MeasuredFamily[LinearModel, LinearOptions]):
    model_type, options_type, typed = LinearModel, LinearOptions, TYPED_LINEAR
    curve, title = "polynomial", "A line or polynomial"
    charts, trend_chart = ("elr", "elrt", "t2"), "elrt"
    describes, advice = "measured responses", "ELR for one response, or ELRT for several"
    cards: ClassVar = {"Log x": LOG_X_CARD, "Serial correlation": SERIAL_CARD}
    trend_caption = (
        "Smoothed estimates against their dashed targets. The level is the curve's height at the mean x. "
        "A variance ratio of 1 is the usual scatter."
    )
    parameter_help = "The level is the curve's height at the mean x"

    estimate = staticmethod(estimate_linear)

    def readable(self, data: Profiles, options: LinearOptions) -> Profiles:
        return without_zero(data) if options.log_x else data

    def fittable(self, data: Profiles, options: LinearOptions) -> Flags:
        return fittable(data, options.degree, spare=1, log_x=options.log_x)

    def search(self, model: LinearModel, data: Profiles, *, learnt: bool) -> Search:
        return (UnknownSearch if learnt else LinearSearch)(model, data)

    def options_of(self, model: LinearModel) -> dict[str, Any]:
        own = {"degree": model.degree, "log_x": model.log_x, "mean_curve": model.has_mean_curve}
        return super().options_of(model) | own

    def self_starting_options(self, data: Profiles) -> tuple[str, ...] | None:
        return ("degree", "log_x") if len(data.y_names) == 1 else None

    def shape_words(self, model: LinearModel) -> str:
        shape = "a straight line" if model.degree == 1 else f"a curve of degree {model.degree}"
        return shape + " in log x" * model.log_x

    def shape_check(self, model: LinearModel, residuals: Residuals) -> Check | None:
        return shape_check(residuals, self.shape_words(model), partial(other_curves, model, residuals))

    def baseline_notices(self, model: LinearModel, data: Profiles) -> list[Notice]:
        """Counts scatter by at least the root of their mean, which rounded measurements seldom do."""
        plain = len(data.y_names) == 1 and model.weighting is None and could_be_counts(data.y)
        return (
            [counts_notice(data.y_names[0])] if plain and model.covariance[0, 0] > data.y.mean() / 2 else []
        )
