"""Samples in the units of their in-control model, where every chart's limit holds for any design."""

from dataclasses import dataclass

import numpy as np

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.kernels.scores import all_with_freedom
from profmon_core.models.blocks import Points, Summaries
from profmon_core.models.linear import LinearModel
from profmon_core.models.logistic import LogisticModel
from profmon_core.models.sample_fits import SampleDesigns
from profmon_core.profiles import Profiles

_FARTHEST = 1e50  # in σ; keeps squares and their products finite


def _designs(model: LinearModel | LogisticModel, data: Profiles) -> SampleDesigns:
    if isinstance(model, LogisticModel):
        columns = np.column_stack([np.ones(len(data.x)), model.standard_x(data.x)])
        return SampleDesigns(columns, data.offsets, columns.shape[1])
    columns = model.orthonormal(data.x) * model.root_weights(data.x, data.weights)[:, None]
    return SampleDesigns(columns, data.offsets, columns.shape[1] + 1)


def usable_samples(model: LinearModel | LogisticModel, data: Profiles) -> Flags:
    """Which samples have enough distinct points for a fit of their own."""
    return _designs(model, data).usable


def standard_residuals(model: LinearModel, data: Profiles) -> Floats:
    """Z: each point's departure from the model, as independent N(0, 1) values in control."""
    weighted = (data.y - model.mean(data.x)) * model.root_weights(data.x, data.weights)[:, None]
    return np.clip(weighted @ np.linalg.inv(model.scatter_factor).T, -_FARTHEST, _FARTHEST)


@dataclass(frozen=True, eq=False)
class SampleFits:
    """Usable linear samples, each fitted on its own, in units of the model's within-sample scatter."""

    model: LinearModel
    designs: SampleDesigns
    u: Floats  # samples × q × p
    s: Floats  # samples × p × p
    residuals: Floats  # points × p, about each sample's own fit

    @property
    def freedoms(self) -> Ints:
        return np.diff(self.designs.offsets) - self.u.shape[1]

    @property
    def estimates(self) -> Floats:
        """Each sample's departure from the model, in the units of U at the model's own points."""
        return np.linalg.solve(self.designs.triangles, self.u)

    def whitened(self) -> Floats:
        """U, flattened, with any between-sample variation divided out too."""
        count, q, p = self.u.shape
        flat = self.u.reshape(count, q * p)
        if self.model.between is None:
            return flat
        spread = np.kron(self.designs.triangles, np.eye(p))
        covariance = np.eye(q * p) + spread @ self.model.standard_between @ spread.mT
        return np.linalg.solve(np.linalg.cholesky(covariance), flat[:, :, None])[:, :, 0]


def fit_samples(model: LinearModel, data: Profiles) -> SampleFits:
    designs = _designs(model, data)
    u, residuals = designs.project(standard_residuals(model, data))
    return SampleFits(model, designs, u, designs.scatter(residuals), residuals)


def summaries(model: LinearModel, data: Profiles) -> Summaries:
    """(U, S) of usable samples, with S mapped to the model's degrees of freedom."""
    fits = fit_samples(model, data)
    n, q, p = model.shape
    s, uneven = fits.s.copy(), fits.freedoms != n - q
    if uneven.any():
        s[uneven] = _with_usual_freedom(s[uneven], fits.freedoms[uneven], n - q)
    lower = s[:, *np.tril_indices(p)]
    return Summaries(
        np.ascontiguousarray(fits.whitened()[:, :, None]), np.ascontiguousarray(lower[:, :, None])
    )


def maps_exactly(freedoms: Ints, usual: int, p: int) -> Flags:
    """Whether all of S, and not only its trace, can be given the usual degrees of freedom."""
    return (freedoms == usual) | (np.minimum(freedoms, usual) >= p)


def _with_usual_freedom(s: Floats, freedoms: Ints, usual: int) -> Floats:
    p = s.shape[1]
    traces = np.maximum(np.trace(s, axis1=1, axis2=2), 1e-290)
    wanted = all_with_freedom(traces, freedoms * float(p), float(usual * p))
    mapped = s / traces[:, None, None] * wanted[:, None, None]
    exact = maps_exactly(freedoms, usual, p)
    if p > 1 and exact.any():
        # Bartlett: in S's Cholesky factor, only the diagonal depends on the degrees of freedom.
        factors = np.linalg.cholesky(s[exact] + 1e-13 * traces[exact, None, None] * np.eye(p))
        for i in range(p):
            squares = all_with_freedom(factors[:, i, i] ** 2, freedoms[exact] - float(i), float(usual - i))
            factors[:, i, i] = np.sqrt(squares)
        mapped[exact] = factors @ factors.mT
    return mapped


def linear_points(model: LinearModel, data: Profiles) -> Points:
    """Rows: the orthonormal basis columns, then Z."""
    rows = np.vstack([_designs(model, data).columns.T, standard_residuals(model, data).T])
    return Points(np.ascontiguousarray(rows[None]), data.offsets)


def logistic_points(model: LogisticModel, data: Profiles) -> Points:
    """Rows: the standardised predictors, the events, the trials."""
    assert data.trials is not None
    rows = np.vstack([np.clip(model.standard_x(data.x), -_FARTHEST, _FARTHEST).T, data.y.T, data.trials])
    return Points(np.ascontiguousarray(rows[None]), data.offsets)
