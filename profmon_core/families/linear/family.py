"""The linear family."""

from typing import Any

import numpy as np

from profmon_core.arrays import Flags, Ints
from profmon_core.families.change_search import Search
from profmon_core.families.checks import LEVEL, Check, centred_by_segment, sequence_check
from profmon_core.families.linear.change_search import KnownSearch, UnknownSearch
from profmon_core.families.linear.course import linear_course
from profmon_core.families.linear.estimation import LinearOptions, estimate_linear
from profmon_core.families.linear.model import LinearModel
from profmon_core.families.linear.scatter_checks import ScatterChecks
from profmon_core.families.linear.screening import linear_scores, screen_linear, tamed
from profmon_core.families.linear.shape_checks import LinearResiduals, between_check, shape_check
from profmon_core.families.linear.typed_model import TYPED_LINEAR
from profmon_core.families.protocol import Family
from profmon_core.families.sample_designs import fittable
from profmon_core.profiles import Profiles

_SAMPLES_CHECKED = 200


class LinearFamily(Family[LinearModel, LinearOptions]):
    model_type, options_type, typed = LinearModel, LinearOptions, TYPED_LINEAR
    curve, title = "polynomial", "A line or polynomial"
    charts, trend_chart = ("elr", "elrt", "t2"), "elrt"
    describes, advice = "measured responses", "ELR for one response, or ELRT for several"
    trend_caption = (
        "Smoothed estimates against their dashed targets. The level is the curve's height at the mean x. "
        "A variance ratio of 1 is the usual scatter."
    )

    parameter_help = "The level is the curve's height at the mean x"

    estimate = staticmethod(estimate_linear)
    scores = staticmethod(linear_scores)
    screen = staticmethod(screen_linear)
    course = staticmethod(linear_course)

    def fittable(self, data: Profiles, options: LinearOptions) -> Flags:
        return fittable(data, options.degree, spare=1)

    def search(self, model: LinearModel, data: Profiles, *, learnt: bool) -> Search:
        return (UnknownSearch if learnt else KnownSearch)(model, data)

    def options_of(self, model: LinearModel) -> dict[str, Any]:
        return {
            "degree": model.degree,
            "weights": None if model.weights_column else model.weighting,
            "between_samples": model.between is not None,
            "mean_curve": model.curve is not None,
        }

    def self_starting_options(self, data: Profiles) -> tuple[str, ...] | None:
        return ("degree",) if len(data.y_names) == 1 else None

    def for_screening(
        self, model: LinearModel, data: Profiles, options: LinearOptions
    ) -> tuple[LinearModel, Profiles]:
        calmer = tamed(data)
        return model if calmer is data else estimate_linear(calmer, options), calmer

    def checks(self, model: LinearModel, data: Profiles, segments: list[Ints]) -> list[Check | None]:
        residuals = LinearResiduals(model, data)
        sequence = sequence_check(centred_by_segment(residuals.fits.u.reshape(len(data), -1), segments))
        shape = shape_check(residuals)
        bent = shape is not None and shape.failed
        found = [shape, between_check(residuals, segments, bent)]
        if (scatter := ScatterChecks(residuals, segments, bent)).possible:
            found += [scatter.variance(), scatter.normality()]
            if sequence is None or not sequence.failed:
                neighbours = scatter.neighbours(LEVEL / 2)
                sequence = neighbours if neighbours.failed or sequence is None else sequence
        return [*found, sequence]

    def given_model_checks(self, model: LinearModel, data: Profiles) -> list[Check | None]:
        first = data[:_SAMPLES_CHECKED]
        first = first.take(np.flatnonzero(model.usable(first)))
        return [shape_check(LinearResiduals(model, first))] if len(first) > 1 else []
