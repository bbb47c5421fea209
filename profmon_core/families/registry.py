"""Every family, and the options with which a baseline is fitted."""

from dataclasses import dataclass
from typing import Any

from profmon_core.families.assay.family import AssayFamily
from profmon_core.families.base.column_order import KIND_WORDS
from profmon_core.families.base.model import Model
from profmon_core.families.base.protocol import Family
from profmon_core.families.free.family import FreeFamily
from profmon_core.families.glm.family import CountFamily, LogisticFamily
from profmon_core.families.linear.family import LinearFamily
from profmon_core.problems import InputError, Remedy
from profmon_core.profiles import Profiles
from profmon_core.settings import HasSettings, Setting, all_settings, setting

AUTO = "auto"  # the curve that stands for a choice among the others
FAMILIES: dict[str, Family[Any, Any]] = {
    family.model_type.kind: family
    for family in (LinearFamily(), LogisticFamily(), FreeFamily(), AssayFamily(), CountFamily())
}


@dataclass(frozen=True)
class CommonOptions(HasSettings):
    """The options of a baseline of any family."""

    curve: str = setting(
        "polynomial",
        "Curve",
        "With auto, profmon chooses it and every allowance from the baseline",
        metavar="polynomial|4pl|free|auto",
        expert=False,
    )
    false_alarm_rate: float = setting(
        0.01,
        "Screening false alarms",
        "The chance of flagging any sample of a clean baseline",
        above=0,
        most=0.5,
        percent=True,
        flag="--screening-rate",
        ignorable=True,
    )


@dataclass(frozen=True)
class AdjustingOptions(HasSettings):
    """Each asks for a kind of adjustment, which comes before any family. `adjusting/` has the kinds."""

    adjust_for: tuple[str, ...] = setting(
        (),
        "Adjust for",
        "Chart what a known condition, such as the temperature or the cavity, does not explain; repeats",
        metavar="COL",
        expert=False,
    )
    follow: bool = setting(
        False,
        "Follow slow wander",
        "Judge each sample against the recent good ones. Slow drift then gives no signal",
        expert=False,
    )
    tool_change: str | None = setting(
        None,
        "Tool changes",
        "Follow slow wander, and start afresh whenever this label, such as the tool's number, changes",
        metavar="COL",
        expert=False,
    )


UNCHOSEN = tuple(all_settings([CommonOptions, AdjustingOptions]))  # the options that "auto" leaves alone


def family_of(model: Model) -> Family[Any, Any]:
    return FAMILIES[model.kind]


def families_for(data: Profiles) -> dict[str, Family[Any, Any]]:
    """Those that can model these data, by curve."""
    return {family.curve: family for family in FAMILIES.values() if family.model_type.data_kind == data.kind}


def family_for(data: Profiles, curve: str) -> Family[Any, Any]:
    if curve not in (fitting := families_for(data)):
        raise InputError(
            f"There is no curve “{curve}” for {KIND_WORDS[data.kind]}. Choose "
            f"{' or '.join([*fitting, AUTO])}.",
            Remedy("curve"),
        )
    return fitting[curve]


def baseline_options(curve: str | None = None) -> dict[str, Setting]:
    """The common options, and those of every family or of one curve's families."""
    families = (family for family in FAMILIES.values() if curve in (None, family.curve))
    return all_settings([CommonOptions, AdjustingOptions, *(family.options_type for family in families)])


def options_of(model: Model) -> dict[str, Any]:
    """The options that fit another baseline as this model was fitted."""
    return {"curve": family_of(model).curve, **family_of(model).options_of(model)}
