"""A GLM from baseline samples."""

from dataclasses import dataclass, replace

import numpy as np

from profmon_core.curves.log_x import on_scale
from profmon_core.families.base.baseline_record import MOST_RECORDED, BaselineRecord
from profmon_core.families.base.model import BaselineSize
from profmon_core.families.base.sample_designs import typical_sample
from profmon_core.families.base.shared_options import BetweenSamples, LogX, Serial
from profmon_core.families.base.single_sample import with_allowances
from profmon_core.families.glm.dispersion import Glm, with_dispersion
from profmon_core.families.glm.single_sample import GlmTests
from profmon_core.problems import InputError, listing
from profmon_core.profiles import Profiles
from profmon_core.settings import setting


@dataclass(frozen=True)
class GlmOptions(Serial, BetweenSamples, LogX):
    fixed_predictors: bool | None = setting(
        None,
        "Predictors",
        "Those that you set are not watched for a change",
        choices={None: "Tell from the data", False: "Random, and watched too", True: "Set by me"},
        ignorable=True,
    )

    def are_set(self, share: float) -> bool:
        """`share` of the samples have the same x. Unless told, half of them is enough."""
        return share >= 0.5 if self.fixed_predictors is None else self.fixed_predictors


def estimate_glm(model_type: type[Glm], data: Profiles, options: GlmOptions) -> Glm:
    """One fit to all points."""
    events, sizes, poisson = data.y.sum(), data.denominators, model_type.distribution.poisson
    if events == 0 or (events == sizes.sum() and not poisson):
        found = "Every count in the baseline is 0"
        found = found if poisson else f"{'Every' if events else 'No'} outcome in the baseline is an event"
        raise InputError(
            f"{found}, so no curve can be fitted. Use more baseline samples, or type in a model."
        )
    (position, share), x = typical_sample(data), on_scale(data.x, options.log_x)
    model = model_type(
        np.zeros(x.shape[1] + 1),
        x.mean(axis=0),
        np.atleast_2d(np.cov(x.T)),
        points=int(np.median(data.sizes)),
        trials=usual_size(data),
        x_names=data.x_names,
        y_names=data.y_names,
        event=data.event,
        baseline=BaselineSize(len(data), len(x)),
        log_x=options.log_x,
        exposure_column=data.exposure_name,
    )
    fit = model.distribution.fit(model.standard_points(data).values[0])
    if fit.penalised:
        raise InputError(
            f"The baseline has too few events, or a threshold in {listing(data.x_names)} separates the "
            "events from the rest perfectly, so the curve would be infinitely steep. Use more baseline "
            "samples, or type in a model."
        )
    model = replace(model, coefficients=model.raw(fit.estimate))
    model = with_dispersion(model, data) if options.between_samples or options.serial else model
    model = model.with_set_points(data[position].x) if options.are_set(share) else model
    scores = model.scores(data)
    record = BaselineRecord.of(scores, scores[:, : len(fit.estimate)] if options.serial else None)
    tests = GlmTests(replace(model, record=record), data[-MOST_RECORDED:])
    return replace(model, record=with_allowances(record, tests))


def usual_size(data: Profiles) -> float:
    """Of a point."""
    mean = float(data.denominators.mean())
    return float(f"{mean:.6g}") if data.trials is None else max(round(mean), 1)
