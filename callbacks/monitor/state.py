"""The work in hand on one tab's Monitor page."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from callbacks.forms import CHART_DEFAULTS
from profmon_core.analysis import Analysis, BaselineSettings, ChartSettings
from profmon_core.analysis.inspection import Inspection
from profmon_core.examples import EXAMPLES, Example
from profmon_core.models import Model
from profmon_core.profiles import Profiles
from server.tabs import Upload

_LONGEST_DEFAULT_BASELINE = 25
_CELL_OVERHEAD = 12  # bytes in memory for each byte of a file, once it is split into cells


class OpenFile(NamedTuple):
    upload: Upload
    inspection: Inspection


class NamedModel(NamedTuple):
    name: str
    model: Model


@dataclass(frozen=True, eq=False)
class Source:
    """The data being monitored, and where they came from."""

    title: str
    data: Profiles
    summary: str = ""
    given: NamedModel | None = None  # the model that came with the data
    published_limits: tuple[tuple[str, float], ...] = ()  # for that model
    example: Example | None = None
    file: OpenFile | None = None

    @classmethod
    def of_example(cls, example: Example) -> "Source":
        title, process = f"{example.family}: {example.title}", example.process
        if process is None:
            return cls(title, example.data, example=example)
        given = NamedModel("The published model", process.model)
        return cls(title, example.data, "", given, process.published_limits, example)

    @classmethod
    def of_file(cls, file: OpenFile) -> "Source":
        reading = file.inspection.result()
        return cls(file.upload.name, reading.profiles, reading.summary, file=file)


class Charted(NamedTuple):
    """The last good result, which stays on the page when a change fails."""

    source: Source
    analysis: Analysis
    settings: ChartSettings


def _defaults(data: Profiles) -> dict[str, Any]:
    return {
        **CHART_DEFAULTS,
        "first": 1,
        "last": min(max(len(data) // 2, 1), _LONGEST_DEFAULT_BASELINE),
        "lead_in": min(ChartSettings.lead_in, max(len(data) - 1, 1)),
        "degree": 1,
        "weights": "none",
        "between_samples": False,
        "mean_curve": False,
        "predictors": "auto",
        "guarantee": f"{ChartSettings.guarantee:g}",
        "screening": 100 * BaselineSettings.false_alarm_rate,
        "charts": [],
    }


@dataclass
class MonitorState:
    source: Source = field(init=False)
    form: dict[str, Any] = field(init=False)  # by the names of the side panel's fields
    excluded: dict[str, str] = field(init=False)  # baseline ids, with reasons
    loaded: NamedModel | None = None
    target: NamedModel | None = None
    draft: OpenFile | None = None  # a file in the dialog, not yet confirmed
    charted: Charted | None = None
    current: bool = False  # whether `charted` follows from the source and the form as they now are
    edition: int = 0  # of the side panel in the browser; 0 until there is one
    drawn: dict[str, Any] = field(default_factory=dict)  # for each place on the page, what it was drawn from

    def __post_init__(self) -> None:
        self.open_example(EXAMPLES["optical"])

    def open(self, source: Source, **form: Any) -> None:
        """Start afresh on other data. `form` sets fields by name."""
        self.source, self.excluded, self.target, self.current = source, {}, None, False
        self.form = _defaults(source.data) | {"model": "given" if source.given else "baseline"} | form

    def open_example(self, example: Example) -> None:
        form = {"model": "self-starting"} if example.process is None else {"charts": list(example.charts)}
        self.open(Source.of_example(example), **form)

    def change(self, **form: Any) -> None:
        self.form, self.current = self.form | form, False

    @property
    def held_bytes(self) -> int:
        sources = {self.source, *([self.charted.source] if self.charted else [])}
        files = [source.file for source in sources] + [self.draft]
        points = sum(4 * (source.data.x.nbytes + source.data.y.nbytes) for source in sources)
        return points + _CELL_OVERHEAD * sum(len(file.upload.content) for file in files if file)
