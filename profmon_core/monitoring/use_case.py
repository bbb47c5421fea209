"""From data and options to a result: read, settle the model, plan each group, and analyse it."""

import glob
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self

from profmon_core.adjusting import adjusting_options
from profmon_core.analysis import Analysis, BaselineSettings, Plan, analyse
from profmon_core.analysis.groups import for_each_group, with_own_baseline, worst_first
from profmon_core.analysis.status import status_of
from profmon_core.disk import expanded
from profmon_core.families import Model, family_of, read_model
from profmon_core.families.registry import baseline_options, options_of
from profmon_core.kernels.compiling import small_work_uncompiled
from profmon_core.monitoring.inputs import Origin, check_named, read_data
from profmon_core.monitoring.options import MonitorFlags
from profmon_core.monitoring.outputs import REPORT, Output, group_paths
from profmon_core.monitoring.results import GroupedResult, MonitorResult
from profmon_core.monitoring.spelling import Spelling
from profmon_core.problems import InputError, counted
from profmon_core.profiles import Profiles
from profmon_core.reading.formats.bundles import read_file
from profmon_core.reading.names import matches
from profmon_core.rules import required_rules
from profmon_core.rules.taught import ResultColumn
from profmon_core.runlength.engine import Engine
from profmon_core.specification import Requirements, read_requirements


class Task(NamedTuple):
    """What to do with one group, or with data that have none."""

    data: Profiles
    plan: Plan
    kept: Collection[str] = ()  # flagged baseline samples that the user knows to be good
    at: str | None = None  # the sample to diagnose at

    def done(self, engine: Engine) -> Analysis:
        """Diagnosed already, so that showing it is quick and its last bits do not depend on who looks."""
        analysis = analyse(self.data, self.plan, engine).keeping(self.kept).looking_at(self.at)
        _ = analysis.hindsight, analysis.diagnosis, analysis.judgements, status_of(analysis)
        return analysis


def analyse_groups(
    groups: Mapping[str, Profiles], task_for: Callable[[str, Profiles], Task], engine: Engine
) -> dict[str, Analysis | InputError]:
    """The worst comes first."""
    engines = dict(zip(groups, engine.shares([1] * len(groups)), strict=True))
    return worst_first(for_each_group(groups, lambda value, own: task_for(value, own).done(engines[value])))


