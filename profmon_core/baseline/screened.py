"""A baseline: its model, its outliers and its checks."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from profmon_core.adjusting import follows
from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.baseline.step_test import find_step
from profmon_core.families import Model, family_of
from profmon_core.families.base.checks import OF_SEQUENCE, Check, centred_by_segment, loop_check
from profmon_core.families.base.outliers import beyond_a_gap
from profmon_core.families.base.protocol import Family
from profmon_core.families.base.serial import innovations, lag_correlations
from profmon_core.families.registry import (
    AUTO,
    FAMILIES,
    AdjustingOptions,
    CommonOptions,
    baseline_options,
    family_for,
)
from profmon_core.problems import Codes, InputError, Notice, Remedy, counted, listing
from profmon_core.profiles import Profiles
from profmon_core.settings import settings_of, unused

SHORT_BASELINE = 20
_FEWEST_TO_SCREEN = 3
_DISTORTION = 1.3  # of σ
_BEYOND_THE_TAIL = 0.05  # the significance level, for a whole baseline
AUTO_REMEDY = Remedy("curve", AUTO, "Let profmon choose the model")


class Choice(NamedTuple):
    """What `curve="auto"` chose."""

    options: dict[str, Any]  # those that repeat it, the curve first
    reasons: tuple[str, ...]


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
    data: Profiles  # as the family saw them: adjusted, where the model adjusts
    excluded: dict[str, str]  # id → reason
    options: dict[str, Any]  # all that applied
    skipped: tuple[Notice, ...]
    _judged: tuple[Model, Profiles]  # what screening and checks read: the same, unless a reading is absurd
    choice: Choice | None = None
    _readings: Profiles | None = None

    @property
    def readings(self) -> Profiles:
        """The samples of `data`, as they were measured."""
        return self.data if self._readings is None else self._readings

    @property
    def false_alarm_rate(self) -> float:
        return self.options["false_alarm_rate"]

    @cached_property
    def scores(self) -> Floats:
        return family_of(self.model).scores(*self._judged)

    @cached_property
    def _step(self) -> int | None:
        """A process that wanders would show many steps, so there it is sought in what is not predicted."""
        if follows(self.model):  # a step in what the centre leaves is only a change in the pace of wander
            return None
        scores = self.scores
        if self.model.serial is not None:
            scores = (scores - scores.mean(axis=0)) / (scores.std(axis=0) + 1e-300)
            scores = innovations(scores, lag_correlations(scores))
        return find_step(scores, self.false_alarm_rate)

    def first_check(self) -> Check | None:
        """Without screening, which makes it quick."""
        model, data = self._judged
        return next(iter(family_of(model).checks(model, data, [np.arange(len(data))])), None)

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

    def _noise_is_excused(self, *, by_ranks: bool) -> bool:
        """Whether the model fails a check that the chart does not need. The screening does need it."""
        return len(self.failures(by_ranks=by_ranks)) < len(self.failures(by_ranks=False))

    def standing_out(self, *, by_ranks: bool) -> list[str]:
        """The flagged samples; where the noise is not normal, those beyond the baseline's own tail too."""
        flagged = list(self.flagged)
        if not (flagged and self._noise_is_excused(by_ranks=by_ranks)):
            return flagged
        # In proportion to a sample's distance, whose tail is taken to be exponential.
        sizes = (np.sqrt(-np.log(p_values.clip(1e-300, 1))) for p_values in self.screening.values())
        level = _BEYOND_THE_TAIL / len(self.data)
        beyond = np.any([beyond_a_gap(own, level) < level for own in sizes], axis=0)
        return [sample for sample in flagged if beyond[self.data.position(sample)]]

    def are_few(self, samples: list[str]) -> bool:
        return len(samples) <= max(len(self.data) // 5, 1)

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        """The model's assumptions, tested without a few flagged samples, which would fail them all."""
        flagged = list(self.flagged)
        if not self.are_few(flagged):  # the samples differ in general, but a wild reading still goes
            flagged = [sample for sample, reason in self.flagged.items() if "scatter" in reason]
        kept = ~np.isin(self.data.ids, flagged if self.are_few(flagged) else [])
        model, data = self._judged
        found = family_of(model).checks(model, data.take(np.flatnonzero(kept)), self._segments(kept))
        checks = filter(None, [loop_check(model, data), *found])
        return tuple(one for one in checks if not (follows(self.model) and one.code in OF_SEQUENCE))

    @cached_property
    def distorting(self) -> list[str]:
        """The flagged samples, if they are few and the scatter would be much less without them."""
        flagged, scatters = list(self.flagged), [one for one in self.model.parameters if one.role == "sigma"]
        if not (flagged and scatters and self.are_few(flagged)):
            return []
        rest = self.data.take(np.flatnonzero(~np.isin(self.data.ids, flagged)))
        try:
            without = fitted_baseline(rest, self.options, {}).model
        except InputError:  # the others may lie exactly on the curve
            return []
        return flagged * any(one.value > _DISTORTION * without.parameter(one.key).value for one in scatters)

    @property
    def step_may_be_wander(self) -> bool:
        """Whether successive samples resemble each other on each side of the step too."""
        if self._step is None:
            return False
        centred = centred_by_segment(self.scores, self._segments(np.ones(len(self.data), dtype=bool)))
        stepping = np.abs((self.scores - centred).std(axis=0) / (centred.std(axis=0) + 1e-300)).argmax()
        return bool(lag_correlations(centred)[stepping] > 1.5 / len(centred) ** 0.5)

    def failures(self, *, by_ranks: bool) -> list[Check]:
        """The failed checks that matter, to a chart that assumes no distribution or to the others."""
        return [check for check in self.checks if check.failed and not (by_ranks and check.spares_ranks)]

    @cached_property
    def notices(self) -> tuple[Notice, ...]:
        return self.notices_for(by_ranks=bool(self.model.record and self.model.record.chart))

    def notices_for(self, *, by_ranks: bool) -> tuple[Notice, ...]:
        count, notices = len(self.data), list(self.skipped)
        excused = self._noise_is_excused(by_ranks=by_ranks)
        if (flagged := list(self.flagged)) and (self.are_few(flagged) or not excused):
            message = (
                f"Unlike the rest of the baseline: {self.data.named(*flagged)} ({len(flagged)} of {count}). "
                "Flagged samples stay in the model until you exclude them; do so only where you know the "
                "cause."
                if self.are_few(flagged)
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
            notices.append(Notice(Codes.BASELINE_CHANGE, message))
        failures = self.failures(by_ranks=by_ranks)
        notices += [check.notice for check in failures]
        if self.choice is None and (first := next((one for one in failures if one.doubt), None)):
            message = (
                f"{first.message} With the curve “auto”, profmon chooses a model that suits the baseline."
            )
            notices[notices.index(first.notice)] = Notice(first.code, message, (*first.remedies, AUTO_REMEDY))
        if count < SHORT_BASELINE:
            message = (
                f"The baseline has only {counted(count, 'sample')}, so the model is uncertain: limits are "
                f"either wide and slow, or give extra false alarms. Use {SHORT_BASELINE} or more when you "
                "have them."
            )
            notices.append(Notice(Codes.SHORT_BASELINE, message))
        return (*notices, *family_of(self.model).baseline_notices(self.model, self.data))

    def __repr__(self) -> str:
        codes = ", ".join(notice.code for notice in self.notices) or "none"
        equations = "; ".join(self.model.equations())
        return f"<Baseline of {counted(len(self.data), 'sample')}: {equations}; notices: {codes}>"


def fitted_baseline(data: Profiles, values: Mapping[str, Any], excluded: dict[str, str]) -> Baseline:
    """`values` are checked options, and the `excluded` samples have been taken out.

    It fits the family alone: the data are adjusted already, and the model carries no adjustment.
    """
    family, common, own = _sorted_options(data, values)
    data = family.readable(replace(data, notices=()), own)
    usable = family.fittable(data, own)
    kept = data.take(np.flatnonzero(usable))
    model = family.estimate(kept, own)
    skipped = data.notices + (() if usable.all() else (model.skipped_notice(data, np.flatnonzero(~usable)),))
    applied = common.settings() | own.settings()
    return Baseline(model, kept, excluded, applied, skipped, family.for_screening(model, kept, own))


def _sorted_options(data: Profiles, values: Mapping[str, Any]) -> tuple[Family[Any, Any], CommonOptions, Any]:
    common = CommonOptions.among(values)
    family = family_for(data, common.curve)
    own = family.options_type.among(values)
    used = common.settings() | own.settings() | settings_of(AdjustingOptions)
    for extra in unused(baseline_options(), values, used):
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
