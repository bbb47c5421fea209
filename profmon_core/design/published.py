"""The papers' ARL tables, and profmon's own simulation of each row."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from profmon_core.analysis import ChartSettings
from profmon_core.charts.base import SmoothedFromStart
from profmon_core.charts.monitoring import CalibratedChart
from profmon_core.examples import DATA_FOLDER, published_model
from profmon_core.families import Model
from profmon_core.runlength.engine import Engine
from profmon_core.runlength.paths import affordable_runs
from profmon_core.runlength.simulation import RunLengths, run_lengths

RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE, STANDARD_ERRORS = 0.04, 0.05, 3
_KMW_LIMITS = (3.0156, 3.0109, 1.3723)


@dataclass(frozen=True, eq=False)
class Row:
    """A printed ARL. `recomputed` and `se` come from a simulation that shares no code with profmon."""

    model: str
    chart: str
    after: int
    shift: dict[str, Any]
    published: float
    recomputed: float
    se: float
    limit: float | None = None
    startup: str = SmoothedFromStart.startup
    target: str | None = None
    differs: bool = False  # that simulation does not bear the printed value out

    def calibrated(self) -> CalibratedChart:
        limits = {self.chart: _KMW_LIMITS if self.limit is None else (self.limit,)}
        target = None if self.target is None else published_model(self.target)
        settings = ChartSettings.of(startup=self.startup, target=target, limits=limits)
        return settings.calibrated(self.chart, published_model(self.model))

    @property
    def place(self) -> tuple[int, list[int], list[float]]:
        """Sorts rows by the parameters that shift, and then by how far."""
        ((kind, change),) = self.shift.items()
        values = np.ravel(change, order="F")
        moved = np.flatnonzero(values != (kind == "sd_factor")).tolist()
        kinds = ("coefficients", "predictor_mean", "sd_factor")
        return 2 * kinds.index(kind) + (len(moved) > 1), moved, np.abs(values).tolist()

    def describe_shift(self) -> str:
        """Such as "intercept −1, slope +0.2"."""
        model = published_model(self.model)
        slopes = [f"slope on {name}" for name in model.x_names] if len(model.x_names) > 1 else ["slope"]
        owners = [f"{name} " for name in model.y_names] if len(model.y_names) > 1 else [""]
        changes = np.reshape(self.shift.get("coefficients", []), (-1, len(owners)))
        words = [
            f"{owners[k]}{['intercept', *slopes][j]} {changes[j, k]:+g}" for j, k in np.argwhere(changes)
        ]
        means, factors = self.shift.get("predictor_mean", ()), self.shift.get("sd_factor", ())
        words += [f"mean of {model.x_names[i]} {mean:+g}" for i, mean in enumerate(means) if mean]
        words += [f"{owners[k]}σ × {factor:g}" for k, factor in enumerate(factors) if factor != 1]
        return ", ".join(words).replace("-", "−") or "none"


def moved(model: Any, sd_factor: Sequence[float] | None = None, **added: Any) -> Model:
    """A shift as the rows state it: amounts added to the model's fields, or factors on its σ values."""
    fields = {name: getattr(model, name) + np.array(change) for name, change in added.items()}
    if sd_factor is not None:
        fields["covariance"] = model.covariance * np.outer(sd_factor, sd_factor)
    return replace(model, **fields)


class RecomputedRow(NamedTuple):
    row: Row
    lengths: RunLengths

    def is_near(self, value: float, se: float = 0.0) -> bool:
        """Within the tolerance, widened by this many standard errors of simulation."""
        allowed = RELATIVE_TOLERANCE * value + ABSOLUTE_TOLERANCE + STANDARD_ERRORS * se
        return not self.lengths.is_lower_bound and abs(self.lengths.arl - value) <= allowed

    @property
    def agrees(self) -> bool:
        """With the independent simulation."""
        return self.is_near(self.row.recomputed, math.hypot(self.lengths.se, self.row.se))

    @property
    def agrees_with_paper(self) -> bool:
        """A row that is known to differ never counts, even where simulation error would let it pass."""
        return not self.row.differs and self.is_near(self.row.published, self.lengths.se)

    @property
    def gap(self) -> float:
        """From the independent simulation, as a share of it."""
        return self.lengths.arl / self.row.recomputed - 1


@cache
def published_rows() -> tuple[Row, ...]:
    lines = (DATA_FOLDER / "published-arl.jsonl").read_text(encoding="utf-8").splitlines()
    return tuple(Row(**json.loads(line)) for line in lines)


def recompute(
    rows: Sequence[Row], *, runs: int | None = None, seed: int = 0, engine: Engine | None = None
) -> Iterator[RecomputedRow]:
    """Simulate the rows in turn. Without `runs`, each gets as many as its cost allows."""
    plan = []
    for row in rows:
        calibrated, length = row.calibrated(), row.published + row.after
        count = runs or affordable_runs(calibrated.chart, length, seconds=0.1, least=2000, most=20_000)
        plan.append((row, calibrated, count, count * length * calibrated.chart.cost))
    parts = (engine or Engine()).shares([cost for *_, cost in plan])
    for (row, calibrated, count, _), part in zip(plan, parts, strict=True):
        changed = moved(calibrated.chart.model, **row.shift)
        yield RecomputedRow(
            row, run_lengths(calibrated, changed, after=row.after, runs=count, seed=seed, engine=part)
        )
