"""A baseline: its model, its outliers and its checks."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.baseline.change_point import find_step
from profmon_core.baseline.checks import LEVEL, Check, sequence_check
from profmon_core.baseline.estimation import estimate_linear, estimate_logistic, fittable
from profmon_core.baseline.linear_checks import LinearResiduals, between_check, shape_check
from profmon_core.baseline.logistic_checks import dispersion_check, logistic_shape_check, predictor_check
from profmon_core.baseline.residual_checks import ScatterChecks
from profmon_core.baseline.scores import all_scores, coefficient_scores
from profmon_core.baseline.screening import FEWEST_SAMPLES, screen, tamed
from profmon_core.charts.monitoring import skipped_notice
from profmon_core.models.linear import LinearModel
from profmon_core.models.matching import Model
from profmon_core.problems import InputError, Notice, counted, listing
from profmon_core.profiles import Profiles

DEFAULT_FALSE_ALARM_RATE = 0.01
SHORT_BASELINE = 20


@dataclass(frozen=True, eq=False, repr=False)
class Baseline:
    """What `fit_baseline` found. `model` rests on all of `data`, flagged samples too."""

    model: Model
    data: Profiles
    excluded: dict[str, str]  # id → reason
    false_alarm_rate: float
    skipped: tuple[Notice, ...]
    _judged: tuple[Model, Profiles]  # what screening and checks read: the same, unless a reading is absurd

    @cached_property
    def _step(self) -> int | None:
        return find_step(all_scores(*self._judged), self.false_alarm_rate)

    @property
    def change_after(self) -> str | None:
        """The last sample before a step within the baseline, if there is one."""
        return None if self._step is None else self.data.ids[self._step - 1]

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
        if len(self.data) < FEWEST_SAMPLES:
            return {}
        everything = np.ones(len(self.data), dtype=bool)
        model, data = self._judged
        parts = [screen(model, data.take(part), self.threshold) for part in self._segments(everything)]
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
        data, segments = data.take(np.flatnonzero(kept)), self._segments(kept)
        scores = coefficient_scores(model, data)
        for part in segments:
            scores[part] -= scores[part].mean(axis=0)
        sequence = sequence_check(scores, LEVEL / 2)
        if not isinstance(model, LinearModel):
            found = [logistic_shape_check(model, data, segments), dispersion_check(scores, len(segments))]
            return tuple(filter(None, [*found, predictor_check(model, data), sequence]))
        residuals = LinearResiduals(model, data)
        shape = shape_check(residuals)
        bent = shape is not None and shape.failed
        found = [shape, between_check(residuals, segments, bent)]
        if (scatter := ScatterChecks(residuals, segments, bent)).possible:
            found += [scatter.variance(), scatter.normality()]
            if sequence is None or not sequence.failed:
                neighbours = scatter.neighbours(LEVEL / 2)
                sequence = neighbours if neighbours.failed or sequence is None else sequence
        return tuple(filter(None, [*found, sequence]))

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
                "and not that the samples are bad. Go through the model checks before you exclude any."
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
        return tuple(notices)

    def __repr__(self) -> str:
        codes = ", ".join(notice.code for notice in self.notices) or "none"
        equations = "; ".join(self.model.equations())
        return f"<Baseline of {counted(len(self.data), 'sample')}: {equations}; notices: {codes}>"


def fit_baseline(
    data: Profiles,
    *,
    degree: int = 1,
    between_samples: bool = False,
    mean_curve: bool = False,
    weights: str | None = None,
    fixed_predictors: bool | None = None,
    exclude: Mapping[str, str] | Iterable[str] = (),
    false_alarm_rate: float = DEFAULT_FALSE_ALARM_RATE,
) -> Baseline:
    """Estimate the in-control model from these samples, screen them for outliers, and check the model.

    `between_samples` lets the coefficients vary from sample to sample, `mean_curve` takes the baseline's own
    mean as the reference shape, and `weights` is "1/x" or "1/x2". `exclude` maps sample ids to reasons.
    `false_alarm_rate` is the chance that screening flags anything in a clean baseline.

    >>> data = draw_profiles(LinearModel([2, 4, 6, 8], [3, 2], 1), 30)
    >>> fit_baseline(data[:25], exclude={"7": "probe replaced"}).model.baseline.samples
    24
    """
    if not 0 < false_alarm_rate <= 0.5:
        raise InputError(
            f"The screening's false-alarm rate must be above 0 and at most 0.5, not {false_alarm_rate:g}."
        )
    if data.kind == "logistic" and (degree != 1 or between_samples or mean_curve or weights):
        raise InputError(
            "A degree, weights, a mean curve and variation between samples are for measured responses. "
            "Leave them out for pass/fail data; for a curved effect, add its square as a column."
        )
    ids = [exclude] if isinstance(exclude, str) else exclude
    reasons = {str(key): exclude[key] if isinstance(exclude, Mapping) else "" for key in ids}
    data = data.take(np.setdiff1d(np.arange(len(data)), [data.position(sample) for sample in reasons]))
    if not len(data):
        raise InputError("The baseline has no samples. Choose at least one, and exclude fewer.")
    usable = fittable(data, degree)
    skipped = () if usable.all() else (skipped_notice(data, np.flatnonzero(~usable)),)
    data = data.take(np.flatnonzero(usable))
    if data.kind == "logistic":
        logistic = estimate_logistic(data, fixed_predictors)
        return Baseline(logistic, data, reasons, false_alarm_rate, skipped, (logistic, data))
    estimate = partial(
        estimate_linear,
        degree=degree,
        between_samples=between_samples,
        mean_curve=mean_curve,
        weights=weights,
    )
    model, calmer = estimate(data), tamed(data)
    judged = model if calmer is data else estimate(calmer)
    return Baseline(model, data, reasons, false_alarm_rate, skipped, (judged, calmer))
