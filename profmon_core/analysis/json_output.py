"""Results as the plain JSON that scripts rely on."""

from collections.abc import Iterable
from itertools import compress
from typing import Any

from profmon_core.analysis.account import Account, account_of
from profmon_core.analysis.result import Analysis
from profmon_core.analysis.verdict import Verdict, verdict_of
from profmon_core.baseline import Baseline
from profmon_core.charts.monitoring import CalibratedChart
from profmon_core.diagnosis import Diagnosis
from profmon_core.diagnosis.changes import Change
from profmon_core.families.model_files import whole_model_dict
from profmon_core.problems import Notice
from profmon_core.rules.taught import taught_among, taught_json
from profmon_core.runlength.simulation import RunLengths

Json = dict[str, Any]


def warnings_json(notices: Iterable[Notice]) -> list[Json]:
    return [{"code": notice.code, "message": notice.message} for notice in notices]


def bounds_json(calibrated: CalibratedChart) -> Json:
    intervals = calibrated.limits.intervals
    warning = {} if intervals is None else {"warning": intervals.warning}
    return {name: bounds._asdict() | warning for name, bounds in calibrated.bounds.items()}


def _movements_json(change: Change) -> list[Json]:
    return [
        {"parameter": one.parameter.key, "before": float(one.before), "after": float(one.after)}
        | {"range": one.range and [float(end) for end in one.range], "rate": one.rate and float(one.rate)}
        for one in change.movements
    ]


def diagnosis_json(diagnosis: Diagnosis | None, analysis: Analysis) -> Json | None:
    if diagnosis is None:
        return None
    return {
        "at": diagnosis.at,
        "change_after": diagnosis.change_after,
        "pattern": diagnosis.pattern,
        "ended_after": diagnosis.ended_after,
        "confidence_set": diagnosis.confidence_set,
        "lr": diagnosis.lr,
        "parts": diagnosis.parts,
        "moved": diagnosis.moved,
        "perhaps": diagnosis.perhaps,
        "coincides": [one.label for one in analysis.coincidences(diagnosis)],
        "movements": _movements_json(diagnosis.change),
        "other_changes": [
            {
                "pattern": one.pattern,
                "first": diagnosis.data.ids[one.positions[0]],
                "last": diagnosis.data.ids[one.last],
                "movements": _movements_json(one),
            }
            for one in diagnosis.changes
            if one is not diagnosis.change
        ],
    } | ({"where": diagnosis.where} if analysis.lead.chart.finds_odd_samples else {})


def _hindsight_json(analysis: Analysis, account: Account | None) -> Json | None:
    """Where its own change is only a passing signal, `coincides` is of the verdict's lasting change."""
    content, hindsight = diagnosis_json(analysis.hindsight, analysis), analysis.hindsight
    if content is None or hindsight is None or account is None:
        return content
    story, own = account.story, hindsight.change
    lasting = [one for one in story.shown if not story.is_alone(one)]
    if not lasting or (own.is_clear and not hindsight.is_alone(own)):
        return content
    told = story.subject if story.subject in lasting else lasting[-1]
    return content | {"coincides": [one.label for one in analysis.coincidences(story.diagnosis, told)]}


def monitor_json(analysis: Analysis, verdict: Verdict | None = None) -> Json:
    """A saved monitor gives its own `verdict`."""
    result, verdict, account = analysis.lead, verdict or verdict_of(analysis), account_of(analysis)
    changes = account.story.lasting if account else []
    content: Json = {
        "chart": result.chart.name,
        "headline": verdict.headline,
        "verdict": str(verdict),
        "state": verdict.state,
        "now": account and account.present,
        "changes": [{"from": one.first, "to": one.last, "pattern": one.pattern} for one in changes],
        "samples": result.samples,
        "statistics": {name: values.tolist() for name, values in result.statistics.items()},
        "limits": bounds_json(result.calibrated),
        "components": {name: values.tolist() for name, values in result.components.items()},
        "signals": result.signals,
        "diagnosis": diagnosis_json(analysis.diagnosis, analysis),
        "hindsight": _hindsight_json(analysis, account),
        "forecast": analysis.wear.forecast and analysis.wear.forecast.as_json(),
        "judgements": analysis.judgements.as_json(),
        "model": whole_model_dict(analysis.model),
        "parameters": analysis.model.named_values(),
        "warnings": warnings_json(analysis.notices),
    }
    if (times := result.data.times) is not None:
        content["times"] = [times[position] for position in result.positions]
    if result.chart.labels_signals:
        content["labels"] = [label or None for label in result.labels]
    if result.chart.mark:
        content["marked"] = list(compress(result.samples, result.marked))
    if result.next_interval is not None:
        content["next_interval"] = result.next_interval
    return content | taught_json(taught_among(analysis.rules))


def fit_json(baseline: Baseline, notices: tuple[Notice, ...]) -> Json:
    return {
        "model": whole_model_dict(baseline.model),
        "parameters": baseline.model.named_values(),
        "flagged": list(baseline.flagged),
        "change_after": baseline.change_after,
        "excluded": baseline.excluded,
        "warnings": warnings_json(notices),
    }


def limit_json(calibrated: CalibratedChart) -> Json:
    limits = calibrated.limits
    return {
        "limits": bounds_json(calibrated),
        "values": list(limits.values),
        "arl0": limits.arl0,
        "se": limits.se,
        "method": limits.method,
    }


def arl_json(lengths: RunLengths, steady: RunLengths | None) -> Json:
    """`steady` holds the runs that give the time to signal, with variable intervals."""
    content: Json = {
        "arl": lengths.arl,
        "se": lengths.se,
        "sdrl": lengths.sdrl,
        "median": lengths.quantile(0.5),
        "runs": lengths.runs,
        "seconds": lengths.seconds,
        "capped": lengths.capped,
        "lower_bound": lengths.is_lower_bound,
    }
    if steady is not None and (timing := steady.time_to_signal) is not None:
        content |= {"ats": timing.mean, "ats_se": timing.se, "ats_fixed": timing.fixed}
    return content
