"""A baseline: its model, its outliers and its checks."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.baseline.step_test import find_step
from profmon_core.families import Model, family_of
from profmon_core.families.checks import Check
from profmon_core.families.protocol import Family
from profmon_core.families.registry import FAMILIES, CommonOptions, baseline_options, family_for
from profmon_core.problems import InputError, Notice, Remedy, counted, listing
from profmon_core.profiles import Profiles
from profmon_core.settings import checked_values, refuse_unknown, settings_of, show_as_keywords, unused

SHORT_BASELINE = 20
_FEWEST_TO_SCREEN = 3


@dataclass(frozen=True, eq=False, repr=False)
class Baseline:
    """What `fit_baseline` found.

    Attributes:
        model: The in-control model. It rests on flagged samples too, until you exclude them or a notice says
            that one was left out.
        flagged: The outlying samples' ids, each with what is unusual about it.
        excluded: The ids that were left out, each with its reason.
        change_after: The id of the last sample before a step within the baseline, or None.
        notices: Warnings, each with a `code` and a `message`.

    Example:
        >>> baseline = fit_baseline(read_profiles("start-up.csv")[:20])
        >>> baseline.flagged, baseline.change_after
        ({}, None)
    """

    model: Model
    data: Profiles
    excluded: dict[str, str]  # id → reason
    options: dict[str, Any]  # all that applied
    skipped: tuple[Notice, ...]
    _judged: tuple[Model, Profiles]  # what screening and checks read: the same, unless a reading is absurd

    @property
    def false_alarm_rate(self) -> float:
        return self.options["false_alarm_rate"]

    @cached_property
    def _step(self) -> int | None:
        return find_step(family_of(self.model).scores(*self._judged), self.false_alarm_rate)

    @property
    def change_after(self) -> str | None:
        """The last sample before a step within the baseline, if there is one."""
        return None if self._step is None else self.data.ids[self._step - 1]

    def positions_in(self, data: Profiles, span: range) -> list[int]:
        """Where its samples stand in the data that it was taken from. Excluded and skipped ones are not."""
        kept = set(self.data.ids)
        return [position for position in span if data.ids[position] in kept]

    def _segments(self, kept: Flags) -> list[Ints]:
        """The kept samples, numbered among themselves, on each side of the step."""
        parts = np.split(np.arange(kept.sum()), [kept[: self._step or 0].sum()])
        return [part for part in parts if len(part)]

    @property
    def threshold(self) -> float:
        """The p-value below which one of a sample's two tests flags it."""
        return self.false_alarm_rate / (2 * len(self.data))

    @cached_property
    def screening(self) -> dict[str, Floats]:
        """Each sample's p-value on each test. Each side of a step is screened alone, so a step flags none."""
        if len(self.data) < _FEWEST_TO_SCREEN:
            return {}
        everything = np.ones(len(self.data), dtype=bool)
        (model, data), screen = self._judged, family_of(self.model).screen
        segments = self._segments(everything)
        if min(map(len, segments)) < family_of(model).least_segment:
            segments = [np.flatnonzero(everything)]
        parts = [screen(model, data.take(part), self.threshold) for part in segments]
        return {test: np.concatenate([part[test] for part in parts]) for test in parts[0]}

    @property
    def flagged(self) -> dict[str, str]:
        """The outlying samples' ids, each with what is unusual about it."""
        outlying = {test: p_values < self.threshold for test, p_values in self.screening.items()}
        return {
            self.data.ids[i]: listing([test for test, flags in outlying.items() if flags[i]])
            for i in np.flatnonzero(np.any(list(outlying.values()), axis=0))
        }

    def _are_few(self, samples: list[str]) -> bool:
        return len(samples) <= max(len(self.data) // 5, 1)

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        """The model's assumptions, tested without a few flagged samples, which would fail them all."""
        flagged = list(self.flagged)
        if not self._are_few(flagged):  # the samples differ in general, but a wild reading still goes
            flagged = [sample for sample, reason in self.flagged.items() if "scatter" in reason]
        kept = ~np.isin(self.data.ids, flagged if self._are_few(flagged) else [])
        model, data = self._judged
        found = family_of(model).checks(model, data.take(np.flatnonzero(kept)), self._segments(kept))
        return tuple(filter(None, found))

    @cached_property
    def notices(self) -> tuple[Notice, ...]:
        count, notices = len(self.data), list(self.skipped)
        if flagged := list(self.flagged):
            message = (
                f"Unlike the rest of the baseline: {self.data.named(*flagged)} ({len(flagged)} of {count}). "
                "Flagged samples stay in the model until you exclude them; do so only where you know the "
                "cause."
                if self._are_few(flagged)
                else f"{len(flagged)} of the {count} baseline samples are flagged: "
                f"{self.data.named(*flagged)}. So many suggest that the model does not suit the process, "
                "rather than that the samples are bad. Read the model checks before you exclude any."
            )
            notices.append(Notice("baseline-outliers", message))
        if self.change_after is not None:
            message = (
                f"The process changed within the baseline, after {self.data.named(self.change_after)}, so "
                "the model mixes two states. Take the baseline from one side of that change."
            )
            notices.append(Notice("baseline-change", message))
        notices += [check.notice for check in self.checks if check.failed]
        if count < SHORT_BASELINE:
            message = (
                f"The baseline has only {counted(count, 'sample')}, so the model is uncertain: limits are "
                f"either wide and slow, or give extra false alarms. Use {SHORT_BASELINE} or more when you "
                "have them."
            )
            notices.append(Notice("short-baseline", message))
        return (*notices, *family_of(self.model).baseline_notices(self.model, self.data))

    def __repr__(self) -> str:
        codes = ", ".join(notice.code for notice in self.notices) or "none"
        equations = "; ".join(self.model.equations())
        return f"<Baseline of {counted(len(self.data), 'sample')}: {equations}; notices: {codes}>"


def fit_baseline(
    data: Profiles, *, exclude: Mapping[str, str] | Iterable[str] = (), **options: Any
) -> Baseline:
    """Estimate the in-control model from these samples, screen them for outliers, and check the model.

    `curve` is "polynomial", "4pl" or "free". An option that the curve or the kind of data lacks is refused.

    Args:
        data: Samples that you trust were in control.
        exclude: The ids of samples to leave out, or a mapping from those ids to the reasons.
        OPTIONS

    Returns:
        A `Baseline`, whose `model` is ready for a chart.

    Example:
        >>> data = draw_profiles(LinearModel([2, 4, 6, 8], [3, 2], 1), 30)
        >>> fit_baseline(data[:25], exclude={"7": "probe replaced"}).model.baseline.samples
        24
    """
    refuse_unknown(options, [*baseline_options(), "exclude"])
    family, common, own = _sorted_options(data, checked_values(baseline_options(), options))
    ids = [exclude] if isinstance(exclude, str) else exclude
    reasons = {str(key): exclude[key] if isinstance(exclude, Mapping) else "" for key in ids}
    data = data.take(np.setdiff1d(np.arange(len(data)), [data.position(sample) for sample in reasons]))
    if not len(data):
        raise InputError("The baseline has no samples. Choose at least one, and exclude fewer.")
    data = family.readable(replace(data, notices=()), own)
    usable = family.fittable(data, own)
    kept = data.take(np.flatnonzero(usable))
    model = family.estimate(kept, own)
    skipped = data.notices + (() if usable.all() else (model.skipped_notice(data, np.flatnonzero(~usable)),))
    applied = common.settings() | own.settings()
    return Baseline(model, kept, reasons, applied, skipped, family.for_screening(model, kept, own))


def _sorted_options(data: Profiles, values: dict[str, Any]) -> tuple[Family[Any, Any], CommonOptions, Any]:
    common = CommonOptions.among(values)
    family = family_for(data, common.curve)
    own = family.options_type.among(values)
    for extra in unused(baseline_options(), values, common.settings() | own.settings()):
        owners = (other for other in FAMILIES.values() if extra.name in settings_of(other.options_type))
        owner = min(owners, key=lambda other: other.model_type.data_kind != data.kind)
        if owner.model_type.data_kind != data.kind:
            raise InputError(
                f"“{extra.label}” is for {owner.describes}. Leave it out here.", Remedy(extra.name)
            )
        raise InputError(
            f"“{extra.label}” is for {owner.title.lower()}. Leave it out, or choose that curve.",
            Remedy(extra.name),
            Remedy("curve", owner.curve),
        )
    return family, common, own


show_as_keywords(fit_baseline, baseline_options().values())
