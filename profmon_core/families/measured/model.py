"""What least-squares models do alike."""

from abc import abstractmethod
from functools import cached_property
from typing import Self

import numpy as np
from numpy.random import Generator

from profmon_core.arrays import Flags, Floats
from profmon_core.curves.weights import FLOOR_RULE, WEIGHT_RULES
from profmon_core.families.base.between_samples import root_of
from profmon_core.families.base.fitted_ranks import rank_forms
from profmon_core.families.base.standard_forms import StandardForm
from profmon_core.families.measured.single_sample import JudgedCurve
from profmon_core.families.measured.standard_units import fit_samples, sample_designs, summary_form
from profmon_core.problems import counted, listing
from profmon_core.profiles import Profiles


class MeasuredModel(JudgedCurve):
    """Its parameters are the effects, in the order of flattened U, then each σ, then any correlations."""

    term_words = ("level", "slope")  # for its first two coefficients

    @abstractmethod
    def departures(self, changes: Floats) -> Floats:
        """Samples × points × responses, from each sample's change of the coefficients."""

    def facts(self) -> list[str]:
        values = [f"{x:g}".replace("-", "−") for x in np.unique(self.x[:, 0])]
        span = listing(values, 8) if len(values) <= 8 else f"{values[0]} to {values[-1]}"
        where = f", at {self.x_names[0]} = {span}" * (len(self.x_names) == 1)
        return [
            f"A sample has {counted(len(self.x), 'point')}{where}.",
            *self._weight_facts(),
            *["The curve may vary between samples."] * (self.between is not None),
        ]

    def _weight_facts(self) -> list[str]:
        if self.weighting == FLOOR_RULE and self.weight_floor:
            share = self.sigmas[0]
            return [
                f"Points are weighted for a scatter of {100 * share:.3g}% of {self.y_names[0]}, with a "
                f"floor of {share * self.weight_floor:.2g}."
            ]
        return [] if self.weighting is None else [f"Points are weighted by {self.weighting}."]

    def draw(self, ids: tuple[str, ...], rng: Generator) -> Profiles:
        (n, q, p), samples = self.shape, len(ids)
        noise = rng.standard_normal((samples, n, p)) @ self.scatter_factor.T
        y = self.mean(self.x) + noise / self.root_weights(self.x, self.point_weights)[:, None]
        if self.between is not None:
            factor = np.linalg.solve(self.standardiser, root_of(self.standard_between))
            y += self.departures((rng.standard_normal((samples, q * p)) @ factor.T).reshape(-1, q, p))
        return Profiles(
            ids,
            np.arange(samples + 1) * n,
            np.tile(self.x, (samples, 1)),
            y.reshape(-1, p),
            weights=None if self.point_weights is None else np.tile(self.point_weights, samples),
            weights_name=self.weights_column,
            x_names=self.x_names,
            y_names=self.y_names,
        )

    @property
    def weights_column(self) -> str | None:
        return None if self.weighting in WEIGHT_RULES else self.weighting

    @cached_property
    def standard_forms(self) -> tuple[StandardForm, ...]:
        return self._common_forms()

    def _common_forms(self) -> tuple[StandardForm, ...]:
        _, q, p = self.shape
        if self.record is not None:
            self.record.check_widths(q * p + p, q * p + 1)
        return (summary_form(self), *rank_forms(self, self._features))

    def _features(self, data: Profiles) -> Floats:
        return fit_samples(self, data).features()

    def usable(self, data: Profiles) -> Flags:
        return sample_designs(self, data, self.columns(data.x)).usable

    def same_design(self, other: Self) -> bool:
        alike = (other.x.shape, other.shape, other.log_x) == (self.x.shape, self.shape, self.log_x)
        return alike and np.allclose(other.x, self.x, rtol=1e-9, atol=0)
