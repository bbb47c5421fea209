"""The shapes of the JSON routes' answers, for their OpenAPI description. A test holds the routes to them."""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field

from profmon_core.analysis.status import MonitorState, Tone, VerdictState
from profmon_core.labels import Label
from profmon_core.rules.judgement import JudgementResult
from profmon_core.store.errors import Cause
from profmon_core.store.records import Entry

Points = list[list[float]]
Labels = dict[str, Label]


class Refusal(BaseModel):
    error: str = Field(description="The cause and the fix")


class Health(BaseModel):
    status: Literal["ok"]
    version: str


class Failing(Refusal):
    status: Literal["failing"]
    version: str
    cause: Cause


class Monitor(BaseModel):
    id: int
    name: str
    state: MonitorState = Field(
        description="It is `signal` until someone acknowledges the signal. Without a signal, it is `unsure` "
        "while the latest sample could not be judged"
    )
    samples: int = Field(description="How many it holds, less the voided")
    latest: str | None = Field(description="The latest sample's id")
    received: datetime | None = Field(description="When a sample last arrived")
    revision: int = Field(description="Grows with every change")


class Monitors(BaseModel):
    monitors: list[Monitor]


class Changed(BaseModel):
    monitor: Monitor


class JudgementAnswer(BaseModel):
    """What is known of one sample on its own, by the rules that held when it came."""

    result: JudgementResult = Field(
        description="`unusual` is far from the baseline. `bad` breaks a specification, a tolerance or a "
        "taught fault's rule"
    )
    reasons: list[str] = Field(description="Sentences, in the user's units")
    features: dict[str, float | None] = Field(description="The value of each feature that has a tolerance")
    resembles: str | None = Field(description="The name of a taught fault")


class ReceiptAnswer(Changed):
    added: list[str]
    repeated: list[str] = Field(description="Stored before, with the same values")
    signals: list[str]
    skipped: list[str] = Field(description="Stored, but not charted. Its judgement says why")
    next_interval: float | None
    judgements: dict[str, JudgementAnswer] = Field(
        description="By id, also of repeated and skipped samples. A void one or a baseline's has none"
    )


class SampleAnswer(BaseModel):
    """With the keys under which it could be posted."""

    id: str
    time: str | None
    labels: Labels = Field(description="Without those that it lacks")
    x: list[float] | Points
    y: list[float] | Points
    trials: list[float] | None = None
    exposure: list[float] | None = None
    weights: list[float] | None = None


class SamplesAnswer(BaseModel):
    samples: list[SampleAnswer] = Field(description="Oldest first, as corrected, without the void ones")
    earlier: int = Field(description="How many samples stand before these")
    later: int


class NoticeAnswer(BaseModel):
    code: str
    message: str


class Corrected(BaseModel):
    time: datetime
    sample: str
    reason: str
    by: str
    before: Points | None = Field(description="Each point's x and y; null while the sample was void")
    after: Points | None
    labels_before: Labels | None
    labels_after: Labels | None


class ConformanceAnswer(BaseModel):
    outside: list[str]
    ppk: float | None
    worst_x: float | None
    verdict: str


class ChangeAnswer(BaseModel):
    first: str = Field(alias="from", description="The id of the first sample affected")
    to: str | None = Field(description="The id of the last; null while the change lasts")
    pattern: Literal["step", "drift", "ended"] | None


class StatusAnswer(BaseModel):
    """What the monitor's tile on the wall shows."""

    tone: Tone = Field(description="The colour: `calm` only if nothing at all is wrong")
    word: str
    flags: list[str] = Field(description="What else is wrong")


class ForecastAnswer(BaseModel):
    samples: int = Field(description="After the latest; 0 if the limit has been reached")
    range: tuple[int, int] = Field(description="With 90% confidence")
    open_ended: bool = Field(description="The range ends only because profmon looks no further")
    limit: float


class Findings(Changed):
    """What `profmon monitor --json` prints, for the latest period. Some charts add further keys."""

    chart: str
    headline: str = Field(description="How things stand now, in one sentence")
    verdict: str
    state: VerdictState
    status: StatusAnswer
    now: Literal["out", "back", "unclear"] | None
    changes: list[ChangeAnswer]
    samples: list[str]
    statistics: dict[str, list[float]]
    limits: dict[str, dict[str, float | None]]
    components: dict[str, list[float]]
    signals: list[str]
    judgements: dict[str, JudgementAnswer] = Field(description="By id")
    diagnosis: dict[str, Any] | None
    hindsight: dict[str, Any] | None
    forecast: ForecastAnswer | None = Field(description="When a drift will reach a limit")
    model: dict[str, Any]
    parameters: dict[str, float]
    warnings: list[NoticeAnswer]
    offers: list[NoticeAnswer] = Field(description="What profmon could do as well")
    log: list[Entry]
    corrections: list[Corrected]
    spec: ConformanceAnswer | None
    troubles: list[NoticeAnswer] = Field(
        description="Refused samples, silence, unread files and failing alerts"
    )
