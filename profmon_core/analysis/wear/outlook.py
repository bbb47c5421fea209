"""The stretch of samples in which wear is looked for, and all that is said of it."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from profmon_core.adjusting import adjusting_options, adjustments_of, follows
from profmon_core.analysis.wear.distance import Distance, distance_of
from profmon_core.analysis.wear.forecast import Forecast, forecast_of
from profmon_core.families import Model
from profmon_core.problems import listing, name_and_unit
from profmon_core.profiles import Profiles
from profmon_core.rules import Rule, SpecificationRule
from profmon_core.rules.tolerances import tolerances_among

MOST_SAMPLES, _MOST_READINGS = 3000, 2_000_000
_MOST_USUAL = 300
_LATEST = 20  # samples, whose conditions a forecast is for


@dataclass(frozen=True, eq=False)
class Wear:
    """It reads the samples as they were measured, less any known conditions. Nothing is done until asked."""

    data: Profiles
    model: Model
    rules: tuple[Rule, ...]
    baseline_span: range
    resumed: int  # the position at which a saved monitor's period starts

    @cached_property
    def _options(self) -> dict[str, Any]:
        return adjusting_options(self.model)

    def _less_conditions(self, samples: Profiles) -> Profiles:
        for adjustment in adjustments_of(self.model):
            samples = adjustment.levelled(samples)
        return samples

    @cached_property
    def first(self) -> int:
        """The position of the first sample that is looked at. A restart or a new tool is a fresh start."""
        data, span = self.data, self.baseline_span
        start = self.resumed if self.resumed > span.stop else span.start
        affordable = int(np.searchsorted(data.offsets, data.offsets[-1] - _MOST_READINGS))
        start = max(start, len(data) - MOST_SAMPLES, affordable)
        tools = data.labels.get(self._options.get("tool_change", ""), ())[start:]
        named = [(at, tool) for at, tool in enumerate(tools, start) if tool is not None]
        return max((at for (_, old), (at, new) in pairwise(named) if new != old), default=start)

    @cached_property
    def stretch(self) -> Profiles:
        return self._less_conditions(self.data.take(np.arange(self.first, len(self.data))))

    @property
    def _monitored(self) -> int:
        return len(self.data) - max(self.first, self.baseline_span.stop)

    def _proviso(self, opening: str) -> str:
        names = [name_and_unit(name)[0] for name in self._options.get("adjust_for", ())]
        return f", {opening} {listing(names, 3)}" if names else ""

    def _under_latest_conditions(self) -> Profiles:
        """Limits hold for the readings, which are not taken under the baseline's conditions."""
        samples, latest = (
            self.stretch,
            self.data.take(self.first + np.flatnonzero(self.stretch.sizes)[-_LATEST:]),
        )
        for adjustment in adjustments_of(self.model):
            samples = adjustment.placed_among(samples, latest)
        return samples

    @cached_property
    def forecast(self) -> Forecast | None:
        rule = next((one for one in self.rules if isinstance(one, SpecificationRule)), None)
        tolerances = tolerances_among(self.rules)
        if not (rule or tolerances) or self._monitored < 1:
            return None
        with np.errstate(all="ignore"):  # an absurd reading is an outlier like any other
            return forecast_of(
                self._under_latest_conditions(), rule.specification if rule else None, tolerances
            )

    @cached_property
    def distance(self) -> Distance | None:
        """Only beside a forecast, or a chart that follows the curve and so cannot show it."""
        if not follows(self.model) and self.forecast is None:
            return None
        if span := self.baseline_span:
            usual = self._less_conditions(self.data.take(span[:: -(-len(span) // _MOST_USUAL)]))
        else:
            usual = self.model.usual_sample()
        with np.errstate(all="ignore"):
            return distance_of(usual, self.stretch, self._monitored, self._proviso("adjusted for"))

    @property
    def forecast_wordings(self) -> tuple[str, ...]:
        """The fullest first; none without a forecast."""
        proviso = self._proviso("at the latest")
        return self.forecast.wordings(self.data.sample_name, proviso) if self.forecast else ()

    @property
    def distance_sentences(self) -> tuple[str, ...]:
        return self.distance.sentences if self.distance else ()
