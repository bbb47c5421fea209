"""Settings, each declared once on a dataclass field. Forms, flags, links and files are made from that."""

import inspect
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from difflib import get_close_matches
from functools import cache, cached_property, wraps
from typing import Annotated, Any, Self, TypeVar, cast, get_args, get_origin, get_type_hints

from pydantic import ConfigDict, Field, TypeAdapter, ValidationError

from profmon_core.problems import InputError, listing

_ANY_TYPE = ConfigDict(arbitrary_types_allowed=True, allow_inf_nan=False)


@dataclass(frozen=True)
class Setting:
    default: Any
    label: str
    help: str
    above: float | None = None
    least: float | None = None
    most: float | None = None
    choices: Mapping[Any, str] = field(default_factory=dict)  # what a form offers, with labels
    flag: str = ""  # on the command line, where it does not follow from the name
    metavar: str = ""  # what stands for its value there
    step: float = 1  # of the arrow keys in a form
    percent: bool = False  # a form shows it times 100
    expert: bool = True  # a form folds it away
    ignorable: bool = False  # may be given to a chart or family that lacks it
    from_data: bool = False  # an analysis sets it from the data, so only a design asks for it
    name: str = ""
    annotation: Any = None

    @property
    def kind(self) -> type:
        """The type of its values, apart from None."""
        own = self.annotation
        while get_args(own):
            own = get_args(own)[0]
        return own if isinstance(own, type) else type(own)

    @property
    def repeats(self) -> bool:
        """Whether it takes any number of values."""
        return get_origin(self.annotation) is tuple and get_args(self.annotation)[-1] is Ellipsis

    @cached_property
    def _adapter(self) -> TypeAdapter[Any]:
        bounds = Field(gt=self.above, ge=self.least, le=self.most)
        bounded: Any = Annotated[self.annotation, bounds]
        return TypeAdapter(bounded, config=_ANY_TYPE)

    def checked(self, value: Any, *, as_text: bool = False) -> Any:
        """The value in the declared type. None is the default. Only a link or a form sends it `as_text`."""
        if value is None:
            return self.default
        if self.repeats and isinstance(value, str):
            value = (value,)
        with suppress(ValidationError):
            if as_text or self.kind is str or not isinstance(value, str):
                return self._adapter.validate_python(value)
        got = self._written(value) if isinstance(value, int | float) else f"“{value}”"
        usual = f" {self._written(self.default)} is usual." if type(self.default) in (int, float) else ""
        subject = f"“{self.label}”" if self.kind is bool else f"The {self.label[0].lower()}{self.label[1:]}"
        raise InputError(f"{subject} must be {self._allowed()}, not {got}.{usual}")

    def _written(self, number: float) -> str:
        return f"{100 * number:g}%" if self.percent else f"{number:,.10g}"

    def _allowed(self) -> str:
        if self.repeats:
            return "a name, or a list of names"
        if self.kind not in (int, float):
            named = " or ".join(f"“{value}”" for value in self.choices if value is not None)
            return "true or false" if self.kind is bool else named or f"a {self.kind.__name__}"
        bounds = {"above": self.above, "at least": self.least, "at most": self.most}
        ends = {word: self._written(end) for word, end in bounds.items() if end is not None}
        span = " and ".join(f"{word} {end}" for word, end in ends.items())
        if self.least is not None and self.most is not None:
            span = "from " + " to ".join(ends.values())
        return f"a whole number {span}".strip() if self.kind is int else span or "a number"


def setting(default: Any, label: str, help: str, **details: Any) -> Any:
    """A dataclass field that is a setting. `details` are the other fields of `Setting`."""
    return field(default=default, metadata={"setting": Setting(default, label, help, **details)})


def settings_of(owner: type) -> dict[str, Setting]:
    """A dataclass's settings, by name."""
    return _declared(owner)


@cache
def _declared(owner: Any) -> dict[str, Setting]:
    return {
        own.name: replace(own.metadata["setting"], name=own.name, annotation=get_type_hints(owner)[own.name])
        for own in fields(owner)
        if "setting" in own.metadata
    }


def all_settings(owners: Iterable[type]) -> dict[str, Setting]:
    """Owners that use the same name share one field and one flag, which are the first owner's."""
    found: dict[str, Setting] = {}
    for owner in owners:
        found |= {name: own for name, own in settings_of(owner).items() if name not in found}
    return found


class UnknownKeyword(InputError, TypeError):
    """It is a TypeError too, as Python's own refusal would be."""


def refuse_unknown(given: Iterable[str], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            close = get_close_matches(name, known, n=1)
            fix = f"Did you mean “{close[0]}”?" if close else f"Choose from {listing(list(known), 20)}."
            raise UnknownKeyword(f"There is no setting “{name}”. {fix}")


def checked_values(settings: Mapping[str, Setting], values: Mapping[str, Any]) -> dict[str, Any]:
    refuse_unknown(values, settings)
    return {name: settings[name].checked(value) for name, value in values.items()}


def unused(
    settings: Mapping[str, Setting], values: Mapping[str, Any], used: Collection[str]
) -> list[Setting]:
    """The settings that were changed, but would have no effect. Callers refuse them."""
    changed = (settings[name] for name, value in values.items() if value != settings[name].default)
    return [one for one in changed if one.name not in used and not one.ignorable]


Function = TypeVar("Function", bound=Callable[..., Any])


def suggesting_keywords(function: Function) -> Function:
    """Make a function answer a mistyped keyword with the right one."""
    known = inspect.signature(function).parameters

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        refuse_unknown(keywords, known)
        return function(*arguments, **keywords)

    return cast(Function, call)


def _values_of(one: Setting) -> str:
    return "".join(f" {value!r}: {words}." for value, words in (one.choices or {}).items())


def show_as_keywords(function: Any, settings: Collection[Setting]) -> None:
    """Make `help` list these in place of a function's `**options`, and of OPTIONS in its docstring."""
    signature, keyword = inspect.signature(function), inspect.Parameter.KEYWORD_ONLY
    added = [
        inspect.Parameter(one.name, keyword, default=one.default, annotation=one.annotation)
        for one in settings
    ]
    function.__signature__ = signature.replace(parameters=[*[*signature.parameters.values()][:-1], *added])
    lines = "\n".join(f"    {one.name}: {one.help}.{_values_of(one)}" for one in settings)
    function.__doc__ = (inspect.getdoc(function) or "").replace("    OPTIONS", lines)


@dataclass(frozen=True, eq=False, repr=False)
class HasSettings:
    """The base of a frozen dataclass whose settings are checked when it is made."""

    def __new__(cls, *arguments: Any, **keywords: Any) -> Self:
        refuse_unknown(keywords, cls.__dataclass_fields__)
        return super().__new__(cls)

    def __post_init__(self) -> None:
        settle(self, **checked_values(settings_of(type(self)), self.settings()))

    @classmethod
    def among(cls, values: Mapping[str, Any]) -> Self:
        """From those of the values that are its settings."""
        return cls(**{name: value for name, value in values.items() if name in settings_of(cls)})

    def settings(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in settings_of(type(self))}


def settle(owner: object, **values: Any) -> None:
    """Replace fields of a frozen dataclass with their checked forms, from `__post_init__`."""
    for name, value in values.items():
        object.__setattr__(owner, name, value)
