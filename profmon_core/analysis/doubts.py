"""When no verdict is safe: the cause, and the one step to take next."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from profmon_core.adjusting.following.wander import FOLLOW
from profmon_core.analysis.result import Analysis
from profmon_core.analysis.wear.wander import beyond_wander
from profmon_core.baseline.automatic import RANK_CHART
from profmon_core.baseline.screened import AUTO_REMEDY, SHORT_BASELINE, Baseline, fitted_baseline
from profmon_core.charts.registry import chart_type
from profmon_core.families import Model, family_of
from profmon_core.families.base.checks import OF_SEQUENCE
from profmon_core.problems import Codes, InputError, Remedy, remedies_of

SPAN = "baseline_span"  # a remedy's option, whose value is the numbers of the first and the last sample
KEEP = "keep"  # another, whose value is the id of a flagged baseline sample
SAMPLES_WEIGHED = 3  # from the first signal on, which may dwarf a step within the baseline

_SHORTEST_STRETCH = 8
_DWARFS = 3
_RANKS = Remedy("chart", RANK_CHART, "Use Rank-MEWMA")


class Doubt(NamedTuple):
    cause: str  # a clause
    step: str  # a sentence
    remedy: Remedy | None = None
    other_remedy: Remedy | None = None


_FOUND: WeakKeyDictionary[Analysis, Doubt | None] = WeakKeyDictionary()


def doubt_of(analysis: Analysis) -> Doubt | None:
    """Found once for each analysis: it may take a trial fit, and every status and verdict asks for it."""
    if analysis not in _FOUND:
        _FOUND[analysis] = _first_doubt(analysis)
    return _FOUND[analysis]


def _first_doubt(analysis: Analysis) -> Doubt | None:
    """Only a baseline can cast one. Against a given model, a misfit may be the very change that is sought."""
    if (baseline := analysis.baseline) is None:
        return None
    unsafe = [check for check in baseline.failures(by_ranks=analysis.by_ranks) if check.doubt]
    if not any(result.chart.remembers for result in analysis.results):
        unsafe = [check for check in unsafe if check.spares_ranks or not check.remedies]
    beyond = None
    if any(result.signalled.any() for result in analysis.results):
        beyond = beyond_wander(baseline, analysis.adjusted.samples[analysis.baseline_span.stop :])
    if beyond and beyond.lasting:  # which no baseline of this process would have allowed for
        unsafe = [check for check in unsafe if check.code not in OF_SEQUENCE]
    elif beyond:
        return _wander_doubt(analysis, beyond.alone)
    if (wander := next((check for check in unsafe if check.code == Codes.SLOW_WANDER), None)) is not None:
        return Doubt(wander.doubt, "Use a longer baseline.")
    wild = [] if analysis.by_ranks else baseline.distorting
    cause = f"{analysis.data.named(*wild, most=3)} of the baseline would distort the model" if wild else ""
    codes = (one.remedies[0] for one in analysis.data.notices if one.code == Codes.SUSPECT_VALUE)
    if (unsafe or wild) and (code := next(codes, None)):
        return Doubt(cause or unsafe[0].doubt, f"{code.label}, if it is a code.", code)
    if wild and not unsafe:
        exclude = Remedy("exclude", wild[0], f"Exclude {analysis.data.named(wild[0])}")
        if not can_exclude(analysis, wild[:1]):
            return Doubt(cause, "Correct its readings, or lengthen the baseline and then exclude it.")
        return Doubt(cause, f"{exclude.label}, or correct its readings.", exclude)
    if unsafe and baseline.choice is None and not (analysis.model.record and analysis.model.record.chart):
        return Doubt(unsafe[0].doubt, f"{AUTO_REMEDY.label}.", AUTO_REMEDY)
    if (
        baseline.change_after
        and not beyond
        and _longer_side(analysis)
        and not _dwarfs_step(analysis, baseline)
    ):
        cause = f"the process changed within the baseline, after {analysis.data.named(baseline.change_after)}"
        offers = remedies_of(one for one in analysis.notices if one.code == Codes.BASELINE_CHANGE)
        if not offers:
            return Doubt(
                cause, f"Use a baseline of {SHORT_BASELINE} good samples or more from one side of it."
            )
        return Doubt(cause, f"{offers[0].label}.", offers[0])
    if not unsafe:
        return _borrowed_signal(analysis, baseline)
    if len(baseline.data) < SHORT_BASELINE:
        return Doubt(
            unsafe[0].doubt, f"Use a baseline of {SHORT_BASELINE} samples or more, which can allow for that."
        )
    if not analysis.by_ranks and unsafe[0].spares_ranks:
        return Doubt(unsafe[0].doubt, f"{_RANKS.label}, and no other chart.", _RANKS)
    return Doubt(unsafe[0].doubt, "See the model checks.", next(iter(unsafe[0].remedies), None))


def _wander_doubt(analysis: Analysis, faults: Sequence[str]) -> Doubt:
    cause = "the baseline wanders, and the signals may be more of the same"
    if faults:
        named, s = analysis.data.named(*faults, most=3), "" if faults[1:] else "s"
        cause = f"the baseline wanders, and only {named} lie{s} far beyond that wander"
    return Doubt(cause, f"{FOLLOW.label}, if that is normal here.", FOLLOW)


def _borrowed_signal(analysis: Analysis, baseline: Baseline) -> Doubt | None:
    """A bad baseline sample pulls the model its way, so that good samples seem to have moved the other."""
    signalling = [result for result in analysis.results if result.signalled.any()]
    if not signalling or any(result.chart.learns for result in signalling):
        return None
    odd = [one for one in baseline.standing_out(by_ranks=analysis.by_ranks) if one not in analysis.kept]
    if not odd or (model := _model_without(analysis, odd)) is None:
        return None
    charts = (replace(one.calibrated, chart=replace(one.chart, model=model)) for one in signalling)
    monitored = analysis.adjusted.part(len(analysis.data) - len(analysis.monitored))
    if any(chart.start().feed(*monitored).signalled.any() for chart in charts):
        return None
    named, one = analysis.data.named(*odd, most=3), len(odd) == 1
    return Doubt(
        f"the signal comes from {named} of the baseline, which {'is' if one else 'are'} unlike the rest",
        f"Exclude {'it' if one else 'each'}, or keep it if it is good.",
        Remedy("exclude", odd[0], f"Exclude {analysis.data.named(odd[0])}"),
        Remedy(KEEP, odd[0], f"Keep {named}"),
    )


def _dwarfs_step(analysis: Analysis, baseline: Baseline) -> bool:
    """Whether the first signal lies far from both sides of the baseline's step, and so stands either way."""
    first = analysis.first_signal(analysis.earliest)
    if first is None or baseline.change_after is None:
        return False
    model = baseline.model
    signalled = model.readable(analysis.adjusted.samples[first : first + SAMPLES_WEIGHED])
    signalled = signalled.take(np.flatnonzero(model.usable(signalled)))
    if not len(signalled):
        return False
    sides = [
        np.median(own, axis=0)
        for own in np.split(baseline.scores, [baseline.data.position(baseline.change_after) + 1])
    ]
    later = np.median(family_of(model).scores(model, signalled), axis=0)
    return bool(
        min(np.linalg.norm(later - side) for side in sides) > _DWARFS * np.linalg.norm(sides[1] - sides[0])
    )


