"""The work in hand on one tab's Monitor page."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from callbacks.forms import SidePanel, field_values
from callbacks.places import Places
from callbacks.workspace import Charted, Handover, NamedModel, OpenFile, Source, Workspace
from profmon_core.analysis import Analysis, ChartSettings
from profmon_core.analysis.baseline_spans import default_span, marked_span, sample_days
from profmon_core.baseline.screened import Choice
from profmon_core.charts.registry import CHARTS
from profmon_core.families import family_of
from profmon_core.families.protocol import Family
from profmon_core.families.registry import AUTO, CommonOptions, baseline_options, family_for
from profmon_core.problems import InputError
from profmon_core.settings import settings_of
from profmon_core.specification import Conformance, Specification, judge

_CELL_OVERHEAD = 5  # bytes in memory for each byte of a file, once it is split into cells


@dataclass
class MonitorState:
    source: Source = field(default_factory=lambda: Workspace().source)
    charted: Charted | None = None
    panel: SidePanel = field(default_factory=lambda: SidePanel("monitor"))
    places: Places = field(default_factory=lambda: Places("monitor"))
    excluded: dict[str, str] = field(default_factory=dict)  # baseline ids, with reasons
    groups: dict[str, Analysis | InputError] = field(default_factory=dict)  # of `charted`, the worst first
    excluded_elsewhere: dict[str | None, dict[str, str]] = field(default_factory=dict)  # in the other groups
    group_chosen: bool = False  # until then, the worst is shown
    saving_groups: bool = False  # the open dialog saves them all
    specification: tuple[str, Specification] | None = None  # with its file's name
    loaded: NamedModel | None = None
    draft: OpenFile | None = None  # a file in the dialog, not yet confirmed
    own_charts: bool = False  # the user chose them, so the automatic choice does not
    span_named: bool = False  # the user or the file said which samples are the baseline
    baseline_shown: bool = False
    current: bool = False  # whether `charted` follows from the source and the form as they now are

    def __post_init__(self) -> None:
        self.open(self.source)

    @property
    def form(self) -> dict[str, Any]:
        return self.panel.values

    @property
    def family(self) -> Family[Any, Any]:
        return family_for(self.source.data, self.curve)

    @property
    def is_automatic(self) -> bool:
        return self.form["curve"] == AUTO and self.form["model"] == "baseline"

    @property
    def choice(self) -> Choice | None:
        return self.analysis.baseline.choice if self.analysis and self.analysis.baseline else None

    @property
    def curve(self) -> str:
        """With the automatic choice, the one that was last chosen."""
        if self.form["curve"] != AUTO:
            return self.form["curve"]
        return self.choice.options["curve"] if self.choice and self.is_automatic else CommonOptions.curve

    @property
    def analysis(self) -> Analysis | None:
        """Of the source, unless it has not been charted yet."""
        return self.charted.analysis if self.charted and self.charted.source is self.source else None

    def conformance(self, analysis: Analysis) -> Conformance | None:
        return self.specification and judge(self.specification[1], analysis.monitored)

    def result(self) -> Charted:
        if self.charted is None:
            raise InputError("The server no longer has this page's work. Reload the page.")
        return self.charted

    def open(self, source: Source) -> None:
        """Start afresh on other data."""
        self.source, count = source, len(source.data)
        self.excluded_elsewhere, self.group_chosen, self.specification = {}, False, None
        defaults = {name: one.default for name, one in baseline_options().items()} | ChartSettings().values()
        defaults |= {"baseline": min(defaults["baseline"], max(count - 1, 1))}
        if source.given or not source.example:
            defaults["curve"] = family_of(source.given.model).curve if source.given else AUTO
        self.panel.values = field_values(defaults) | {"model": "given" if source.given else "baseline"}
        span, self.excluded = (
            marked_span(source.data) if source.data.marked else (default_span(source.data), {})
        )
        self.take_span(span)
        self.span_named = bool(source.data.marked or source.example)
        if source.example and not source.given:
            self.change(last=source.example.baseline, **field_values(source.example.options))
        self.choose(source.example.charts if source.example else ())

    def change(self, **form: Any) -> None:
        """Setting a part of an automatic choice keeps the rest of it."""
        if self.is_automatic and "curve" not in form and form.keys() & settings_of(self.family.options_type):
            form["curve"] = self.curve
        self.span_named |= bool(form.keys() & {"first", "last"})
        self.panel.values, self.current = self.form | form, False

    def turn_to(self, group: str) -> None:
        if group != self.source.group:
            self.excluded_elsewhere[self.source.group] = self.excluded
            follows_marks, self.source = self.follows_marks, self.source.showing(group)
            span, unmarked = (
                marked_span(self.source.data) if follows_marks and self.source.data.marked else (None, {})
            )
            self.excluded = self.excluded_elsewhere.get(group, unmarked)
            if span:
                self.take_span(span)

    @property
    def follows_marks(self) -> bool:
        """Whether the baseline is still the one that the file marks."""
        span = marked_span(self.source.data)[0] if self.source.data.marked else None
        return bool(span and (self.form["first"], self.form["last"]) == (span.start + 1, span.stop))

    def take_span(self, span: range) -> None:
        days = sample_days(self.source.data) or [""] * span.stop
        self.change(
            first=span.start + 1, last=span.stop, first_day=days[span.start], last_day=days[span.stop - 1]
        )

    def choose(self, charts: Sequence[str]) -> None:
        self.own_charts = bool(charts)
        self.change(charts=list(charts), **{f"limit-{name}": "" for name in charts})
        if charts and all(CHARTS[name].learns for name in charts):
            self.change(model="self-starting", charts=[])
        elif self.form["model"] == "self-starting":  # its starting samples gave the model in hand
            self.change(model="baseline", first=1, last=self.form["baseline"])

    def take(self, handover: Handover) -> None:
        if handover.source is not None:
            self.open(handover.source)
        self.change(**field_values(handover.values), **({"model": "given"} if handover.use_given else {}))
        self.choose(handover.charts)

    @property
    def held_bytes(self) -> int:
        sources = {self.source, *([self.charted.source] if self.charted else [])}
        files = [source.file for source in sources] + [self.draft]
        points = sum(
            4 * (data.x.nbytes + data.y.nbytes)
            for one in sources
            for data in one.groups.values() or [one.data]
        )
        return points + _CELL_OVERHEAD * sum(len(file.upload.content) for file in files if file)
