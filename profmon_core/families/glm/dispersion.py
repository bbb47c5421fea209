"""How much more a baseline varies than its distribution allows: at each point, and from sample to sample."""

from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.deferred import optimize
from profmon_core.families.base.between_samples import check_varying_count, excess_covariance
from profmon_core.families.glm.model import GlmModel
from profmon_core.families.glm.regression import steadied
from profmon_core.profiles import Profiles

Glm = TypeVar("Glm", bound=GlmModel)

_LEAST_VARIANCE = 0.5  # of a point's count; below it, one event is a wild residual
_MOST_CORRELATION = 0.9
_PRECISE = 0.5  # the error variance of an own fit that is nearly normal
_VAGUEST = 10  # times the median error variance; vaguer samples would drown the rest


class PointScatter(NamedTuple):
    """For the points that can show it, about their own samples' fits."""

    residuals: Floats  # in the distribution's σ
    freedoms: Floats  # 1 less the leverage
    clustering: Floats
    variances: Floats


def point_scatter(model: GlmModel, data: Profiles) -> PointScatter:
    """`model` has no overdispersion."""
    distribution, parts = model.distribution, []
    for points in model.sample_points(data):
        fit, columns = distribution.fit(points), np.vstack([np.ones(points.shape[1]), points[:-2]])
        rates, sizes = distribution.rate(fit.estimate @ columns), points[-1]
        variances = sizes * distribution.variance(rates) + 1e-300
        leverages = variances * (np.linalg.solve(steadied(fit.information), columns) * columns).sum(axis=0)
        residuals = (points[-2] - sizes * rates) / np.sqrt(variances)
        parts.append([residuals, 1 - leverages, distribution.clustering(rates, sizes), variances])
    found = PointScatter(*np.hstack(parts))
    kept = (found.variances >= _LEAST_VARIANCE) & (found.freedoms > 1e-6)
    return PointScatter(*(part[kept] for part in found))


def sample_estimates(model: GlmModel, data: Profiles) -> tuple[Floats, Floats]:
    """Each sample's standard coefficients, and their covariance. Sparse samples get one Newton step each."""
    samples, usual = model.sample_points(data), model.standard_coefficients
    fits = [model.distribution.fit(points) for points in samples]
    within = np.linalg.inv([steadied(fit.information) for fit in fits])
    if np.median(np.trace(within, axis1=1, axis2=2)) < _PRECISE:
        return np.array([fit.estimate for fit in fits]), within
    scores, informations = zip(*(model.distribution.score(points, usual) for points in samples), strict=True)
    within = np.linalg.inv([steadied(information) for information in informations])
    return usual + (within @ np.array(scores)[:, :, None])[:, :, 0], within


def with_dispersion(model: Glm, data: Profiles) -> Glm:
    check_varying_count(len(data))
    model = replace(
        model, overdispersion=_overdispersion(point_scatter(model, data), model.distribution.poisson)
    )
    estimates, within = sample_estimates(model, data)
    vagueness = np.trace(within, axis1=1, axis2=2)
    telling = vagueness <= _VAGUEST * np.median(vagueness)
    between = excess_covariance(np.cov(estimates[telling].T), within[telling].mean(axis=0))
    return replace(model, between=(between + between.T) / 2)


def _overdispersion(scatter: PointScatter, poisson: bool) -> float:
    """The ρ that brings Pearson's χ² down to its degrees of freedom."""

    def excess(rho: float) -> float:
        return float((scatter.residuals**2 / (1 + rho * scatter.clustering) - scatter.freedoms).sum())

    most = 100.0 if poisson else _MOST_CORRELATION
    return 0.0 if excess(0) <= 0 else most if excess(most) >= 0 else float(optimize.brentq(excess, 0, most))