def stable_stretch(analysis: Analysis, charts: Sequence[str]) -> Remedy | None:
    """The longer side of a step within the baseline, if the curve and these charts would take it as one."""
    side, data = _longer_side(analysis), analysis.data
    if not side or _refitted(analysis, data.ids[side.start : side.stop], charts) is None:
        return None
    label = f"Take {data.named(data.ids[side[0]])} to {data.named(data.ids[side[-1]])} as the baseline"
    return Remedy(SPAN, (side.start + 1, side.stop), label)


def _longer_side(analysis: Analysis) -> range | None:
    """Of a step within the baseline, unless both sides are short."""
    baseline, span = analysis.baseline, analysis.baseline_span
    if baseline is None or baseline.change_after is None:
        return None
    split = analysis.data.position(baseline.change_after) + 1
    side = max(range(span.start, split), range(split, span.stop), key=len)
    return side if len(side) >= _SHORTEST_STRETCH else None


def can_exclude(analysis: Analysis, samples: Sequence[str]) -> bool:
    """Whether the baseline would still be accepted without these samples."""
    return _model_without(analysis, samples) is not None


def _model_without(analysis: Analysis, samples: Sequence[str]) -> Model | None:
    assert analysis.baseline is not None
    rest = [sample for sample in analysis.baseline.data.ids if sample not in samples]
    return _refitted(analysis, rest, [result.chart.name for result in analysis.results])


def _refitted(analysis: Analysis, ids: Sequence[str], charts: Sequence[str]) -> Model | None:
    """The model of only these baseline samples, unless the curve or these charts would refuse it."""
    baseline = analysis.baseline
    assert baseline is not None
    kept = baseline.data.take(np.flatnonzero(np.isin(baseline.data.ids, ids)))
    try:
        model = fitted_baseline(kept, baseline.options, {}).model
    except InputError:
        return None
    return None if any(chart_type(name).misfit(model) for name in charts) else model
