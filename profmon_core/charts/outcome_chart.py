"""What the GLM charts share."""

import math
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.charts.base import Chart, Series
from profmon_core.families.base.standard_forms import OutcomeForm, StandIn
from profmon_core.problems import Notice, rounded
from profmon_core.profiles import Profiles

_POINTS_A_FIT = 140  # more change the false alarms by less than a simulation can tell

GLM_PAPER = (
    "Shang, Tsung and Zou (2011). Profile monitoring with binary data and random predictors. "
    "Journal of Quality Technology 43(3)."
)


class OutcomeChart(Chart):
    """A chart whose kernel fits a GLM to the points. Its channels are those of `report`."""

    parts: ClassVar = {"relationship": "relationship", "predictors": "predictors"}
    parts_caption = (
        "The two parts add up to the statistic. “Relationship” is how the event's rate depends on the "
        "predictors; “predictors” is a change in what goes into the process."
    )
    mark = "too few or too many events to fit alone"
    reads = OutcomeForm
    form: OutcomeForm

    @property
    def details(self) -> int:
        return 3 + len(self.form.coefficients)

    @property
    def cost(self) -> float:
        return 600 + 25.0 * self.form.points * len(self.form.coefficients)

    @property
    def samples_a_fit(self) -> float:
        return 1

    def stand_in(self, rng: Generator, baselines: int) -> StandIn:
        points = max(_POINTS_A_FIT / self.samples_a_fit, 5 * len(self.form.coefficients))
        return self.form.stand_in(rng, baselines, math.ceil(points))

    def series(self, out: Floats) -> tuple[Series, Series]:
        estimates = self.form.reported(out[4:].T).T
        components = {"relationship": out[1], "predictors": out[2], "penalised": out[3]}
        components |= {
            parameter.key: e for parameter, e in zip(self.model.parameters, estimates, strict=False)
        }
        return dict.fromkeys(self.statistics, out[0]), components

    def shown_parts(self) -> dict[str, str]:
        return self.parts if self.form.watched else {}

    def marked(self, data: Profiles, positions: Ints, components: Series) -> Flags:
        """The samples that have no event, only events, or a fit that had to be penalised."""
        events, trials = (
            np.bincount(data.owners, counts, len(data)) for counts in (data.y[:, 0], data.denominators)
        )
        return ((events == 0) | ((events == trials) & (not self.form.poisson)))[positions] | (
            components["penalised"] > 0
        )

    def caveats(self, data: Profiles) -> list[Notice]:
        totals, usual = np.bincount(data.owners, data.denominators), self.form.points * self.form.trials
        if 0.5 <= np.median(totals) / usual <= 2:
            return []
        size = f"an exposure of {rounded(usual)}" if self.form.poisson else f"{usual:,} trials"
        message = (
            f"The limit was simulated for {size} a sample, but these samples have about "
            f"{rounded(np.median(totals))}, so the false-alarm rate is approximate. Use a baseline of that "
            "size."
        )
        return [Notice("uneven-samples", message)]
