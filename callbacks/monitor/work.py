"""What a user has made of one data set on the Monitor page, apart from its results."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from callbacks.forms import field_values, whole_number
from callbacks.workspace import NamedModel, Source
from profmon_core.analysis import ChartSettings
from profmon_core.analysis.baseline_spans import default_span, marked_span
from profmon_core.families import family_of
from profmon_core.families.registry import AUTO, baseline_options
from profmon_core.problems import InputError, counted
from profmon_core.profiles import Profiles
from profmon_core.rules import Rule
from profmon_core.specification import Specification

TAUGHT = "an example of "  # with a fault's name, the reason of an exclusion

_CELL_OVERHEAD = 5  # bytes in memory for each byte of a file, once it is split into cells
_COPIES = 4  # of the points, in a source and its results


@dataclass(frozen=True)
class OwnBaseline:
    """The baseline of one group, or of data that have none."""

    ends: Mapping[str, Any]  # the fields "first" and "last", as they were typed
    excluded: Mapping[str, str] = field(default_factory=dict)  # ids, with reasons
    named: bool = False  # the user or the file said which samples it holds
    kept: frozenset[str] = frozenset()  # flagged samples that the user knows to be good

    @classmethod
    def over(cls, span: range, excluded: Mapping[str, str], *, named: bool) -> Self:
        return cls(ends_of(span), excluded, named)

    @classmethod
    def usual(cls, data: Profiles) -> Self:
        if data.marked:
            return cls.over(*marked_span(data), named=True)
        return cls.over(default_span(data), {}, named=False)

    def span(self) -> range:
        start = whole_number(self.ends, "first", "the baseline's first sample") - 1
        stop = whole_number(self.ends, "last", "the baseline's last sample")
        if start < 0:
            raise InputError("Samples are numbered from 1. Let the baseline start at 1 or later.")
        return range(start, stop)


def ends_of(span: range) -> dict[str, int]:
    return {"first": span.start + 1, "last": span.stop}


@dataclass(frozen=True, eq=False)
class Work:
    source: Source
    form: Mapping[str, Any]  # the side panel's fields
    baselines: Mapping[str | None, OwnBaseline]  # by group
    specification: tuple[str, Specification] | None = None  # with its file's name
    loaded: NamedModel | None = None
    own_charts: bool = False
    group_chosen: bool = False
    rules: Mapping[str | None, tuple[Rule, ...]] = field(default_factory=dict)  # by group

    @classmethod
    def fresh(cls, source: Source) -> Self:
        defaults = {name: one.default for name, one in baseline_options().items()} | ChartSettings().values()
        defaults |= {"baseline": min(defaults["baseline"], max(len(source.data) - 1, 1))}
        baselines = {group: OwnBaseline.usual(data) for group, data in parts_of(source).items()}
        if source.given:
            defaults["curve"] = family_of(source.given.model).curve
        elif source.example:
            defaults |= source.example.options
        else:
            defaults["curve"] = AUTO
        if source.example:
            span = default_span(source.data) if source.given else range(source.example.baseline)
            baselines = {None: OwnBaseline.over(span, source.example.excluded, named=True)}
        form = field_values(defaults) | {"model": "given" if source.given else "baseline"}
        return cls(source, {**form, "charts": []}, baselines, rules={None: source.rules})

    @property
    def label(self) -> str:
        """The number of samples tells a grown file from its earlier self."""
        count = sum(map(len, parts_of(self.source).values()))
        return f"“{self.source.title}” ({counted(count, 'sample')})"


def parts_of(source: Source) -> dict[str | None, Profiles]:
    """Its groups, or all its data under None."""
    return dict(source.groups.items()) or {None: source.data}


def bytes_held(sources: list[Source], *contents: bytes) -> int:
    """What these sources and further files take up in memory. Whatever they share counts once."""
    data = {id(one): one for source in sources for one in parts_of(source).values()}
    files = {id(one): one for one in [*contents, *(one.file.upload.content for one in sources if one.file)]}
    points = sum(one.x.nbytes + one.y.nbytes for one in data.values())
    return _COPIES * points + _CELL_OVERHEAD * sum(map(len, files.values()))
