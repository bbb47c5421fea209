"""What is stored about a monitor. The database and an export hold the same records."""

from datetime import UTC, datetime
from operator import not_
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AwareDatetime,
    BeforeValidator,
    ConfigDict,
    Field,
    NonNegativeInt,
    PlainSerializer,
    StrictFloat,
    StrictStr,
    TypeAdapter,
)

from profmon_core.analysis import BaselineSettings
from profmon_core.charts.limits import Limits
from profmon_core.charts.monitoring import CalibratedChart
from profmon_core.charts.registry import build_chart
from profmon_core.families import Model, model_from_dict
from profmon_core.families.model_files import as_json
from profmon_core.families.registry import AdjustingOptions, CommonOptions, baseline_options
from profmon_core.outside_input import Input
from profmon_core.problems import InputError
from profmon_core.profiles import Kind, Profiles
from profmon_core.reading import ReadOptions
from profmon_core.runlength.calibration import Aims
from profmon_core.runlength.line_time import LineAim
from profmon_core.settings import settings_of
from profmon_core.specification import Specification

FORMAT_VERSION = 3
LONGEST_GAP = 366 * 86_400  # seconds

Act = Literal[
    "saved",
    "imported",
    "renamed",
    "noted",
    "acknowledged",
    "restarted",
    "new-baseline",
    "corrected",
    "voided",
    "specified",
    "set-aside",
    "taken-in",
    "expected-gap",
    "tolerances",
    "taught",
    "rule",
]
Gap = Annotated[int, Field(ge=1, le=LONGEST_GAP)] | Literal["learned", "none"]  # in seconds
Names = Annotated[tuple[str, ...], Field(min_length=1)]
_Text = Annotated[StrictStr, Field(min_length=0)]  # with any constraint, half a surrogate pair is refused
Labels = dict[_Text, _Text | StrictFloat | None]
LABELS = TypeAdapter(Labels, config=ConfigDict(allow_inf_nan=False))

# These come from the model, or describe the baseline's file alone.
_PASSING_OPTIONS = {"baseline_column", "kind", "event", "expect", "conditions"}


def now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)


class Record(Input):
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
    exposure: str | None = None

    @classmethod
    def of(cls, data: Profiles, reading: ReadOptions | None) -> Self:
        options = reading or ReadOptions()
        passing = _PASSING_OPTIONS | ({"y"} if options.layout == "columns" else set())
        return cls(
            kind=data.kind,
            sample=data.sample_name,
            x=data.x_names,
            y=data.y_names,
            weights=None if data.weights is None else data.weights_name or "weight",
            event=data.event,
            exposure=data.exposure_name,
            reading=ReadOptions.model_validate(options.model_dump(exclude=passing)),
        )

    @property
    def extra(self) -> str | None:
        """The field of `Profiles` that a point holds after its x and y."""
        return (
            "trials"
            if self.kind == "logistic"
            else "exposure"
            if self.exposure
            else self.weights and "weights"
        )

    @property
    def point_names(self) -> tuple[str, ...]:
        """The values of one point, in their stored order."""
        return (*self.x, *self.y, *([self.exposure or self.weights or self.extra] if self.extra else []))


class FrozenChart(Record):
    name: str
    settings: dict[str, Any]
    limits: Limits

    @classmethod
    def of(cls, calibrated: CalibratedChart) -> Self:
        chart = calibrated.chart
        return cls(name=chart.name, settings=as_json(chart.settings()), limits=calibrated.limits)

    def calibrated(self, model: Model) -> CalibratedChart:
        own = {
            key: model_from_dict(one) if isinstance(one, dict) else one for key, one in self.settings.items()
        }
        chart = build_chart(self.name, model, **own)
        if len(self.limits.values) != len(chart.statistics):
            raise InputError(f"{chart.title} needs one limit for each of its statistics.")
        return CalibratedChart(chart, self.limits)


def _nested(stored: Any) -> Any:
    if not isinstance(stored, dict):
        return stored
    options = dict(stored)
    return {key: options.pop(key, None) for key in ("start", "stop", "exclude")} | {"options": options}


def _flat(baseline: BaselineSettings) -> dict[str, Any]:
    """Format 1 lists every option of the curve's families, and names no curve where it is the default."""
    declared = baseline_options(curve := CommonOptions.among(baseline.options).curve)
    options = {name: baseline.options.get(name, one.default) for name, one in declared.items()}
    if curve == CommonOptions.curve:
        del options["curve"]
    for name in settings_of(AdjustingOptions):
        if not options[name]:
            del options[name]
    return {"start": baseline.start, "stop": baseline.stop, "exclude": dict(baseline.exclude), **options}


StoredBaseline = Annotated[
    BaselineSettings, BeforeValidator(_nested, json_schema_input_type=dict[str, Any]), PlainSerializer(_flat)
]


class Period(Record):
    """Charts with one model and one set of limits, from the sample at `start` until the next period."""

    start: NonNegativeInt
    model: dict[str, Any]
    charts: Annotated[tuple[FrozenChart, ...], Field(min_length=1)]
    aims: Aims  # what the limits will be asked to achieve again after a new baseline
    baseline: StoredBaseline | None = None  # from which its checks are made again
    starters: tuple[NonNegativeInt, ...] = ()  # the positions that a chart that learns is given first
    line: LineAim | None = Field(None, exclude_if=not_)  # its false alarms take the place of the aims' ARL

    def calibrated(self) -> tuple[CalibratedChart, ...]:
        model = model_from_dict(self.model)
        return tuple(chart.calibrated(model) for chart in self.charts)


class Entry(Record):
    """A line of the log. An acknowledgement covers the signals among the first `samples` samples."""

    time: AwareDatetime
    act: Act
    samples: NonNegativeInt  # as they arrived, so voided ones count
    note: str
    by: str | None = None  # format 1 did not record it
    sample: str | None = None  # the one that was corrected or voided


class SampleRecord(Record):
    """A sample as JSON. In a correction it has no `id` and no `received`, since those stay as they were."""

    id: str | None = Field(None, exclude_if=not_)
    time: str | None = None
    received: AwareDatetime | None = Field(None, exclude_if=not_)
    points: list[list[float]]
    labels: Labels = Field(default_factory=dict, exclude_if=not_)


class Refit(Record):
    """A period's model and limits, once a sample of its baseline has been corrected."""

    period: NonNegativeInt
    model: dict[str, Any]
    charts: Annotated[tuple[FrozenChart, ...], Field(min_length=1)]


class Correction(Record):
    """The sample's own row never changes. With no `replacement`, the sample is void."""

    time: AwareDatetime
    sample: str
    reason: str
    by: str
    replacement: SampleRecord | None
    refits: tuple[Refit, ...] = ()


class SpecificationChange(Record):
    specification: Specification | None
    start: NonNegativeInt = Field(0, exclude_if=not_)  # as an edition's; format 2 did not record it


class Edition(Record):
    """A rule that judges the samples from the stored position `start` on, until the next of its name."""

    start: NonNegativeInt
    name: str
    rule: dict[str, Any] | None  # its file form; None ends it


class GapChange(Record):
    """How long a monitor may go without a sample before it is silent."""

    time: AwareDatetime
    gap: Gap
