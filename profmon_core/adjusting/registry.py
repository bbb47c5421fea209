"""Every kind of adjustment, and how a model carries its own."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Annotated, Any
from weakref import WeakKeyDictionary

from pydantic import TypeAdapter, ValidationError

from profmon_core.adjusting.conditions.adjustment import KnownConditions
from profmon_core.adjusting.following.adjustment import Following
from profmon_core.adjusting.protocol import Adjustment
from profmon_core.families import Model
from profmon_core.families.model_files import ADJUSTMENTS
from profmon_core.labels import Label
from profmon_core.outside_input import FIRST_FAULT
from profmon_core.problems import InputError, Notice
from profmon_core.profiles import Profiles

KINDS: tuple[type[Adjustment], ...] = (KnownConditions, Following)

_READ: WeakKeyDictionary[Model, tuple[Adjustment, ...]] = WeakKeyDictionary()


def fitted_adjustments(
    baseline: Profiles, options: Mapping[str, Any]
) -> tuple[list[Adjustment], Profiles, list[Notice]]:
    """Those that the options ask for, with the baseline's held-out samples after all of them."""
    adjustments: list[Adjustment] = []
    notices: list[Notice] = []
    for kind in KINDS:
        further = {name: options[name] for name in kind.further_options if options.get(name)}
        if (asked := options.get(kind.option)) or further:
            adjustment, baseline, told = kind.fit(baseline, asked, **further)
            adjustments.append(adjustment)
            notices += told
    return adjustments, baseline, notices


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(Annotated[kind, FIRST_FAULT])


def with_adjustments(model: Model, adjustments: Sequence[Adjustment]) -> Model:
    """Carrying these in place of any that it had."""
    entries = {one.option: _adapter(type(one)).dump_python(one, mode="json") for one in adjustments}
    return model.carrying({**model.carried, ADJUSTMENTS: entries})


def adjustments_of(model: Model) -> tuple[Adjustment, ...]:
    """In the order in which they apply. Raises `InputError` for any that cannot be used whole."""
    if ADJUSTMENTS not in model.carried:
        return ()
    if model not in _READ:
        _READ[model] = _all_from_file(model)
    return _READ[model]


def _all_from_file(model: Model) -> tuple[Adjustment, ...]:
    entries = model.carried[ADJUSTMENTS]
    if not isinstance(entries, dict) or entries.keys() - {kind.option for kind in KINDS}:
        raise InputError("This profmon cannot read how the model adjusts its samples. Upgrade to open it.")
    return tuple(_from_file(kind, entries[kind.option], model) for kind in KINDS if kind.option in entries)


def _from_file(kind: Any, entry: object, model: Model) -> Adjustment:
    try:
        adjustment: Adjustment = _adapter(kind).validate_python(entry)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, [kind.option, *fault["loc"]]))
        raise InputError(
            f"In the model file, “{place}” is wrong: {fault['msg'].lower()}. Fit the model again."
        ) from None
    if not adjustment.suits(model):
        raise InputError(f"In the model file, “{kind.option}” belongs to another model. Fit the model again.")
    return adjustment


def adjusting_options(model: Model) -> dict[str, Any]:
    """The options that adjust another baseline as this model's was."""
    return {name: value for one in adjustments_of(model) for name, value in one.options.items()}


def adjusting_facts(model: Model) -> list[str]:
    return [fact for one in adjustments_of(model) for fact in one.facts(model)]


def adjusting_remark(model: Model) -> str:
    """A sentence for wherever adjusted values are told or drawn. Empty where the model adjusts none."""
    remarks = [one.remark for one in adjustments_of(model)]
    return f"Values are {', and '.join(remarks)}." if remarks else ""


def usual_labels(model: Model) -> dict[str, Label]:
    """A usual value for each label without which a sample is not judged."""
    known = (one for one in adjustments_of(model) if isinstance(one, KnownConditions))
    return {condition.name: condition.usual for one in known for condition in one.conditions}


def labels_read_by(model: Model) -> tuple[str, ...]:
    return tuple(name for one in adjustments_of(model) for name in one.labels)
