"""The families of pass/fail data and of counts."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.curves.log_x import on_scale, without_zero
from profmon_core.families.base.cards import Card
from profmon_core.families.base.change_search import Search
from profmon_core.families.base.checks import Check, centred_by_segment, sequence_check
from profmon_core.families.base.protocol import Family
from profmon_core.families.base.sample_designs import fittable
from profmon_core.families.glm.change_search import GlmSearch, glm_course
from profmon_core.families.glm.checks import (
    dispersion_check,
    point_dispersion,
    predictor_check,
    screen_glm,
    shape_check,
)
from profmon_core.families.glm.count_model import CountModel
from profmon_core.families.glm.estimation import GlmOptions, estimate_glm
from profmon_core.families.glm.logistic_model import LogisticModel
from profmon_core.families.glm.model import GlmModel
from profmon_core.families.glm.typed_model import TYPED_COUNTS, TYPED_LOGISTIC
from profmon_core.problems import Notice, Remedy
from profmon_core.profiles import Profiles

_COUNTS_CARD = Card(
    "For defects against speed, load or any other predictor",
    "Counts with no upper bound, and an optional exposure such as the area inspected. They take the three "
    "GLM charts, and a change is told as a rate ratio.",
    "Whole numbers are not proof of counts, so they are read as counts only when you say so. Real counts "
    "often vary more than Poisson's: see Overdispersion.",
    "The count is Poisson, with mean exposure × exp(β₀ + β₁x₁ + …).",
)
_DISPERSION_CARD = Card(
    "For pass/fail data and counts that vary more than chance explains",
    "When the baseline's check finds it, and it is normal for the process. “Allow variation between samples” "
    "covers both a whole sample that shifts and extra scatter at each point.",
    "A shift that is small beside the allowed variation is seen late. With one trial a point, only whole "
    "samples can be seen to vary.",
    "Each sample's coefficients are normal about the model's, with covariance B, and each point is "
    "beta-binomial or negative binomial. Points are weighted for that, and H becomes (H⁻¹ + B)⁻¹.",
)


class _GlmFamily(Family[GlmModel, GlmOptions]):
    options_type, curve, charts = GlmOptions, "polynomial", ("ewma-glm",)
    trend_caption = (
        "The chart's estimate of each coefficient, and each sample's predictor means. Targets are dashed."
    )

    screen = staticmethod(screen_glm)
    course = staticmethod(glm_course)

    def estimate(self, data: Profiles, options: GlmOptions) -> GlmModel:
        return estimate_glm(self.model_type, data, options)

    def scores(self, model: GlmModel, data: Profiles) -> Floats:
        return model.scores(data)

    def readable(self, data: Profiles, options: GlmOptions) -> Profiles:
        return without_zero(data) if options.log_x else data

    def fittable(self, data: Profiles, options: GlmOptions) -> Flags:
        return fittable(data, 1, spare=0, log_x=options.log_x)

    def search(self, model: GlmModel, data: Profiles, *, learnt: bool) -> Search:
        return GlmSearch(model, data)

    def options_of(self, model: GlmModel) -> dict[str, Any]:
        return {
            "fixed_predictors": model.fixed_predictors,
            "log_x": model.log_x,
            "between_samples": model.between is not None,
            "serial": model.serial is not None,
        }

    def with_options(self, model: GlmModel, given: Mapping[str, Any]) -> GlmModel:
        if model.fixed_predictors or not given.get("fixed_predictors"):
            return model
        record = model.record and replace(
            model.record, features=model.record.features[:, : len(model.coefficients)]
        )
        return replace(model, fixed_predictors=True, record=record)

    def checks(self, model: GlmModel, data: Profiles, segments: list[Ints]) -> list[Check | None]:
        scores = centred_by_segment(model.scores(data)[:, : len(model.coefficients)], segments)
        at_points = point_dispersion(model, data)
        shape = shape_check(model, data, segments, at_points)
        # A bend scatters the points too, and has its own remedy.
        dispersion = dispersion_check(
            model, scores, len(segments), 1 if shape and shape.remedies else at_points
        )
        return [shape, dispersion, predictor_check(model, data), sequence_check(scores, model)]

    def reading_notices(self, model: GlmModel, data: Profiles) -> list[Notice]:
        if not (model.event and data.event) or model.event.casefold() == data.event.casefold():
            return []
        message = (
            f"The model counted “{model.event}” as the event, and these data count “{data.event}”. If those "
            "are opposite outcomes, flip the event."
        )
        return [Notice("other-event", message, (Remedy("event"),))]

    def trends(
        self, model: GlmModel, data: Profiles, positions: Ints, components: Mapping[str, Floats]
    ) -> Mapping[str, Floats]:
        totals = (
            np.bincount(data.owners, column, len(data))[positions]
            for column in on_scale(data.x, model.log_x).T
        )
        means = zip(model.parameters[len(model.coefficients) :], totals, strict=False)
        return {**components, **{own.key: total / data.sizes[positions] for own, total in means}}


class LogisticFamily(_GlmFamily):
    model_type, typed, title = LogisticModel, TYPED_LOGISTIC, "A logistic curve"
    describes, advice = "pass/fail", "EWMA-GLM for pass/fail data"


class CountFamily(_GlmFamily):
    model_type, typed, title = CountModel, TYPED_COUNTS, "A Poisson curve"
    describes, advice = "counts", "EWMA-GLM for counts"
    cards: ClassVar = {"Counts": _COUNTS_CARD, "Overdispersion": _DISPERSION_CARD}
    parameter_help = "The rate is that at the average predictors"
