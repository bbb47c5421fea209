"""The simplest model that a baseline's checks support, found by taking their remedies in turn."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from profmon_core.baseline.screened import Baseline, Choice, fitted_baseline
from profmon_core.curves.loops import Loop
from profmon_core.families import family_of
from profmon_core.families.base.checks import Check
from profmon_core.families.base.sample_designs import is_dense, is_trace, typical_sample
from profmon_core.families.base.standard_forms import RankForm
from profmon_core.families.registry import CommonOptions, baseline_options
from profmon_core.problems import Codes, InputError, Remedy, listing
from profmon_core.profiles import Profiles

RANK_CHART = "rank-mewma"

_MOST_DEGREE = 3
_FREE = Remedy("curve", "free")
# In the order in which they are tried, each with what it says of the baseline.
_ALLOWANCES = {
    "weights": "the scatter changes along the curve",
    "between_samples": "good samples differ by more than their scatter",
    "align": "the curves differ in timing",
    "serial": "each sample resembles the one before",
}


def chosen_baseline(data: Profiles, values: Mapping[str, Any], excluded: dict[str, str]) -> Baseline:
    """The options that are given are kept."""
    declared = baseline_options()
    given = {name: one for name, one in values.items() if name != "curve" and one is not None}
    if given.get("follow") or given.get("tool_change"):  # the recent samples have been allowed for already
        given.setdefault("serial", False)
    chooser = _Chooser(data, given, excluded)
    baseline, shape_reason = chooser.shaped()
    baseline = chooser.with_allowances(baseline, ["weights"])
    lasting = [
        check.doubt
        for check in baseline.checks
        if check.doubt and check.spares_ranks and not _remedy(check, "between_samples")
    ]
    if lasting and _may_go_free(baseline) and (free := chooser.with_remedy(None, _FREE)):
        baseline, shape_reason = (
            free,
            f"With a formula {lasting[0]}, so the baseline's own mean curve is used.",
        )
    baseline = chooser.with_allowances(baseline, [option for option in _ALLOWANCES if option != "weights"])
    if baseline.step_may_be_wander and (serial := chooser.with_remedy(baseline, Remedy("serial", True))):
        baseline = serial if serial.change_after is None else baseline
    unmended = [
        check for check in baseline.checks if check.failed and check.spares_ranks and not check.slight
    ]
    reasons = [shape_reason, _allowances_reason(baseline, given)]
    model = baseline.model
    if unmended and model.record is not None and model.standard_form(RankForm):
        model = replace(model, record=replace(model.record, chart=RANK_CHART))
        cause = next(
            (check.doubt for check in unmended if check.doubt), "the model does not pass every check"
        )
        reasons.append(f"Since {cause}, the recommended chart is Rank-MEWMA, which assumes no distribution.")
    options = {name: one for name, one in baseline.options.items() if one != declared[name].default}
    return replace(
        baseline, model=model, choice=Choice({"curve": baseline.options["curve"]} | options, tuple(reasons))
    )


class _Chooser:
    def __init__(self, data: Profiles, given: dict[str, Any], excluded: dict[str, str]) -> None:
        self._data, self._given, self._excluded = data, given, excluded

    def with_remedy(self, baseline: Baseline | None, remedy: Remedy) -> Baseline | None:
        """None where it cannot be fitted, or would overrule the user. Another curve starts afresh."""
        kept = self._given if baseline is None or remedy.option == "curve" else baseline.options
        if remedy.option not in self._given:
            with suppress(InputError):
                return fitted_baseline(self._data, {**kept, remedy.option: remedy.value}, self._excluded)
        return None

    def shaped(self) -> tuple[Baseline, str]:
        if Loop.of(self._data) and (free := self.with_remedy(None, _FREE)):
            return free, "The curves are loops, so each branch is held against the baseline's own mean curve."
        try:
            plain = fitted_baseline(self._data, self._given | {"curve": CommonOptions.curve}, self._excluded)
        except InputError:
            if (free := self.with_remedy(None, _FREE)) is None:
                raise
            return free, "No line can be fitted to these samples, so the baseline's own mean curve is used."
        if (bend := _bend(plain)) is None:
            return plain, f"The baseline follows {_shape_of(plain)}."
        best = self._straightened(plain, bend)
        if best.options["curve"] == "free" or best.options.get("mean_curve"):
            return best, "No simple formula fits the baseline, so its own mean curve is used."
        fits = "follows" if _bend(best) is None else "comes closest to"
        return best, f"The baseline {fits} {_shape_of(best)}."

    def _straightened(self, plain: Baseline, bend: Check) -> Baseline:
        """A curve that was seen to fit, or else the lowest degree that does, or else no formula."""
        offered = {(one.option, one.value): one for one in bend.remedies}
        seen = [offered[key] for key in (("log_x", True), ("curve", "4pl")) if key in offered]
        tried = [one for one in (self.with_remedy(plain, remedy) for remedy in seen) if one]
        fitting = [one for one in tried if _bend(one) is None]
        points = plain.model.x
        if not fitting and points is not None and not is_trace(points):  # a near miss tells of standards
            fitting = [one for one in tried if not _is_unsafe(_bend(one))]
        if fitting:
            return fitting[0]
        curved, left = plain, bend
        while (higher := _remedy(left, "degree")) and higher.value <= _MOST_DEGREE:
            if (tried_next := self.with_remedy(curved, higher)) is None:
                break
            if (still := _bend(curved := tried_next)) is None:
                return curved
            left = still
        others = (offered.get(key) for key in (("curve", "free"), ("mean_curve", True)))
        unformed = (self.with_remedy(plain, remedy) for remedy in others if remedy)
        return next(filter(None, unformed), tried[0] if tried else curved)

    def with_allowances(self, baseline: Baseline, options: list[str]) -> Baseline:
        for option in options:
            remedy = next(filter(None, (_remedy(check, option) for check in baseline.checks)), None)
            baseline = (remedy and self.with_remedy(baseline, remedy)) or baseline
        return baseline


def _may_go_free(baseline: Baseline) -> bool:
    """A 4PL that fits keeps its EC50, whatever the noise: ranks allow for that."""
    if baseline.options["curve"] == "4pl" and not _is_unsafe(_bend(baseline)):
        return False
    return is_dense(baseline.data[typical_sample(baseline.data)[0]].x)


def _is_unsafe(bend: Check | None) -> bool:
    return bend is not None and bool(bend.doubt)


def _bend(baseline: Baseline) -> Check | None:
    check = baseline.first_check()
    return check if check and check.code == Codes.LACK_OF_FIT and check.failed and not check.slight else None


def _remedy(check: Check, option: str) -> Remedy | None:
    return next((one for one in check.remedies if one.option == option), None)


def _shape_of(baseline: Baseline) -> str:
    return family_of(baseline.model).shape_words(baseline.model)


def _allowances_reason(baseline: Baseline, given: Mapping[str, Any]) -> str:
    found = [words for name, words in _ALLOWANCES.items() if baseline.options.get(name) and name not in given]
    if found:
        return f"It also shows that {listing(found)}, which the model allows for."
    if any(check.doubt for check in baseline.checks):
        return "No further allowance would help."
    return "Its checks call for no further allowance."
