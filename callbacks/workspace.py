"""What the pages of one tab share: the data on the Monitor page, and what is handed to that page."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any, NamedTuple

from callbacks.feedback import go_to
from profmon_core.analysis import Analysis, ChartSettings
from profmon_core.analysis.file_preview import Inspection
from profmon_core.analysis.settings import example_rules
from profmon_core.examples import EXAMPLES, Example
from profmon_core.families import Model
from profmon_core.monitoring.inputs import Origin
from profmon_core.monitoring.results import MonitorResult
from profmon_core.problems import named
from profmon_core.profiles import Profiles
from profmon_core.rules import Rule
from server.tabs import Tab, Upload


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
    groups: Mapping[str, Profiles] = field(default_factory=dict)  # where the file has them
    group: str | None = None  # the one that `data` holds
    rules: tuple[Rule, ...] = ()  # that came with the data

    @property
    def stem(self) -> str:
        return PurePath(self.title).stem + (f" {self.group_name}" if self.group else "")

    @property
    def by(self) -> str:
        return (self.file and self.file.inspection.guessed.by) or ""

    @property
    def group_name(self) -> str:
        return named(self.by, [self.group]) if self.group else ""

    @property
    def full_title(self) -> str:
        return f"{self.title}: {self.group_name}" if self.group else self.title

    @property
    def origin(self) -> Origin:
        """Of the whole file, with all its groups."""
        if self.file is None:
            return Origin(self.title, self.summary)
        return Origin(self.title, self.summary, self.file.upload.content, self.file.inspection.guessed)

    def showing(self, group: str) -> "Source":
        return replace(self, data=self.groups[group], group=group)

    @classmethod
    def of_example(cls, example: Example) -> "Source":
        title, process = f"{example.family}: {example.title}", example.process
        if process is None:
            return cls(title, example.data, example=example, rules=example_rules(example))
        given = NamedModel("The published model", process.model)
        return cls(title, example.data, "", given, process.published_limits, example)

    @classmethod
    def of_file(cls, file: OpenFile) -> "Source":
        reading = file.inspection.result()
        groups = reading.profiles.groups
        source = cls(file.upload.name, reading.profiles, reading.summary, file=file, groups=groups)
        # One of middling length, since the default baseline follows from it.
        by_length = sorted(groups, key=lambda value: len(groups[value]))
        return source.showing(by_length[(len(groups) - 1) // 2]) if groups else source


class Charted(NamedTuple):
    """The last good result, which stays on the page when a change fails."""

    source: Source
    analysis: Analysis
    settings: ChartSettings

    @property
    def answer(self) -> MonitorResult:
        source, origin = self.source, self.source.origin
        origin = origin.of_group(source.group, source.group_name) if source.group else origin
        return MonitorResult(self.analysis, self.settings, origin)


class Handover(NamedTuple):
    """Charts for the Monitor page to run when it next opens."""

    charts: tuple[str, ...]
    values: Mapping[str, Any]  # settings and baseline options; a model among them is a `NamedModel`
    source: Source | None = None  # None keeps the data that the page holds
    use_given: bool = False  # go back to the model that came with those data


@dataclass
class Workspace:
    """The Monitor page keeps `source` and `charted` up to date for the others."""

    source: Source = field(default_factory=lambda: Source.of_example(EXAMPLES["optical"]))
    charted: Charted | None = None
    handover: Handover | None = None


def hand_to_monitor(tab: Tab, handover: Handover) -> None:
    tab.state(Workspace).handover = handover
    go_to("/")
