"""The pass/fail family."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.families.change_search import Search
from profmon_core.families.checks import Check, centred_by_segment, sequence_check
from profmon_core.families.glm.change_search import LogisticSearch, logistic_course
from profmon_core.families.glm.checks import dispersion_check, logistic_shape_check, predictor_check
from profmon_core.families.glm.estimation import LogisticOptions, estimate_logistic
from profmon_core.families.glm.model import LogisticModel
from profmon_core.families.glm.screening import logistic_scores, screen_logistic
from profmon_core.families.glm.typed_model import TYPED_LOGISTIC
from profmon_core.families.protocol import Family
from profmon_core.families.sample_designs import fittable
from profmon_core.problems import Notice, Remedy
from profmon_core.profiles import Profiles


class LogisticFamily(Family[LogisticModel, LogisticOptions]):
    model_type, options_type, typed = LogisticModel, LogisticOptions, TYPED_LOGISTIC
    curve, title = "polynomial", "A logistic curve"
    charts = ("ewma-glm",)
    describes, advice = "pass/fail", "EWMA-GLM for pass/fail data"
    trend_caption = (
        "The chart's estimate of each coefficient, and each sample's predictor means. Targets are dashed."
    )

    estimate = staticmethod(estimate_logistic)
    scores = staticmethod(logistic_scores)
    screen = staticmethod(screen_logistic)
    course = staticmethod(logistic_course)

    def fittable(self, data: Profiles, options: LogisticOptions) -> Flags:
        return fittable(data, 1, spare=0)

    def search(self, model: LogisticModel, data: Profiles, *, learnt: bool) -> Search:
        return LogisticSearch(model, data)

    def options_of(self, model: LogisticModel) -> dict[str, Any]:
        return {"fixed_predictors": model.fixed_predictors}

    def with_options(self, model: LogisticModel, given: Mapping[str, Any]) -> LogisticModel:
        return replace(model, fixed_predictors=True) if given.get("fixed_predictors") else model

    def checks(self, model: LogisticModel, data: Profiles, segments: list[Ints]) -> list[Check | None]:
        scores = centred_by_segment(logistic_scores(model, data)[:, : len(model.coefficients)], segments)
        found = [logistic_shape_check(model, data, segments), dispersion_check(scores, len(segments))]
        return [*found, predictor_check(model, data), sequence_check(scores)]

    def reading_notices(self, model: LogisticModel, data: Profiles) -> list[Notice]:
        if not (model.event and data.event) or model.event.casefold() == data.event.casefold():
            return []
        message = (
            f"The model counted “{model.event}” as the event, and these data count “{data.event}”. If those "
            "are opposite outcomes, flip the event."
        )
        return [Notice("other-event", message, (Remedy("event"),))]

    def trends(
        self, model: LogisticModel, data: Profiles, positions: Ints, components: Mapping[str, Floats]
    ) -> Mapping[str, Floats]:
        totals = (np.bincount(data.owners, column, len(data))[positions] for column in data.x.T)
        means = zip(model.parameters[len(model.coefficients) :], totals, strict=False)
        return {**components, **{own.key: total / data.sizes[positions] for own, total in means}}
