"""Turning groups of options, and declared settings, into the flags that Typer parses."""

from collections.abc import Callable
from dataclasses import is_dataclass
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin

from typer import Option

from profmon_core.families import Model, read_model
from profmon_core.monitoring.options import Help, SettingFlags
from profmon_core.monitoring.spelling import flag_of
from profmon_core.settings import Setting

Values = dict[str, Any]
AsJson = Annotated[bool, Option("--json", help="Print JSON in place of a summary.")]


def _flag(one: Setting, unset: bool) -> Parameter:
    flag, help = flag_of(one.name), f"{one.label}. {one.help}."
    kind: Any = Path if one.kind is Model else str if one.kind is str else one.annotation
    kind = list[str] if one.repeats else kind
    named = "|".join(str(value) for value in one.choices if value is not None) if one.kind is str else ""
    if one.kind is bool:
        both = one.default is not False and not one.ignorable
        option, unset = Option(f"{flag}/--no-{flag[2:]}" if both else flag, help=help), True
    else:
        help += f"  [default: {one.default}]" * (unset and one.default not in (None, ()))
        option = Option(
            flag, metavar=one.metavar or named or ("MODEL.json" if kind is Path else None), help=help
        )
    annotation, default = Annotated[kind | None, option], None if unset else one.default
    return Parameter(one.name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _as_typed(kind: Any) -> Any:
    """Only Python can give an object in place of a path."""
    if Path in get_args(kind):
        return Path | None
    items = [item for one in get_args(kind) if get_origin(one) is list for item in get_args(one)]
    return list[Path] | None if any(Path in get_args(item) for item in items) else kind


def _plain_flag(parameter: Parameter) -> Parameter:
    match get_args(parameter.annotation):
        case kind, Help(help, metavar):
            option = Option(flag_of(parameter.name), metavar=metavar, help=help)
            parameter = parameter.replace(annotation=Annotated[_as_typed(kind), option])
    return parameter.replace(kind=Parameter.KEYWORD_ONLY)


def _unpacked(parameter: Parameter) -> tuple[list[Parameter], Callable[[Values], Any]]:
    """A parameter's flags, and the function that makes its argument from their values."""
    if is_dataclass(parameter.annotation):
        return _flags_of(parameter.annotation)  # type: ignore[arg-type]
    flags = next((note for note in get_args(parameter.annotation) if isinstance(note, SettingFlags)), None)
    if flags is None:
        return [_plain_flag(parameter)], lambda values: values[parameter.name]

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
