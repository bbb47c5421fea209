"""The flags that commands share, in groups. A command takes a whole group as one argument."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Option

from profmon_core.analysis import BaselineSettings, ChartSettings
from profmon_core.charts.registry import CHARTS, chart_type
from profmon_core.models import read_model
from profmon_core.models.linear import WEIGHT_RULES
from profmon_core.problems import InputError
from profmon_core.reading import ReadOptions, parse_numbers
from profmon_core.reading.sources import checked_options

AsJson = Annotated[bool, Option("--json", help="Print JSON in place of a summary.")]


def _column(help: str) -> Any:
    return Option(metavar="COL", help=help)


@dataclass(frozen=True)
class Columns:
    sample: Annotated[str | None, _column("The column of sample ids. Columns left out are guessed.")] = None
    x: Annotated[list[str] | None, Option("--x", metavar="COL", help="A predictor; repeats.")] = None
    y: Annotated[list[str] | None, Option("--y", metavar="COL", help="A response; repeats.")] = None
    trials: Annotated[str | None, _column("The number of trials, where y counts events.")] = None
    time: Annotated[str | None, _column("Times that label the axis.")] = None
    kind: Annotated[Literal["linear", "logistic"] | None, Option(help="Measurements, or pass/fail.")] = None
    event: Annotated[str | None, Option(metavar="VALUE", help="The outcome to count.")] = None
    missing: Annotated[list[str] | None, Option(metavar="CODE", help="A code for no reading; repeats.")] = (
        None
    )
    layout: Annotated[
        Literal["long", "rows", "columns"] | None,
        Option(help="One row a point, one row a sample, or one column a sample."),
    ] = None
    x_values: Annotated[str | None, Option(metavar="LIST", help="x for one row a sample: '2; 4; 6'.")] = None
    sheet: Annotated[str | None, Option(metavar="NAME", help="The workbook's sheet.")] = None
    header_row: Annotated[int | None, Option(metavar="N", help="Counted from 1; 0 for no header.")] = None
    decimal: Annotated[str | None, Option(metavar=".|,", help="The decimal mark.")] = None
    delimiter: Annotated[str | None, Option(metavar="CHAR", help="What separates the cells.")] = None
    encoding: Annotated[str | None, Option(metavar="NAME", help="Such as utf-8 or cp1252.")] = None

    def options(self, weights: str | None) -> ReadOptions:
        given = {name: value for name, value in vars(self).items() if value is not None}
        column = None if weights in WEIGHT_RULES else weights
        return checked_options(**given | {"x_values": parse_numbers(self.x_values or ""), "weights": column})


@dataclass(frozen=True)
class Fit:
    degree: Annotated[int | None, Option(metavar="D", help="Of the polynomial in x.  [default: 1]")] = None
    between_samples: Annotated[bool, Option("--between-samples", help="Let curves vary by sample.")] = False
    mean_curve: Annotated[bool, Option("--mean-curve", help="Refer to the baseline's mean curve.")] = False
    weights: Annotated[str | None, Option(metavar="1/x|1/x2|COL", help="For unequal scatter.")] = None
    fixed_predictors: Annotated[
        bool, Option("--fixed-predictors", help="Predictors are set, not random.")
    ] = False
    exclude: Annotated[
        list[str] | None, Option(metavar="ID[=REASON]", help="Leave a sample out of the baseline; repeats.")
    ] = None
    screening_rate: Annotated[
        float, Option(metavar="P", help="The chance of flagging anything in a clean baseline.")
    ] = BaselineSettings.false_alarm_rate

    def settings(self, samples: int) -> BaselineSettings:
        excluded = (entry.partition("=") for entry in self.exclude or ())
        return BaselineSettings(
            samples,
            degree=1 if self.degree is None else self.degree,
            between_samples=self.between_samples,
            mean_curve=self.mean_curve,
            weights=self.weights if self.weights in WEIGHT_RULES else None,
            fixed_predictors=self.fixed_predictors or None,
            exclude={sample: reason or "no reason given" for sample, _, reason in excluded},
            false_alarm_rate=self.screening_rate,
        )


@dataclass(frozen=True)
class ChartFlags:
    chart: Annotated[
        str | None, Option(metavar="NAME", help=f"{', '.join(CHARTS)}.  [default: the recommended one]")
    ] = None
    smoothing: Annotated[float, Option("--lambda", metavar="λ", help="The smoothing.")] = (
        ChartSettings.smoothing
    )
    arl0: Annotated[float, Option(metavar="ARL", help="Average samples per false alarm.")] = (
        ChartSettings.arl0
    )
    limit: Annotated[list[float] | None, Option(metavar="H", help="Your own limit; repeats.")] = None
    startup: Annotated[
        Literal["exact", "asymptotic"], Option(help="How Max-MEWMA and EWMA-GLM scale their first samples.")
    ] = ChartSettings.startup
    target: Annotated[Path | None, Option(metavar="MODEL.json", help="Max-MCUSUM's target shift.")] = None
    intervals: Annotated[
        tuple[float, float] | None, Option(metavar="D1 D2", help="A short and a long sampling interval.")
    ] = None
    guarantee: Annotated[
        float, Option(metavar="P", help="The share of baselines that reach the ARL; 0 for textbook limits.")
    ] = ChartSettings.guarantee

    @property
    def names(self) -> tuple[str, ...]:
        return () if self.chart is None else (chart_type(self.chart).name,)

    def settings(self, **others: Any) -> ChartSettings:
        if self.target is not None and not any(
            "target" in CHARTS[name].setting_names() for name in self.names
        ):
            raise InputError("Only Max-MCUSUM has a target. Add --chart max-mcusum, or leave --target out.")
        return ChartSettings(
            self.smoothing,
            self.arl0,
            self.startup,
            None if self.target is None else read_model(self.target),
            self.intervals,
            self.guarantee,
            limits=dict.fromkeys(CHARTS, self.limit or ()),
            **others,
        )


@dataclass(frozen=True)
class Effort:
    runs: Annotated[int | None, Option(metavar="R", help="Simulated runs.  [default: by their cost]")] = None
    seed: Annotated[int, Option(metavar="S", help="The same seed gives the same result.")] = 0
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Simulate on this Dask cluster.")] = None


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each group's fields as flags, and hand the command the group."""
    parameters = inspect.signature(command).parameters.values()
    groups = {p.name: p.annotation for p in parameters if dataclasses.is_dataclass(p.annotation)}
    flags = [
        flag.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for p in parameters
        for flag in (inspect.signature(p.annotation).parameters.values() if p.name in groups else [p])
    ]

    @functools.wraps(command)
    def run(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(
                **{field.name: values.pop(field.name) for field in dataclasses.fields(group)}
            )  # type: ignore[operator]
        command(**values)

    run.__signature__ = inspect.Signature(flags)  # type: ignore[attr-defined]
    run.__annotations__ = {flag.name: flag.annotation for flag in flags}
    return run
