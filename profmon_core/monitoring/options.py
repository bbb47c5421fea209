"""What a user may ask for, in groups. Each field is a flag of the commands and a keyword of `monitor`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from profmon_core.analysis import BaselineSettings, ChartSettings
from profmon_core.analysis.baseline_spans import marked_span, span_between
from profmon_core.charts.registry import CHARTS, chart_type
from profmon_core.curves.weights import WEIGHT_RULES
from profmon_core.families import Model
from profmon_core.families.registry import baseline_options
from profmon_core.problems import InputError, Remedy
from profmon_core.profiles import Kind, Profiles
from profmon_core.reading import Layout, ReadOptions, parse_numbers
from profmon_core.reading.options import ROLES, Order
from profmon_core.reading.sources import checked_options
from profmon_core.rules.taught import ResultColumn
from profmon_core.settings import Setting
from profmon_core.specification import Requirements


class Help(NamedTuple):
    """Annotates a field that is an option."""

    help: str
    metavar: str | None = None


class SettingFlags(NamedTuple):
    """Annotates a dict that is to hold these settings. One that is `unset` is absent unless it is given."""

    settings: Mapping[str, Setting]
    unset: Callable[[Setting], bool] = lambda one: False


# `weights` is an option of the fit, since it may name a rule too.
_ROLE_FLAGS = SettingFlags({name: role for name, role in ROLES.items() if name != "weights"})


@dataclass(frozen=True)
class ColumnFlags:
    roles: Annotated[dict[str, Any], _ROLE_FLAGS]
    x: Annotated[list[str] | None, Help(metavar="COL", help="A predictor; repeats.")] = None
    y: Annotated[list[str] | None, Help(metavar="COL", help="A response; repeats.")] = None
    kind: Annotated[Kind | None, Help(help="Measurements, pass/fail, or counts.")] = None
    event: Annotated[str | None, Help(metavar="VALUE", help="The outcome to count.")] = None
    missing: Annotated[list[str] | None, Help(metavar="CODE", help="A code for no reading; repeats.")] = None
    layout: Annotated[
        Layout | None,
        Help(help="One row a point, one row a sample, one column a sample, or x and y columns for each."),
    ] = None
    x_values: Annotated[str | None, Help(metavar="LIST", help="x for one row a sample: '2; 4; 6'.")] = None
    sheet: Annotated[str | None, Help(metavar="NAME", help="The workbook's sheet, or * for all.")] = None
    header_row: Annotated[int | None, Help(metavar="N", help="Counted from 1; 0 for no header.")] = None
    decimal: Annotated[str | None, Help(metavar=".|,", help="The decimal mark.")] = None
    delimiter: Annotated[str | None, Help(metavar="CHAR", help="What separates the cells.")] = None
    encoding: Annotated[str | None, Help(metavar="NAME", help="Such as utf-8, cp1250 or gbk.")] = None
    order: Annotated[Order | None, Help(help="Of the samples.  [default: the file's, oldest first]")] = None
    split_runs: Annotated[bool, Help(help="A new sample starts where x starts again.")] = False

    @property
    def by(self) -> str | None:
        return self.roles.get("by")

    @property
    def baseline_column(self) -> str | None:
        return self.roles.get("baseline_column")

    @property
    def fault_column(self) -> str | None:
        return self.roles.get("fault_column")

    def options(self, fitting: "FitFlags | None" = None) -> ReadOptions:
        """`fitting` names the columns of weights and of conditions."""
        given = {name: value for name, value in vars(self).items() if value is not None}
        given |= given.pop("roles")
        given |= {"weights": fitting.weights_column, "conditions": fitting.conditions} if fitting else {}
        return checked_options(**given | {"x_values": parse_numbers(self.x_values or "")})


@dataclass(frozen=True)
class FitFlags:
    # A model file may overrule no flag that was given, so these are None until then.
    given: Annotated[
        dict[str, Any], SettingFlags(baseline_options(), unset=lambda one: one.name != "false_alarm_rate")
    ]
    baseline_from: Annotated[
        int | None, Help(metavar="N", help="The baseline starts at sample number N.")
    ] = None
    baseline_dates: Annotated[
        tuple[str, str] | None, Help(metavar="FIRST LAST", help="The baseline's days, as 2026-03-31.")
    ] = None
    exclude: Annotated[
        list[str] | None, Help(metavar="ID[=REASON]", help="Leave a sample out of the baseline; repeats.")
    ] = None
    good: Annotated[
        str | None, Help(metavar="VALUE", help="A good sample's value in the column of results.")
    ] = None

    @property
    def weights_column(self) -> str | None:
        return None if self.given.get("weights") in WEIGHT_RULES else self.given.get("weights")

    @property
    def conditions(self) -> tuple[str, ...]:
        return tuple(baseline_options()["adjust_for"].checked(self.given.get("adjust_for")))

    @property
    def options(self) -> dict[str, Any]:
        return {name: one for name, one in self.given.items() if name != "weights" or not self.weights_column}

    @property
    def names_samples(self) -> bool:
        return bool(self.baseline_from is not None or self.baseline_dates)

    @property
    def excluded(self) -> dict[str, str]:
        entries = (entry.partition("=") for entry in self.exclude or ())
        return {sample: reason or "no reason given" for sample, _, reason in entries}

    def results(self, data: Profiles, column: str | None) -> ResultColumn | None:
        """`column` is the column of results, as the user spelt it."""
        if not column:
            if self.good is not None:
                raise InputError("The good value needs the column that holds it.", Remedy("fault_column"))
            return None
        return ResultColumn.of(data, column, self.good)

    def settings(
        self, data: Profiles, last: int | None, *, partly: bool = False, results: ResultColumn | None = None
    ) -> BaselineSettings:
        """With no other word on it, the baseline is the marked samples, or else all.

        Data that are only `partly` the file's need not have every excluded sample.
        """
        reasons = {sample: why for sample, why in self.excluded.items() if not partly or sample in data.ids}
        if self.baseline_dates and (last is not None or self.baseline_from is not None):
            raise InputError("Give the baseline by its dates or by sample numbers, and not by both.")
        if self.baseline_from is not None and self.baseline_from < 1:
            raise InputError("Samples are numbered from 1. Let the baseline start at 1 or later.")
        span = range((self.baseline_from or 1) - 1, len(data) if last is None else last)
        if self.baseline_dates:
            span = span_between(data, *self.baseline_dates)
        elif data.marked and last is None and self.baseline_from is None:
            span, unmarked = marked_span(data)
            reasons = unmarked | reasons
        return BaselineSettings(span.stop, span.start, reasons, self.options, results)


def _chart_flags(*, from_data: bool) -> SettingFlags:
    return SettingFlags(
        {name: one for name, one in ChartSettings.declared().items() if one.from_data == from_data}
    )


DesignOnly = Annotated[dict[str, Any], _chart_flags(from_data=True)]


@dataclass(frozen=True)
class ChartFlags:
    given: Annotated[dict[str, Any], _chart_flags(from_data=False)]
    chart: Annotated[
        str | None, Help(metavar="NAME", help=f"{', '.join(CHARTS)}.  [default: the recommended one]")
    ] = None
    limit: Annotated[list[float] | None, Help(metavar="H", help="Your own limit; repeats.")] = None

    @property
    def names(self) -> tuple[str, ...]:
        return () if self.chart is None else (chart_type(self.chart).name,)

    def settings(self, **others: Any) -> ChartSettings:
        return ChartSettings.of(limits=dict.fromkeys(CHARTS, self.limit or ()), **self.given, **others)


@dataclass(frozen=True)
class Effort:
    runs: Annotated[int | None, Help(metavar="R", help="Simulated runs.  [default: by their cost]")] = None
    seed: Annotated[int, Help(metavar="S", help="The same seed gives the same result.")] = 0
    scheduler: Annotated[str | None, Help(metavar="ADDRESS", help="Simulate on this Dask cluster.")] = None


@dataclass(frozen=True, kw_only=True)
class MonitorFlags:
    """All that `monitor` takes, apart from the data. From Python, a path may be the object itself."""

    model: Annotated[Path | Model | None, Help("The in-control model.", "MODEL.json")] = None
    baseline: Annotated[int | None, Help("Estimate it from the first N samples.", "N")] = None
    at: Annotated[str | None, Help("Diagnose here, not at the first signal.", "SAMPLE")] = None
    keep: Annotated[list[str] | None, Help("A flagged baseline sample that is good; repeats.", "ID")] = None
    report: Annotated[Path | None, Help("Write a report.", "OUT.html")] = None
    spec: Annotated[
        list[Path | Requirements] | None,
        Help("Limits (x, lower, upper) or tolerances (feature, lower, upper); repeats.", "FILE"),
    ] = None
    charting: ChartFlags
    columns: ColumnFlags
    fitting: FitFlags
    effort: Effort
