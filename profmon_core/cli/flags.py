"""Turning groups of options, and declared settings, into the flags that Typer parses."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import is_dataclass
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any, NamedTuple, get_args

from typer import Option

from profmon_core.analysis import ChartSettings
from profmon_core.analysis.doubts import SPAN
from profmon_core.analysis.odd_baseline import KEEP
from profmon_core.baseline import Baseline
from profmon_core.charts.registry import recommended_chart
from profmon_core.families import Model, read_model
from profmon_core.families.registry import baseline_options, options_of
from profmon_core.problems import Notice, Remedy
from profmon_core.settings import Setting

Values = dict[str, Any]


class SettingFlags(NamedTuple):
    """Annotates a dict that is to hold these settings. One that is `unset` is absent unless it is given."""

    settings: Mapping[str, Setting]
    unset: Callable[[Setting], bool] = lambda one: False


def flag_of(option: str) -> str:
    declared = (baseline_options() | ChartSettings.declared()).get(option)
    return declared.flag if declared and declared.flag else f"--{option.replace('_', '-')}"


def _flag(one: Setting, unset: bool) -> Parameter:
    flag, help = flag_of(one.name), f"{one.label}. {one.help}."
    kind: Any = Path if one.kind is Model else str if one.kind is str else one.annotation
    named = "|".join(str(value) for value in one.choices if value is not None) if one.kind is str else ""
    if one.kind is bool:
        both = one.default is not False and not one.ignorable
        option, unset = Option(f"{flag}/--no-{flag[2:]}" if both else flag, help=help), True
    else:
        help += f"  [default: {one.default}]" * (unset and one.default is not None)
        option = Option(
            flag, metavar=one.metavar or named or ("MODEL.json" if kind is Path else None), help=help
        )
    annotation, default = Annotated[kind | None, option], None if unset else one.default
    return Parameter(one.name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _unpacked(parameter: Parameter) -> tuple[list[Parameter], Callable[[Values], Any]]:
    """A parameter's flags, and the function that makes its argument from their values."""
    if is_dataclass(parameter.annotation):
        return _flags_of(parameter.annotation)  # type: ignore[arg-type]
    flags = next((note for note in get_args(parameter.annotation) if isinstance(note, SettingFlags)), None)
    if flags is None:
        return [parameter.replace(kind=Parameter.KEYWORD_ONLY)], lambda values: values[parameter.name]

    def gathered(values: Values) -> Values:
        given = {name: values[name] for name in flags.settings if values[name] is not None}
        return {name: read_model(one) if isinstance(one, Path) else one for name, one in given.items()}

    return [_flag(one, flags.unset(one)) for one in flags.settings.values()], gathered


def _flags_of(function: Callable[..., Any]) -> tuple[list[Parameter], Callable[[Values], Any]]:
    parts = {name: _unpacked(parameter) for name, parameter in signature(function).parameters.items()}
    flags = [flag for own, _ in parts.values() for flag in own]
    return flags, lambda values: function(**{name: make(values) for name, (_, make) in parts.items()})


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each group's members as flags, and hand the command the group."""
    flags, call = _flags_of(command)
    run: Any = wraps(command)(lambda **values: call(values))
    run.__signature__, run.__annotations__ = Signature(flags), {flag.name: flag.annotation for flag in flags}
    return run


def _as_flag(remedy: Remedy) -> str:
    if remedy.option == SPAN:
        return "--baseline-from {} --baseline {}".format(*remedy.value)
    flag = flag_of(remedy.option)
    if remedy.value is None or remedy.value is True:
        return flag
    return f"--no-{flag[2:]}" if remedy.value is False else f"{flag} {remedy.value}"


def choice_json(baseline: Baseline | None, chart: str | None = None) -> dict[str, Any]:
    """What `--curve auto` chose, if it was asked to. Only a command that runs a `chart` takes its flag."""
    if baseline is None or baseline.choice is None:
        return {}
    options, reasons = baseline.choice
    flags = [word for name, value in options.items() for word in _as_flag(Remedy(name, value)).split()]
    flags += ["--weights", column] if (column := baseline.model.weights_column) else []
    flags += ["--chart", chart] if chart and baseline.model.record and baseline.model.record.chart else []
    chart = chart or recommended_chart(baseline.model).name
    choice = {
        "curve": options["curve"],
        "degree": options_of(baseline.model).get("degree"),
        "chart": chart,
        "flags": flags,
        "reasons": list(reasons),
    }
    return {"choice": choice}


def _quoted(remedy: Remedy) -> Remedy:
    """So that a column's name can be pasted into any shell."""
    plain = not isinstance(remedy.value, str) or re.fullmatch(r"[\w.,/+-]+", remedy.value)
    return remedy if plain else remedy._replace(value=f'"{remedy.value}"')


def with_flags(message: str, remedies: Sequence[Remedy]) -> str:
    """A library message, followed by the flags that would mend its problem."""
    flags = [_as_flag(_quoted(remedy)) for remedy in remedies]
    options = {remedy.option for remedy in remedies}
    either = KEEP in options or (len(options) == 1 and not options & {"exclude", "missing"})
    return f"{message.removesuffix('.')} ({(' or ' if either else ', ').join(flags)})." if flags else message


def flagged(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    return tuple(Notice(notice.code, with_flags(notice.message, notice.remedies)) for notice in notices)
