"""`monitor`, whose keywords are made from the same declarations as the command's flags."""

import inspect
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple, get_args, get_origin

import numpy as np
from pydantic import ConfigDict, TypeAdapter, ValidationError

from profmon_core.deferred import pd
from profmon_core.families import Model, read_model
from profmon_core.families.registry import AUTO
from profmon_core.monitoring.engines import engine_on
from profmon_core.monitoring.options import ColumnFlags, MonitorFlags, SettingFlags
from profmon_core.monitoring.results import GroupedResult, MonitorResult
from profmon_core.monitoring.spelling import KEYWORDS, keyword_of
from profmon_core.monitoring.use_case import MonitorRequest
from profmon_core.problems import InputError
from profmon_core.reading import ReadOptions
from profmon_core.rules import ToleranceRule
from profmon_core.settings import Setting, UnknownKeyword, refuse_unknown
from profmon_core.specification import Requirements, Specification, Tolerance, read_requirements

_LENIENT = ConfigDict(arbitrary_types_allowed=True, coerce_numbers_to_str=True)
_ONLY_FLAGS = {
    "json": "call the result's to_json()",
    "fail_on_signal": "read the result's state",
    "fail_on_bad": "read the judgements in the result's to_json()",
}
_KINDS = {
    int: "a whole number",
    float: "a number",
    str: "text",
    bool: "True or False",
    Path: "a path",
    Model: "a model",
}


class Keyword(NamedTuple):
    option: str  # its name in the declarations
    default: Any
    help: str


def monitor(data: Any, **keywords: Any) -> MonitorResult | GroupedResult:
    """Chart samples, and say how the process stands, when it changed and what moved.

    This is what `profmon monitor` does. Give either `baseline` or `model`. The keywords are that command's
    flags with underscores, and one that repeats takes a list. `model`, `target` and `spec` take a path or the
    object, and `spec` a data frame too, or a list of these. `lambda_` is also called `smoothing`, as it is
    in the charts.

    Args:
        data: `Profiles`, or anything that `read_profiles` takes, such as a path or a data frame.
        OPTIONS

    Returns:
        A result with `state`, `headline`, `verdict`, `to_json()`, `to_frame()`, `figure()` and
        `write_report(path)`. It shows itself in a notebook, and `print` gives its evidence and warnings.
        With `by`, its `groups` hold each group's result. Unusable input raises `InputError`.

    Example:
        >>> result = monitor("optical.csv", model="optical.json")
        >>> result.state, result.to_json()["signals"][0]
        ('signal', '4')
    """
    try:
        given = _by_option(keywords)
        if given.setdefault("curve", AUTO) == AUTO and "model" in given:
            del given["curve"]  # a given model leaves nothing to choose
        asked = _filled(MonitorFlags, given)
        request = MonitorRequest.read(data, asked, KEYWORDS)
        with engine_on(asked.effort.scheduler, remembering=True) as engine:
            result = request.run(engine)
        result.reports_to(asked.report)
    except InputError as error:
        error.args = (KEYWORDS.message(str(error), error.remedies),)
        raise
    return result


def read_options(keywords: Mapping[str, Any]) -> ReadOptions:
    """From those keywords of `monitor` that say how to read a file."""
    refuse_unknown(keywords, [one.option for one in _keywords(ColumnFlags)])
    given = {word: value for word, value in keywords.items() if value is not None}
    return _filled(ColumnFlags, given).options(None)


def _keywords(group: Any = MonitorFlags) -> Iterator[Keyword]:
    for field in fields(group):
        if is_dataclass(field.type):
            yield from _keywords(field.type)
        elif isinstance(note := get_args(field.type)[1], SettingFlags):
            for name, one in note.settings.items():
                default = AUTO if name == "curve" else None if note.unset(one) else one.default
                yield Keyword(name, default, f"{one.label}. {one.help}.")
        else:
            yield Keyword(field.name, field.default, note.help)


