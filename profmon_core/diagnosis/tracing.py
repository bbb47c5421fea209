"""From a chart's result to the changes behind its signals."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from profmon_core.adjusting import follows
from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.charts.base import Chart
from profmon_core.charts.monitoring import Result
from profmon_core.diagnosis.changes import Change, Start
from profmon_core.diagnosis.episodes import Episode
from profmon_core.diagnosis.patterns import PatternFit, confidence_set, fit_patterns
from profmon_core.diagnosis.returns import held_to_the_chart
from profmon_core.diagnosis.sudden import as_followed, runs_of_signals
from profmon_core.families import Model, family_of
from profmon_core.families.base.change_search import Search
from profmon_core.families.base.serial import samples_for_one

_LEVEL = 0.9
_LEVEL_OF_ONE = 0.999  # a signal picks out runs whose last sample looks more unusual than it is
_CREDIBLE = 0.02  # the least chance of a start that the likelihood ratio may choose
_DOUBTFUL_CAUSE = 0.2
_FADING, _UNFADED = 10, 0.8  # samples, and the share of the statistic that is left
_MOST_CHANGES = 6  # the latest that are looked into


class Trace(NamedTuple):
    changes: tuple[Change, ...]
    main: Change
    search: Search  # for a step, in the samples up to the main change's last
    splits: Ints  # the search's, as positions
    model: Model  # the process before the change
    step_parts: Callable[[], dict[str, float]]
    untraced: tuple[Change, ...]


class Tracer:
    """Its samples are the usable ones up to `position`, and are counted among themselves."""

    def __init__(self, result: Result, position: int) -> None:
        self._result, self._model, self._family = result, result.chart.model, family_of(result.chart.model)
        self._used = np.setdiff1d(np.arange(position + 1), result.skipped, assume_unique=True)
        self._lead_in = int(np.searchsorted(self._used, result.positions[0]))
        self._signalled = result.signalled[result.positions <= position]
        self._is_sudden = follows(self._model) and not self._lead_in and bool(self._signalled.any())

    def trace(self, about: int | None) -> Trace:
        """The main change is the one behind the signal at the position `about`, or else the latest."""
        own = None if about is None else int(np.searchsorted(self._used, about)) - self._lead_in
        fits = self._fits(own)
        main = next((fit for fit in fits[::-1] if own is not None and fit.explains(own)), None)
        main = main or max(fits, key=lambda fit: (int(fit.episode.stop), int(fit.episode.start)))
        changes: list[Change] = []
        from_model: list[Change] = []
        passed_over = [fit for fit in fits[:-_MOST_CHANGES] if fit is not main]
        for fit in (fit for i, fit in enumerate(fits) if fit is main or i >= len(fits) - _MOST_CHANGES):
            change, search, kept = self._change(fit, fits, whole=fit is main)
            earlier = next((one for one in from_model[::-1] if one.last >= change.start.split), None)
            from_model += [change] * (change.pattern != "isolated")
            if earlier is None:
                changes.append(change)
            else:
                restated = change.after(earlier)
                if fit is not main and changes[-1].is_like(restated):
                    changes[-1] = changes[-1].going_on_as(restated)
                else:
                    changes.append(restated if restated.movements else change)
            if fit is main:
                before = search.model_before(int(np.searchsorted(self._used[kept], change.positions[0])))
                parts = partial(self._step_parts, change, search, kept)
                place, found = len(changes) - 1, (search, self._splits(kept[search.splits]), before, parts)
        stretches = self._stretches(passed_over, fits)
        if self._is_sudden:
            changes, stretches = (
                [as_followed(one, self._result, self._used) for one in own] for own in (changes, stretches)
            )
        since = -1 if about is None else changes[place].start.split  # earlier signals have been dealt with
        told, untraced = (tuple(one for one in own if one.last >= since) for own in (changes, stretches))
        return Trace(told, changes[place], *found, untraced)

    def _stretches(self, passed_over: list[PatternFit], fits: list[PatternFit]) -> list[Change]:
        """When the process was off in the changes that are not looked into. Those that touch are one."""
        groups: list[tuple[PatternFit, int]] = []  # the first of each, and where the last stops
        for fit in (fit for fit in passed_over if fit.is_clear):
            if groups and fit.episode.start <= groups[-1][1]:
                groups[-1] = groups[-1][0], max(groups[-1][1], int(fit.episode.stop))
            else:
                groups.append((fit, int(fit.episode.stop)))
        stretches = []
        for fit, stop in groups:
            first = int(fit.episode.start) + self._lead_in
            if len(positions := self._used[first : stop + self._lead_in]) > 1:
                came_back = not (_is_followed(stop, fits) or self._stays_out(stop))
                start, shares = self._start(fit, first), np.ones(len(positions))
                stretch = Change(
                    start, positions, shares, (), lasts=0.0, came_back=came_back, is_traced=False
                )
                stretches.append(replace(stretch, pattern="ended") if came_back else stretch)
        return stretches

    def _step_parts(self, change: Change, search: Search, kept: Ints) -> dict[str, float]:
        """The papers' likelihood ratio, from all the samples. A search with a window may not reach back."""
        first = int(np.searchsorted(self._used, change.positions[0]))
        if (
            len(kept) < len(self._used)
            and first in (whole := self._search(np.arange(len(self._used)))).splits
        ):
            search, kept = whole, np.arange(len(self._used))
        place = np.abs(kept[search.splits] - first).argmin()
        return {key: float(curve[place]) for key, curve in search.parts.items()}

    def _search(self, kept: Ints) -> Search:
        samples = self._result.data.take(self._used[kept])
        return self._family.search(self._model, samples, learnt=self._result.chart.learns)

    def _ratios(self, search: Search, kept: Ints) -> Floats:
        total = np.sum(list(search.parts.values()), axis=0)
        return np.where(kept[search.splits] >= self._lead_in, total, -np.inf)

    def _splits(self, firsts: Ints) -> Ints:
        return np.append(-1, self._used)[firsts]

    def _fits(self, about: int | None) -> list[PatternFit]:
        model, size = self._model, self._model.baseline and self._model.baseline.samples
        if self._result.chart.learns:  # all that came before the first change is the baseline
            first = int(self._signalled.argmax()) if self._signalled.any() else len(self._signalled) - 1
            search = self._search(kept := np.arange(self._lead_in + first + 1))
            size = int(search.splits[_best(self._ratios(search, kept))])
            model = search.model_before(size)
        course = self._family.course(model, self._result.data.take(self._used[self._lead_in :]))
        if course is None:
            return [self._plain_step()]
        if self._is_sudden:
            return runs_of_signals(self._result, self._signalled, course.scores)
        if model.serial is not None:
            course = course._replace(samples_for_one=samples_for_one(float(model.serial.max())))
            size = size and max(round(size / course.samples_for_one), 1)
        latest = last_run(self._signalled, self._result.chart)
        wanted = [latest] if self._signalled[-1] or not self._signalled.any() else []
        wanted = [*([] if about is None else [about]), *wanted]
        fits = fit_patterns(course, self._signalled, wanted, size)
        fits = fits or fit_patterns(course, self._signalled, [latest], size)
        return held_to_the_chart(fits, course.scores, self._result)

    def _plain_step(self) -> PatternFit:
        """For a family that tells no patterns: the splits within its margin count alike."""
        search = self._search(kept := np.arange(len(self._used)))
        ratios, starts = self._ratios(search, kept), np.zeros(len(self._signalled))
        plausible = search.splits[ratios >= ratios.max() - self._family.margin(self._model)]
        starts[plausible - self._lead_in] = 1 / len(plausible)
        first = search.splits[_best(ratios)] - self._lead_in
        return PatternFit(Episode(*np.array([first, first, len(starts)])), None, {}, starts, 1.0, {}, True)

    def _change(self, fit: PatternFit, fits: list[PatternFit], *, whole: bool) -> tuple[Change, Search, Ints]:
        """With its search, and the samples of that: its own, after the calm ones if `whole` or needed."""
        episode, lead_in = fit.episode, self._lead_in
        first, stop = int(episode.start) + lead_in, int(episode.stop) + lead_in
        own: Flags = np.arange(stop) >= (0 if whole or self._result.chart.learns else first)
        for other in (other.episode for other in fits if other is not fit):
            if not other.start <= episode.start < episode.stop <= other.stop:
                own[other.start + lead_in : other.stop + lead_in] = False
            else:  # one odd sample within it
                own[other.start + lead_in : first] = False
        own[first] = True
        search = self._search(kept := np.flatnonzero(own))
        if episode.full == episode.start and stop == len(self._used):
            step = int(kept[search.splits[_best(self._ratios(search, kept))]])
            if fit.starts[step - lead_in] >= _CREDIBLE:  # the papers' estimate, where it is a credible one
                first, episode = step, Episode(*np.array([step, step, stop]) - lead_in)
        split = int(np.searchsorted(kept, first))
        shares = episode.shares()[kept[split:] - first]
        movements = search.drifted(split, shares) if shares[0] < 1 else search.movements(split)
        followed = _is_followed(int(episode.stop), fits)
        stays_out = not followed and self._stays_out(int(episode.stop))
        change = Change(
            self._start(fit, first),
            self._used[kept[split:]],
            shares,
            tuple(one for one in movements if one.is_sure),
            None if stays_out else fit.pattern,
            fit.odds,
            fit.lasts,
            stop < len(self._used) and not (followed or stays_out),
            _rival_cause(fit.causes, {one.parameter.key for one in movements}),
            fit.is_clear,
            fair_movements=tuple(one for one in movements if not one.is_sure),
        )
        return change, search, kept

    def _stays_out(self, stop: int) -> bool:
        """Whether the chart denies that the process came back here. Its memory of a change would fade."""
        later, (name, bounds) = stop + _FADING, next(iter(self._result.calibrated.bounds.items()))
        if later >= len(self._signalled) or bounds.lower is not None:
            return False
        values = self._result.statistics[name]
        return bool(
            self._signalled[stop:later].all() and values[stop + 1 : later].min() >= _UNFADED * values[stop]
        )

    def _start(self, fit: PatternFit, first: int) -> Start:
        own = first - self._lead_in
        plausible = np.union1d(confidence_set(fit.starts, _LEVEL), [own])
        if len(plausible) == 1 and fit.starts[own] < _LEVEL_OF_ONE:
            neighbours = [one for one in (own - 1, own + 1) if 0 <= one < len(fit.starts)]
            plausible = np.union1d(plausible, [max(neighbours, key=fit.starts.__getitem__, default=own)])
        others = plausible[plausible != own]
        splits = self._splits(np.arange(len(fit.starts)) + self._lead_in)
        runner_up = int(splits[others[fit.starts[others].argmax()]]) if len(others) else None
        return Start(int(splits[own]), splits[plausible], float(fit.starts[own]), runner_up)


def last_run(signalled: Flags, chart: Chart) -> int:
    """The latest signal that is not the chart's memory of the one before; or else the last sample."""
    fresh = np.flatnonzero(signalled & ~(np.r_[False, signalled[:-1]] & chart.remembers))
    return int(fresh[-1]) if len(fresh) else len(signalled) - 1


def _is_followed(stop: int, fits: list[PatternFit]) -> bool:
    return any(other.episode.start <= stop < other.episode.stop for other in fits)


def _best(ratios: Floats) -> int:
    """An absurd reading swamps every split before it alike, and the last of those is the change."""
    rounding = 1e-12 * ratios.max()
    return int(ratios.argmax() if rounding < 1 else np.flatnonzero(ratios >= ratios.max() - rounding)[-1])


def _rival_cause(causes: dict[str, float], moved: set[str]) -> str | None:
    others = {key: chance for key, chance in causes.items() if key not in moved}
    return max(others, key=others.__getitem__) if sum(others.values()) > _DOUBTFUL_CAUSE else None
