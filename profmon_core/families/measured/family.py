"""What the least-squares families do alike."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np

from profmon_core.arrays import Ints
from profmon_core.families.base.checks import LEVEL, Check, centred_by_segment, sequence_check
from profmon_core.families.base.protocol import Family, Options
from profmon_core.families.measured.course import fits_course
from profmon_core.families.measured.model import MeasuredModel
from profmon_core.families.measured.scatter_checks import ScatterChecks
from profmon_core.families.measured.screening import fit_scores, screen_fits, tamed
from profmon_core.families.measured.shape_checks import Residuals, between_check
from profmon_core.profiles import Profiles

Fitted = TypeVar("Fitted", bound=MeasuredModel)

_SAMPLES_CHECKED = 200


class MeasuredFamily(Family[Fitted, Options]):
    scores = staticmethod(fit_scores)
    screen = staticmethod(screen_fits)
    course = staticmethod(fits_course)

    @abstractmethod
    def shape_check(self, model: Fitted, residuals: Residuals) -> Check | None: ...

    def options_of(self, model: Fitted) -> dict[str, Any]:
        weights = None if model.weights_column else model.weighting
        return {
            "weights": weights,
            "between_samples": model.between is not None,
            "serial": model.serial is not None,
        }

    def for_screening(self, model: Fitted, data: Profiles, options: Options) -> tuple[Fitted, Profiles]:
        calmer = tamed(data)
        return model if calmer is data else self.estimate(calmer, options), calmer

    def checks(self, model: Fitted, data: Profiles, segments: list[Ints]) -> Iterator[Check | None]:
        residuals = Residuals(model, data)
        yield (shape := self.shape_check(model, residuals))
        bent = shape is not None and shape.failed
        yield between_check(residuals, segments, bent)
        sequence = sequence_check(
            centred_by_segment(residuals.fits.u.reshape(len(data), -1), segments), model
        )
        if (scatter := ScatterChecks(residuals, segments, bent)).possible:
            yield from (scatter.variance(), scatter.normality())
            if (neighbours := scatter.neighbours(LEVEL / 2)).failed or sequence is None:
                yield neighbours
                sequence = sequence if sequence and sequence.failed else None
        yield sequence

    def given_model_checks(self, model: Fitted, data: Profiles) -> list[Check | None]:
        first = model.readable(data[:_SAMPLES_CHECKED])
        first = first.take(np.flatnonzero(model.usable(first)))
        return [self.shape_check(model, Residuals(model, first))] if len(first) > 1 else []