def _by_option(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """An option also answers to its name in the charts and in `fit_baseline`. None leaves it unset."""
    known: dict[str, str] = {}
    for option, _, _ in _keywords():
        word = keyword_of(option)
        known |= dict.fromkeys([word, word.removesuffix("_"), option], option)
    for word in keywords.keys() & _ONLY_FLAGS.keys():
        raise UnknownKeyword(f"Only the command takes “{word}”. Leave it out, and {_ONLY_FLAGS[word]}.")
    for word in keywords.keys() - known.keys():
        if (switch := word.removeprefix("no_")) in known:
            raise UnknownKeyword(f"There is no setting “{word}”. Write {switch}=False.")
    refuse_unknown(keywords, known)
    words: dict[str, str] = {}
    for word in (word for word, value in keywords.items() if value is not None):
        if (other := words.setdefault(known[word], word)) != word:
            raise InputError(f"{other}= and {word}= are the same setting. Give only one of them.")
    return {option: keywords[word] for option, word in words.items()}


def _filled(group: Any, given: Mapping[str, Any]) -> Any:
    values: dict[str, Any] = {}
    for field in fields(group):
        if is_dataclass(field.type):
            values[field.name] = _filled(field.type, given)
            continue
        kind, note = get_args(field.type)
        if isinstance(note, SettingFlags):
            own = {name: one for name, one in note.settings.items() if name in given}
            values[field.name] = {name: _setting(one, given[name]) for name, one in own.items()}
        elif field.name in given:
            values[field.name] = _checked(field.name, kind, given[field.name])
    return group(**values)


def _setting(declared: Setting, value: Any) -> Any:
    if declared.kind is str and isinstance(value, str):  # checked later, as a flag's is: it may name a column
        return value
    is_path = declared.kind is Model and isinstance(value, str | os.PathLike)
    return declared.checked(read_model(value) if is_path else value)


def _checked(option: str, kind: Any, value: Any) -> Any:
    """The value as the command's parser would give it."""
    kinds = [one for one in get_args(kind) or [kind] if one is not type(None)]
    if option == "spec":
        return [_requirements(one) for one in (value if isinstance(value, list | tuple) else [value])]
    if option == "exclude" and isinstance(value, Mapping):
        value = [f"{sample}={reason}" for sample, reason in value.items()]
    plain = _plain(value)
    if option == "good" and isinstance(plain, bool):
        plain = str(plain)
    if option == "x_values" and isinstance(plain, list):
        plain = "; ".join(map(str, plain))
    if get_origin(kinds[0]) is list and not isinstance(plain, list):
        plain = [plain]
    with suppress(ValidationError):
        if not (isinstance(plain, bool) and int in kinds):  # which would pass for 0 or 1
            return TypeAdapter(kind, config=_LENIENT).validate_python(plain)
    wanted = " or ".join(map(_described, kinds))
    raise InputError(f"{KEYWORDS.option(option)} must be {wanted}, not {repr(value)[:80]}.")


def _requirements(given: Any) -> Path | Requirements:
    match given:
        case str() | os.PathLike():
            return Path(given)
        case Specification():
            return Requirements(given)
        case Tolerance():
            return Requirements(None, (given,))
        case ToleranceRule():
            return Requirements(None, given.tolerances)
        case Requirements():
            return given
        case pd.DataFrame():
            return read_requirements(given.to_csv(index=any(given.index.names)).encode())
    wanted = "a path or a data frame, or a list of such"
    raise InputError(f"{KEYWORDS.option('spec')} must be {wanted}, not {repr(given)[:80]}.")


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00").replace("T", " ")
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping):
        return [_plain(one) for one in value]
    return value


def _described(kind: Any) -> str:
    if get_origin(kind) is list:
        return f"{_described(get_args(kind)[0])}, or a list of such"
    if get_origin(kind) is tuple:
        return f"a pair, each {_described(get_args(kind)[0])}"
    return _KINDS.get(kind) or " or ".join(map(repr, get_args(kind)))


def _show_keywords(function: Any) -> None:
    """Make `help` and a notebook's completion list them in place of `**keywords`."""
    signature, shown = inspect.signature(function), list(_keywords())
    added = [
        inspect.Parameter(keyword_of(one.option), inspect.Parameter.KEYWORD_ONLY, default=one.default)
        for one in shown
    ]
    function.__signature__ = signature.replace(parameters=[signature.parameters["data"], *added])
    lines = "\n".join(f"    {keyword_of(one.option)}: {' '.join(one.help.split())}" for one in shown)
    function.__doc__ = (inspect.getdoc(function) or "").replace("    OPTIONS", lines)


_show_keywords(monitor)
