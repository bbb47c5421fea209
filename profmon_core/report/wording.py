"""Sentences about a model and its baseline, which the page, the report and the terminal share."""

import numpy as np

from profmon_core.analysis import Analysis
from profmon_core.baseline import Baseline
from profmon_core.models import LinearModel, LogisticModel, Model
from profmon_core.models.parameters import parameters_of
from profmon_core.problems import counted, listing


def model_facts(model: Model) -> str:
    """What the equations leave unsaid."""
    facts = _linear_facts(model) if isinstance(model, LinearModel) else _logistic_facts(model)
    if model.baseline is not None:
        facts.append(f"Estimated from {counted(model.baseline.samples, 'sample')}.")
    return " ".join(facts)


def _linear_facts(model: LinearModel) -> list[str]:
    values = [f"{x:g}".replace("-", "−") for x in np.unique(model.x[:, 0])]
    span = listing(values, 8) if len(values) <= 8 else f"{values[0]} to {values[-1]}"
    where = f", at {model.x_names[0]} = {span}"
    facts = [f"A sample has {counted(len(model.x), 'point')}{where if len(model.x_names) == 1 else ''}."]
    pairs = [
        f"{p.value:.2f} ({p.label.removeprefix('correlation of ')})"
        for p in parameters_of(model)
        if p.role == "correlation"
    ]
    remarks = {
        f"Correlation: {listing(pairs)}.": pairs,
        f"Points are weighted by {model.weighting}.": model.weighting,
        "The reference shape is the baseline's mean curve.": model.curve is not None,
        "The coefficients may vary between samples.": model.between is not None,
    }
    return facts + [remark for remark, holds in remarks.items() if holds]


def _logistic_facts(model: LogisticModel) -> list[str]:
    size = f"A sample has {counted(model.points, 'point')} of {counted(model.trials, 'trial')} each."
    if model.fixed_predictors:
        return [size, "The predictors are set, not random, so they are not watched."]
    spreads = np.sqrt(np.diag(model.predictor_covariance))
    return [size] + [
        f"“{name}” has mean {mean:.4g} and σ {spread:.3g}."
        for name, mean, spread in zip(model.x_names, model.predictor_mean, spreads, strict=True)
    ]


def baseline_span(analysis: Analysis) -> str:
    data, span = analysis.data, analysis.baseline_span
    ends = f"{data.sample_name} {data.ids[span.start]} to {data.sample_name} {data.ids[span.stop - 1]}"
    unused = f" Not used: the {counted(span.start, 'sample')} before it." if span.start else ""
    return f"The baseline runs from {ends}.{unused}"


def screening_summary(baseline: Baseline) -> str:
    if not baseline.screening:
        return "The baseline is too short to screen for outliers."
    rate = f"a clean baseline has a {100 * baseline.false_alarm_rate:g}% chance of any flag"
    flagged = [f"{baseline.data.sample_name} {sample} ({what})" for sample, what in baseline.flagged.items()]
    found = f"Flagged: {listing(flagged, 12)}." if flagged else "None is flagged."
    return f"Each sample's coefficients and scatter are tested against the others'; {rate}. {found}"