@dataclass(frozen=True)
class MonitorRequest:
    """Data that have been read, and what is asked of them. Reading is quick, and `run` may be slow."""

    data: Profiles
    origin: Origin
    asked: MonitorFlags
    spelling: Spelling
    known: Model | None  # where each group has a model of its own, one of those

    @classmethod
    def read(cls, data: Any, asked: MonitorFlags, spelling: Spelling) -> Self:
        columns, fitting = asked.columns, asked.fitting
        by_position = asked.baseline is not None or fitting.names_samples
        if asked.model is not None and (by_position or columns.baseline_column):
            raise _no_one_source(spelling)
        if asked.model is not None and (columns.fault_column or fitting.good is not None):
            raise InputError(
                f"{spelling.option('fault_column')} teaches from a baseline, and a model brings the faults "
                f"that it was taught. Leave out that and {spelling.option('good')}, or use "
                f"{spelling.option('baseline', 'N')}."
            )
        if columns.baseline_column and by_position:
            raise InputError("Give the baseline by a column or in another way, and not by both.")
        grouped = columns.by or (isinstance(data, Profiles) and data.by)
        model = (_model_of_a_group(asked.model) if grouped else None) or asked.model
        known = None if model is None else _given_model(model, asked, spelling)
        profiles, origin = read_data(data, columns.options(fitting), known)
        others = [one for one in (asked.model, *(asked.spec or ())) if isinstance(one, Path)]
        return cls(profiles, replace(origin, paths=(*origin.paths, *others)), asked, spelling, known)

    @small_work_uncompiled()
    def run(self, engine: Engine, *, may_wait: bool = False) -> MonitorResult | GroupedResult:
        """A monitor that is to be saved `may_wait` for its first sample: all the data may be its baseline."""
        asked, data, groups = self.asked, self.data, self.data.groups
        self._check(groups)
        rules = required_rules(self._requirements())
        settings = asked.charting.settings(runs=asked.effort.runs, seed=asked.effort.seed)

        def task(value: str | None, own: Profiles) -> Task:
            own, source = self._source(value, own, groups, may_wait)
            at = asked.at if value is None or asked.at in own.ids else None
            return Task(own, Plan(source, asked.charting.names, settings, rules=rules), asked.keep or (), at)

        def result(analysis: Analysis, origin: Origin) -> MonitorResult:
            span_named = asked.baseline is not None and not data.marked
            return MonitorResult(analysis, settings, origin, span_named)

        if data.by is None:
            return result(task(None, data).done(engine), self.origin)
        return GroupedResult.of(data.by, analyse_groups(groups, task, engine), self.origin, result, groups)

    @cached_property
    def _results(self) -> ResultColumn | None:
        return self.asked.fitting.results(self.data, self.asked.columns.fault_column)

    def _check(self, groups: dict[str, Profiles]) -> None:
        """Refuses what it can before the long work."""
        asked, fitting, spell = self.asked, self.asked.fitting, self.spelling.option
        named = asked.baseline is not None or fitting.baseline_dates or asked.columns.baseline_column
        if self.known is None and not (named or (self.data.marked and not fitting.names_samples)):
            raise _no_one_source(self.spelling)
        _ = self._results
        Output(asked.report, REPORT, self.origin.paths, groups)
        if asked.keep and self.known:
            raise InputError(
                f"{spell('keep')} names samples of a baseline. Leave it out, or use {spell('baseline', 'N')}."
            )
        check_named([asked.at, *fitting.excluded], groups)
        check_named([*(asked.keep or ())], groups or {"": self.data})

    def _requirements(self) -> Requirements:
        requirements = Requirements.joined(
            read_requirements(read_file(one), one.name) if isinstance(one, Path) else one
            for one in self.asked.spec or ()
        )
        requirements.check(self.data)
        return requirements

    def _source(
        self, value: str | None, own: Profiles, groups: dict[str, Profiles], may_wait: bool
    ) -> tuple[Profiles, Model | BaselineSettings]:
        asked = self.asked
        if value is not None and isinstance(asked.model, Path) and _model_of_a_group(asked.model):
            return own, _given_model(group_paths(asked.model, groups)[value], asked, self.spelling)
        if self.known:
            return own, self.known
        source = asked.fitting.settings(own, asked.baseline, partly=bool(groups), results=self._results)
        if asked.baseline is not None:
            own, source = with_own_baseline(own, source, groups, monitored=not may_wait)
        if source.stop == len(own) and not may_wait:
            taken = "ends at the last sample" if source.start else f"takes all {counted(len(own), 'sample')}"
            raise InputError(
                f"The baseline {taken}, so none is left to monitor. Choose a shorter one, or check this one "
                f"with {self.spelling.fit_call}."
            )
        return own, source


def _no_one_source(spelling: Spelling) -> InputError:
    model, baseline = spelling.option("model", "MODEL.json"), spelling.option("baseline", "N")
    return InputError(f"Give either {model}, or {baseline} to estimate it from the first N samples.")


def _model_of_a_group(given: Path | Model | None) -> Path | None:
    """Where `profmon fit` wrote a model for each group in place of this file, one of those."""
    if not isinstance(given, Path) or (path := expanded(given)).exists():
        return None
    return min(path.parent.glob(f"{glob.escape(path.stem)}-*{path.suffix}"), default=None)


def _given_model(given: Path | Model, asked: MonitorFlags, spelling: Spelling) -> Model:
    """The model decides how it is fitted, so an option that says otherwise is refused, not ignored."""
    model, where = (read_model(given), f" in “{given}”") if isinstance(given, Path) else (given, "")
    declared, fitting = baseline_options(), asked.fitting
    has = {name: one.default for name, one in declared.items()} | options_of(model) | adjusting_options(model)
    has |= {"weights": model.weights_column} if model.weights_column else {}
    said = dict(fitting.given)
    if "adjust_for" in said:  # in any order, and spelt as loosely as when the model was fitted
        meant = {next(iter(matches(one, has["adjust_for"])), one) for one in fitting.conditions}
        said["adjust_for"] = has["adjust_for"] if meant == {*has["adjust_for"]} else tuple(meant)
    conflicts = [name for name, one in said.items() if one != has[name] and not declared[name].ignorable]
    for name in [*conflicts, *(["exclude"] if fitting.exclude else [])]:
        raise InputError(
            f"{spelling.option(name)} does not agree with the model{where}. Leave it out, or use "
            f"{spelling.option('baseline', 'N')}."
        )
    return family_of(model).with_options(model, fitting.given).carrying(model.carried)
