"""What is stored about a monitor besides its samples. The database and an export hold the same records."""

import math
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Annotated, Any, Literal, Self

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, NonNegativeInt

from profmon_core.analysis import BaselineSettings, ChartSettings
from profmon_core.charts.limits import Limits
from profmon_core.charts.monitoring import CalibratedChart
from profmon_core.charts.registry import build_chart
from profmon_core.models import Model, model_from_dict, model_to_dict
from profmon_core.problems import InputError
from profmon_core.profiles import Kind, Profiles
from profmon_core.reading import ReadOptions

FORMAT_VERSION = 1

Act = Literal["saved", "imported", "renamed", "noted", "acknowledged", "restarted", "new-baseline"]
Names = Annotated[tuple[str, ...], Field(min_length=1)]

# The choices that describe the process, and not one file of it.
_LASTING_OPTIONS = {"layout", "sample", "time", "x", "y", "trials", "weights", "missing", "x_values"}


def now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Columns(Record):
    """What a monitor's points hold, and how its first file was read."""

    kind: Kind
    sample: str
    x: Names
    y: Names
    weights: str | None = None
    event: str | None = None
    reading: ReadOptions = ReadOptions()

    @classmethod
    def of(cls, data: Profiles, reading: ReadOptions | None) -> Self:
        options = reading or ReadOptions()
        lasting = _LASTING_OPTIONS - ({"y"} if options.layout == "columns" else set())
        return cls(
            kind=data.kind,
            sample=data.sample_name,
            x=data.x_names,
            y=data.y_names,
            weights=None if data.weights is None else data.weights_name or "weight",
            event=data.event,
            reading=ReadOptions(**options.model_dump(include=lasting)),
        )

    @property
    def point_names(self) -> tuple[str, ...]:
        """The values of one point, in their stored order."""
        last = "trials" if self.kind == "logistic" else self.weights
        return (*self.x, *self.y, *([last] if last else []))


class FrozenChart(Record):
    name: str
    settings: dict[str, Any]
    limits: dict[str, Any]

    @classmethod
    def of(cls, calibrated: CalibratedChart) -> Self:
        settings = {
            key: model_to_dict(value) if isinstance(value, Model) else value
            for key, value in calibrated.chart.settings().items()
        }
        return cls(name=calibrated.chart.name, settings=settings, limits=calibrated.limits.to_dict())

    def calibrated(self, model: Model) -> CalibratedChart:
        settings = {
            key: model_from_dict(value) if isinstance(value, dict) else value
            for key, value in self.settings.items()
        }
        chart, limits = build_chart(self.name, model, **settings), Limits.from_dict(self.limits)
        if len(limits.values) != len(chart.statistics) or not all(map(math.isfinite, limits.values)):
            raise InputError(f"{chart.title} needs one limit for each of its statistics.")
        return CalibratedChart(chart, limits)


class Aims(Record):
    """What the limits were asked to achieve, and will be again after a new baseline."""

    arl0: float
    guarantee: float
    intervals: tuple[float, float] | None

    @classmethod
    def of(cls, settings: ChartSettings) -> Self:
        return cls(arl0=settings.arl0, guarantee=settings.guarantee, intervals=settings.intervals)


class BaselineChoice(Record):
    """`BaselineSettings`, from which the baseline's checks can be made again."""

    start: NonNegativeInt
    stop: NonNegativeInt
    degree: int
    between_samples: bool
    mean_curve: bool
    weights: str | None
    fixed_predictors: bool | None
    exclude: dict[str, str]
    false_alarm_rate: float

    @classmethod
    def of(cls, settings: BaselineSettings) -> Self:
        return cls(**asdict(settings))

    def settings(self) -> BaselineSettings:
        return BaselineSettings(**dict(self))


class Period(Record):
    """Charts with one model and one set of limits, from the sample at `start` until the next period."""

    start: NonNegativeInt
    model: dict[str, Any]
    charts: Annotated[tuple[FrozenChart, ...], Field(min_length=1)]
    aims: Aims
    baseline: BaselineChoice | None = None
    starters: tuple[NonNegativeInt, ...] = ()  # the positions that a chart that learns is given first

    def calibrated(self) -> tuple[CalibratedChart, ...]:
        model = model_from_dict(self.model)
        return tuple(chart.calibrated(model) for chart in self.charts)


class Entry(Record):
    """A line of the log. An acknowledgement covers the signals among the first `samples` samples."""

    time: AwareDatetime
    act: Act
    samples: NonNegativeInt
    note: str
