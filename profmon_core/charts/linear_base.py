"""What the charts for measured responses share."""

from dataclasses import dataclass
from typing import Any, ClassVar

from numpy.random import Generator

from profmon_core.charts.base import Chart, Process
from profmon_core.models.blocks import Block
from profmon_core.models.linear import LinearModel
from profmon_core.models.linear_process import LinearProcess
from profmon_core.models.matching import Model
from profmon_core.models.standardising import summaries
from profmon_core.profiles import Profiles


@dataclass(frozen=True, eq=False, repr=False)
class LinearChart(Chart):
    """A chart whose kernel reads each sample's (U, S)."""

    one_response: ClassVar[bool] = False

    model: LinearModel

    @classmethod
    def misfit(cls, model: Model) -> str | None:
        if not isinstance(model, LinearModel):
            return "it is for measured responses, and these are pass/fail. Use EWMA-GLM."
        if cls.one_response and model.shape[2] > 1:
            return f"it watches one response, and there are {model.shape[2]}. Use ELRT or Max-MEWMA."
        return None

    @property
    def cost(self) -> float:
        _, q, p = self.model.shape
        return 4.0 * (q * p + p * p) + p**3 + q * p * p / 4

    def block_of(self, data: Profiles) -> Block:
        return summaries(self.model, data)

    def process(self, truth: LinearModel | None = None) -> Process:
        return LinearProcess.seen_by(self.model, truth)

    def misestimated(self, rng: Generator, baselines: int) -> Process:
        return LinearProcess.misestimated(self.model, rng, baselines)

    def design_key(self) -> dict[str, Any]:
        return {"shape": self.model.shape, **self.settings()}
