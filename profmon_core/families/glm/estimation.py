"""A logistic model from baseline samples."""

from dataclasses import dataclass, replace

import numpy as np

from profmon_core.families.glm.model import LogisticModel
from profmon_core.families.model import BaselineSize
from profmon_core.families.sample_designs import typical_sample
from profmon_core.kernels.logistic_fit import fit_points
from profmon_core.problems import InputError, listing
from profmon_core.profiles import Profiles
from profmon_core.settings import HasSettings, setting


@dataclass(frozen=True)
class LogisticOptions(HasSettings):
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


def estimate_logistic(data: Profiles, options: LogisticOptions) -> LogisticModel:
    """One fit to all points."""
    assert data.trials is not None
    events = data.y.sum()
    if events in (0, data.trials.sum()):
        raise InputError(
            f"{'No' if events == 0 else 'Every'} outcome in the baseline is an event, so no curve can be "
            "fitted. Use more baseline samples, or type in a model."
        )
    position, share = typical_sample(data)
    model = LogisticModel(
        np.zeros(data.x.shape[1] + 1),
        data.x.mean(axis=0),
        np.atleast_2d(np.cov(data.x.T)),
        points=int(np.median(data.sizes)),
        trials=max(round(data.trials.mean()), 1),
        x_names=data.x_names,
        y_names=data.y_names,
        event=data.event,
        baseline=BaselineSize(len(data), len(data.x)),
    )
    fit = fit_points(model.standard_points(data).values[0])
    if fit.penalised:
        raise InputError(
            f"In the baseline, {listing(data.x_names)} separates the events from the rest perfectly, so the "
            "curve would be infinitely steep. Use more baseline samples, or type in a model."
        )
    model = replace(model, coefficients=model.raw(fit.estimate))
    return model.with_set_points(data[position].x) if options.are_set(share) else model
