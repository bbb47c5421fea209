"""All that differs between the binomial and the Poisson distribution. A size is trials, or exposure."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.random import Generator
from scipy.special import expit, kl_div

from profmon_core.arrays import Floats
from profmon_core.kernels.glm_fit import GlmFit, fit_points, score_points

_LARGEST_LINK = 40  # as in the kernels
_LARGEST_COUNT = 1e15
_LOGIT_PER_PROBIT = 0.346  # the squared ratio of their scales


class Distribution(ABC):
    """With an overdispersion ρ, a point's variance is size × variance × (1 + ρ × clustering)."""

    poisson: bool

    @abstractmethod
    def rate(self, link: Floats) -> Floats: ...

    @abstractmethod
    def variance(self, rate: Floats) -> Floats: ...

    @abstractmethod
    def clustering(self, rate: Floats, size: Floats) -> Floats: ...

    @abstractmethod
    def cumulant(self, link: Floats) -> Floats: ...

    @abstractmethod
    def deviances(self, events: Floats, size: Floats, link: Floats) -> Floats: ...

    @abstractmethod
    def median_link(self, link: Floats, variance: Floats) -> Floats:
        """Where a link of this variance must be centred, for its mean rate to be that of `link`."""

    @abstractmethod
    def with_offset(self, events: Floats, size: Floats, link: Floats, offset: Floats) -> list[Floats]:
        """Events and a size whose score at `link` is that of these at `link` + `offset`."""

    @abstractmethod
    def draw(self, rng: Generator, rate: Floats, size: float, overdispersion: float) -> Floats: ...

    def fit(self, points: Floats) -> GlmFit:
        return fit_points(points, poisson=self.poisson)

    def score(self, points: Floats, estimate: Floats) -> tuple[Floats, Floats]:
        """With the information."""
        return score_points(points, estimate, poisson=self.poisson)

    def log_likelihood(self, points: Floats, estimate: Floats) -> float:
        links = estimate[0] + estimate[1:] @ points[:-2]
        return float(points[-2] @ links - points[-1] @ self.cumulant(links))


class Binomial(Distribution):
    """Overdispersed, it is the beta-binomial."""

    poisson = False

    def rate(self, link: Floats) -> Floats:
        return expit(link)

    def variance(self, rate: Floats) -> Floats:
        return rate * (1 - rate)

    def clustering(self, rate: Floats, size: Floats) -> Floats:
        return size - 1

    def cumulant(self, link: Floats) -> Floats:
        return np.logaddexp(0, link)

    def deviances(self, events: Floats, size: Floats, link: Floats) -> Floats:
        link = link.clip(-_LARGEST_LINK, _LARGEST_LINK)
        return 2 * (kl_div(events, size * expit(link)) + kl_div(size - events, size * expit(-link))).clip(0)

    def median_link(self, link: Floats, variance: Floats) -> Floats:
        return link * np.sqrt(1 + _LOGIT_PER_PROBIT * variance)

    def with_offset(self, events: Floats, size: Floats, link: Floats, offset: Floats) -> list[Floats]:
        share = np.exp(self.cumulant(link) - self.cumulant(link + offset))
        return [share * events, share * (events + (size - events) * np.exp(offset))]

    def draw(self, rng: Generator, rate: Floats, size: float, overdispersion: float) -> Floats:
        if overdispersion:
            total = 1 / overdispersion - 1
            rate = rng.beta(total * rate + 1e-12, total * (1 - rate) + 1e-12)
        return rng.binomial(int(size), rate).astype(np.float64)


class Poisson(Distribution):
    """Overdispersed, it is the negative binomial."""

    poisson = True

    def rate(self, link: Floats) -> Floats:
        return np.exp(link.clip(-_LARGEST_LINK, _LARGEST_LINK))

    cumulant = rate

    def variance(self, rate: Floats) -> Floats:
        return rate

    def clustering(self, rate: Floats, size: Floats) -> Floats:
        return size * rate

    def deviances(self, events: Floats, size: Floats, link: Floats) -> Floats:
        return 2 * kl_div(events, size * self.rate(link)).clip(0)

    def median_link(self, link: Floats, variance: Floats) -> Floats:
        return link - variance / 2

    def with_offset(self, events: Floats, size: Floats, link: Floats, offset: Floats) -> list[Floats]:
        return [events, size * np.exp(offset)]

    def draw(self, rng: Generator, rate: Floats, size: float, overdispersion: float) -> Floats:
        if overdispersion:
            rate = rate * rng.gamma(1 / overdispersion, overdispersion, rate.shape)
        return rng.poisson(np.minimum(size * rate, _LARGEST_COUNT)).astype(np.float64)
