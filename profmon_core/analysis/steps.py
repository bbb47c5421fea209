"""From data and a plan to an analysis: get the model, set the limits, run the charts, gather the warnings."""

from dataclasses import replace

from profmon_core.adjusting import AdjustingStream, adjustments_of, with_adjustments
from profmon_core.analysis.doubts import stable_stretch
from profmon_core.analysis.result import Analysis
from profmon_core.analysis.settings import BaselineSettings, Plan
from profmon_core.baseline import Baseline
from profmon_core.charts.monitoring import Result
from profmon_core.families import family_of
from profmon_core.families.base.checks import Check
from profmon_core.families.base.column_order import aligned, renaming_notices
from profmon_core.problems import Codes
from profmon_core.profiles import Profiles, join_profiles
from profmon_core.rules import Rule, rules_carried_by
from profmon_core.runlength.engine import Engine


def analyse(data: Profiles, plan: Plan, engine: Engine | None = None) -> Analysis:
    settings, source, baseline, span = plan.settings, plan.source, None, range(0)
    own: tuple[Rule, ...]  # that come with the model. One of the same kind in the plan takes its place
    if isinstance(source, BaselineSettings):
        baseline, span = source.fit(data), source.span
        own = tuple(filter(None, [source.taught(data, baseline)]))
        model, settings = baseline.model, settings.changed(baseline=len(baseline.data))
    else:
        data, own = aligned(data, source), rules_carried_by(source)
        data = replace(data, notices=(*data.notices, *renaming_notices(data, source)))
        model = replace(source, x_names=data.x_names, y_names=data.y_names)  # results use the user's words
        model = with_adjustments(model, adjustments_of(source))
    adjusting, results = AdjustingStream(model), []
    monitored, reservations = adjusting.feed(data[span.stop :] if baseline else data)
    for chart in settings.calibrated_all(plan.charts_for(model), model, engine):
        charted = monitored
        if baseline and chart.chart.learns:
            starters = (
                baseline.data if adjusting.adjustments else data.take(baseline.positions_in(data, span))
            )
            charted = replace(join_profiles([starters, monitored]), notices=data.notices, marked=data.marked)
        lead = len(charted) - len(monitored)
        results.append(chart.start().feed(charted, {at + lead: one for at, one in reservations.items()}))
    rules = (*plan.rules, *(rule for rule in own if all(rule.name != given.name for given in plan.rules)))
    return analysis_of(data, tuple(results), baseline, span, plan.charts).held_to(rules)


def _given_model_checks(analysis: Analysis) -> tuple[Check, ...]:
    model, data = analysis.model, analysis.data
    if analysis.adjusts:
        data = analysis.lead.data.take(analysis.lead.positions)
    return tuple(filter(None, family_of(model).given_model_checks(model, data)))


def analysis_of(
    data: Profiles,
    results: tuple[Result, ...],
    baseline: Baseline | None,
    span: range,
    asked: tuple[str, ...] = (),
    resumed: int = 0,
) -> Analysis:
    """Charts that have been run, with the checks and warnings that go with them. `asked` are the user's."""
    model = results[0].chart.model
    family = family_of(model)
    analysis = Analysis(data, results, baseline, span, resumed=resumed)
    checks = baseline.checks if baseline else _given_model_checks(analysis)
    analysis = replace(analysis, checks=checks)
    found = [check.notice for check in checks if check.failed]
    if baseline is not None:
        offer = tuple(filter(None, [stable_stretch(analysis, asked)]))
        found = [
            replace(notice, remedies=offer) if notice.code == Codes.BASELINE_CHANGE else notice
            for notice in baseline.notices_for(by_ranks=analysis.by_ranks)
        ]
    if all(result.chart.learns for result in results):
        found = [notice for notice in found if notice.code != Codes.SHORT_BASELINE]
    found += [notice for result in results for notice in result.notices]
    read = model.readable(data).notices
    if any(notice.code == Codes.CUT_SHORT for notice in found):  # which says the same, and what was done
        read = tuple(notice for notice in read if notice.code != Codes.PARTIAL_SAMPLE)
    notices = tuple(dict.fromkeys([*read, *family.reading_notices(model, data), *found]))
    return replace(analysis, notices=notices)
