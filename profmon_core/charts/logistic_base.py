"""What the pass/fail charts share."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.random import Generator

from profmon_core.arrays import Floats
from profmon_core.charts.base import Chart, Process, Series
from profmon_core.models.blocks import Points
from profmon_core.models.logistic import LogisticModel
from profmon_core.models.logistic_process import LogisticProcess
from profmon_core.models.matching import Model
from profmon_core.models.parameters import parameters_of
from profmon_core.models.standardising import logistic_points
from profmon_core.problems import Notice
from profmon_core.profiles import Profiles

GLM_PAPER = (
    "Shang, Tsung and Zou (2011). Profile monitoring with binary data and random predictors. "
    "Journal of Quality Technology 43(3)."
)


@dataclass(frozen=True, eq=False, repr=False)
class LogisticChart(Chart):
    """A chart whose kernel fits a logistic curve to the points. Its channels are those of `report`."""

    parts: ClassVar = {"relationship": "relationship", "predictors": "predictors"}

    model: LogisticModel

    @classmethod
    def misfit(cls, model: Model) -> str | None:
        if isinstance(model, LogisticModel):
            return None
        better = "ELR" if model.shape[2] == 1 else "ELRT"
        return f"it is for pass/fail outcomes, and these are measured responses. Use {better}."

    @property
    def details(self) -> int:
        return 3 + len(self.model.coefficients)

    @property
    def cost(self) -> float:
        return 600 + 25.0 * self.model.points * len(self.model.coefficients)

    @property
    def watched(self) -> int:
        """How many predictor means the chart watches."""
        return 0 if self.model.fixed_predictors else len(self.model.predictor_mean)

    def block_of(self, data: Profiles) -> Points:
        return logistic_points(self.model, data)

    def process(self, truth: LogisticModel | None = None) -> Process:
        return LogisticProcess.seen_by(self.model, truth)

    def misestimated(self, rng: Generator, baselines: int) -> Process:
        return LogisticProcess.misestimated(self.model, rng, baselines)

    def design_key(self) -> dict[str, Any]:
        model = self.model
        return {
            "coefficients": model.standard_coefficients.round(9).tolist(),
            "x": None if model.x is None else model.standard_x(model.x).round(9).tolist(),
            "sizes": [model.points, model.trials, self.watched],
            **self.settings(),
        }

    def series(self, out: Floats) -> tuple[Series, Series]:
        estimates = [out[4], *self.model.raw(out[4:].T).T[1:]]
        components = {"relationship": out[1], "predictors": out[2], "penalised": out[3]}
        components |= {
            parameter.key: e for parameter, e in zip(parameters_of(self.model), estimates, strict=False)
        }
        return dict.fromkeys(self.statistics, out[0]), components

    def caveats(self, data: Profiles) -> list[Notice]:
        assert data.trials is not None
        totals, usual = np.bincount(data.owners, data.trials), self.model.points * self.model.trials
        if 0.5 <= np.median(totals) / usual <= 2:
            return []
        message = (
            f"The limit was simulated for {usual:,} trials a sample, but these samples have about "
            f"{np.median(totals):,.0f}, so the false-alarm rate is approximate. Give the model their size."
        )
        return [Notice("uneven-samples", message)]
