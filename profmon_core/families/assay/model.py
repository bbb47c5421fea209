"""The in-control model of a standard curve."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from pydantic import FiniteFloat

from profmon_core.arrays import Floats, Ints
from profmon_core.curves.least_squares import has_full_rank
from profmon_core.curves.log_x import refuse_negative
from profmon_core.curves.polynomial import Basis
from profmon_core.curves.sigmoid import Anchors, Sigmoid
from profmon_core.curves.weights import RESPONSE_RULES, root_weights_by_response
from profmon_core.families.base.baseline_record import BaselineRecord
from profmon_core.families.base.model import BaselineSize, ModelFile
from profmon_core.families.base.parameters import TIMES_SIGMA, Extent, Movement, Parameter, in_percent
from profmon_core.families.base.validation import between_covariance, names_for, numbers, shaped
from profmon_core.families.base.views import CurveView
from profmon_core.families.measured.model import MeasuredModel
from profmon_core.problems import InputError, Notice, name_and_unit
from profmon_core.profiles import Profiles
from profmon_core.settings import settle

_ROUNDS = 10
_LONGEST_SHIFT, _LONGEST_TURN = 1.0, 0.3  # of one step: in logits, and as a share of the Hill slope
_WILDEST = 10  # spans of the usual curve

LEAST_STANDARDS = 4

_OF_THE_SPAN = "Of the span from bottom to top"
_SCALES = {
    "bottom": in_percent(_OF_THE_SPAN, small=0.5, clear=2)._replace(written="{:+g}% of the span"),
    "top": in_percent(_OF_THE_SPAN, small=5, clear=15)._replace(written="{:+g}% of the span"),
    "ec50": in_percent("Of the EC50", small=10, clear=25),
    "hill": in_percent("Of the Hill slope", small=5, clear=15),
}
_LABELS = {"bottom": "bottom", "top": "top", "ec50": "EC50", "hill": "Hill slope"}


def plate_curves(anchors: Anchors, usual: Floats, prior: Floats, data: Profiles, scales: Floats) -> Floats:
    """Samples × anchored values: the likeliest under a normal `prior` covariance about the `usual` curve.

    Gauss–Newton takes a fixed number of short steps, so any readings give a finite curve.
    """
    reach, starts, owners = _WILDEST * abs(usual[1] - usual[0]), data.offsets[:-1], data.owners
    y, curves = data.y[:, 0].clip(usual[0] - reach, usual[0] + reach), np.tile(usual, (len(data), 1))
    for _ in range(_ROUNDS):
        heights, columns = anchors.tangent(curves[owners], data.x[:, 0])
        departures = (y - heights + (columns * (curves - usual)[owners]).sum(axis=1)) * scales
        columns = columns * scales[:, None]
        gram = np.add.reduceat(columns[:, :, None] * columns[:, None], starts)
        pull = np.add.reduceat(columns * departures[:, None], starts)
        step = usual + np.linalg.solve(np.eye(4) + gram @ prior, pull[:, :, None])[:, :, 0] @ prior - curves
        shift, turn = np.abs(step[:, 2]) * curves[:, 3], np.abs(step[:, 3]) / curves[:, 3]
        length = np.maximum(np.maximum(shift / _LONGEST_SHIFT, turn / _LONGEST_TURN), 1)
        curves = anchors.bounded(curves + step / length[:, None])
    return curves


class _AssayFile(ModelFile):
    x: Any
    bottom: FiniteFloat
    top: FiniteFloat
    ec50: FiniteFloat
    hill: FiniteFloat
    sigma: FiniteFloat
    weighting: str | None = None
    weight_floor: float | None = None
    point_weights: Any = None
    between: Any = None
    record: BaselineRecord | None = None


@dataclass(frozen=True, eq=False, repr=False)
class AssayModel(MeasuredModel):
    """A four-parameter logistic curve with normal scatter. Its coefficients are the anchored form."""

    kind = "4pl"
    term_words = ("low end", "high end")

    x: Floats
    bottom: float
    top: float
    ec50: float
    hill: float
    sigma: float
    x_names: tuple[str, ...] = ()
    y_names: tuple[str, ...] = ()
    weighting: str | None = field(default=None, kw_only=True)
    weight_floor: float | None = field(default=None, kw_only=True)
    point_weights: Floats | None = field(default=None, kw_only=True)
    between: Floats | None = field(default=None, kw_only=True)
    record: BaselineRecord | None = field(default=None, kw_only=True)
    baseline: BaselineSize | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        x = numbers(self.x, "x")
        numbers([self.bottom, self.top, self.ec50, self.hill, self.sigma], "parameters")
        if x.shape[1] > 1 or x.min() < 0 or len(x) <= LEAST_STANDARDS or len(np.unique(x)) < LEAST_STANDARDS:
            raise InputError(
                "A standard curve needs one x, which is never below 0, and at least 5 readings at 4 or more "
                "concentrations. Correct the model's x."
            )
        if min(self.ec50, self.sigma) <= 0 or self.hill == 0 or self.top <= self.bottom:
            raise InputError(
                "A standard curve needs its top above its bottom, an EC50 and a σ above 0, and a Hill slope "
                "other than 0, which is negative for a falling curve. Correct those values."
            )
        settle(
            self,
            x=x,
            log_x=True,
            covariance=np.array([[self.sigma**2]]),
            x_names=names_for(self.x_names, 1, "x"),
            y_names=names_for(self.y_names, 1, "y"),
            point_weights=None
            if self.point_weights is None
            else shaped(self.point_weights, "weights", len(x)),
            between=None if self.between is None else between_covariance(self.between, 4),
        )
        with np.errstate(all="ignore"):
            determined = np.isfinite(self.design).all() and has_full_rank(self.triangle)
        if not determined:
            raise InputError(
                "Too few standards lie on the sloping part of the curve to tell its EC50 and Hill slope. Add "
                "standards there, or choose another curve."
            )

    def __repr__(self) -> str:
        return f"<AssayModel: {self.equations()[0]}; {len(self.x)} points>"

    @property
    def curve(self) -> Sigmoid:
        return Sigmoid(*np.array([self.bottom, self.top, self.ec50, self.hill], dtype=np.float64))

    @cached_property
    def anchors(self) -> Anchors:
        return Anchors.spanning(self.x[:, 0])

    @cached_property
    def anchored(self) -> Floats:
        return self.anchors.anchored(self.curve)

    def natural(self, anchored: Floats) -> Sigmoid:
        return self.anchors.natural(anchored, falling=self.hill < 0)

    def mean(self, x: Floats) -> Floats:
        return self.curve.at(x)

    def columns(self, x: Floats) -> Floats:
        return self.anchors.tangent(self.anchored, x[:, 0])[1]

    def richer_columns(self, x: Floats) -> Floats:
        return Basis.spanning(self.mean(x), 5).columns(self.mean(x))

    def root_weights(self, x: Floats, given: Floats | None) -> Floats:
        """Under 1/x or 1/x², a blank weighs as much as the lowest standard."""
        by_x = self.weighting in ("1/x", "1/x2")
        return super().root_weights(np.where(x > 0, x, self.anchors.least_dose) if by_x else x, given)

    def root_weights_about(self, heights: Floats, data: Profiles) -> Floats:
        """For plates whose curve has these heights at their points, since scatter may follow the response."""
        if self.weighting not in RESPONSE_RULES:
            return self.root_weights(data.x, data.weights)
        return root_weights_by_response(
            self.weighting, heights[:, None], self.mean(self.x), self.weight_floor
        )

    @cached_property
    def effect_directions(self) -> Floats:
        values, steps = np.array(self.curve), np.diag(1e-4 * self._percents)
        up, down = (self.anchors.anchored(Sigmoid(*(values + side * steps).T)) for side in (1, -1))
        return (up - down).T / (2 * np.diag(steps))

    def change_to(self, other: Self) -> Floats:
        """As a chart sees it: along the tangent."""
        apart = (other.mean(self.x) - self.mean(self.x)) * self.root_weights(self.x, self.point_weights)[
            :, None
        ]
        return np.linalg.solve(self.triangle, self.orthonormal(self.design).T @ apart)

    def moved_by(self, change: Floats) -> Self:
        moved = self.natural(self.anchors.bounded(self.anchored + change.ravel()))
        bottom, top, ec50, hill = map(float, moved)
        return replace(self, bottom=bottom, top=top, ec50=ec50, hill=hill)

    def departures(self, changes: Floats) -> Floats:
        curves = self.anchors.bounded(self.anchored + changes[:, :, 0])
        return self.anchors.tangent(curves[:, None], self.x[:, 0])[0][:, :, None] - self.mean(self.x)

    def linearised(self, data: Profiles) -> tuple[Floats, Floats]:
        """Where plates vary, each is judged along the tangent at its own likeliest curve."""
        if self.between is None:
            return super().linearised(data)
        own = self._plates(data, self.between)[data.owners]
        heights, columns = self.anchors.tangent(own, data.x[:, 0])
        return columns, data.y + ((columns * (own - self.anchored)).sum(axis=1) - heights)[:, None]

    @property
    def loose_prior(self) -> Floats:
        """It decides only what a plate's own readings leave open."""
        first, last, _, steepness = self.anchored
        return np.diag(np.square([last - first, last - first, 2 / steepness, steepness]))

    def loosened(self) -> Self:
        return replace(self, between=self.loose_prior)

    def effects_after(self, changes: Floats) -> Floats:
        return np.column_stack(self.natural(self.anchors.bounded(self.anchored + changes[:, :, 0])))

    def unit_of(self, parameter: Parameter) -> str | None:
        return self._unit(parameter.key) if self.reaches_halfway else None

    def own_curves(self, data: Profiles) -> Sigmoid:
        """Each sample's own fit, as arrays."""
        return self.natural(self._plates(data, self.loose_prior))

    def _plates(self, data: Profiles, prior: Floats) -> Floats:
        scales = self.root_weights(data.x, data.weights) / self.sigma
        return plate_curves(self.anchors, self.anchored, prior, data, scales)

    def skipped_notice(self, data: Profiles, skipped: Ints) -> Notice:
        message = (
            f"Not judged: {data.named(*data.take(skipped).ids)}. A sample needs 5 readings at 4 or more "
            f"concentrations that span the sloping part of the curve, near {self.ec50:.3g}. Check the units "
            f"of {self.x_names[0]}, and for missing readings."
        )
        return Notice("sample-skipped", message)

    def readable(self, data: Profiles) -> Profiles:
        refuse_negative(data, "a standard curve")
        return data

    def equations(self) -> list[str]:
        values = f"bottom {self.bottom:.4g}, top {self.top:.4g}, EC50 {self.ec50:.4g}{self._unit('ec50')}"
        values += f", Hill slope {self.hill:.4g}, σ = {self.sigma:.4g}"
        return [f"{self.y_names[0]}, as a 4PL curve: {values.replace(' -', ' −')}"]

    def _unit(self, key: str) -> str:
        return "" if key == "hill" else name_and_unit((self.x_names if key == "ec50" else self.y_names)[0])[1]

    def sentences(self, movements: Sequence[Movement], extent: Extent) -> list[str]:
        after = {"bottom": self.bottom, "top": self.top} | {one.parameter.key: one.after for one in movements}
        if after["bottom"] - after["top"] > (self.top - self.bottom) / 10:
            now, usual = ("fell", "rises") if self.hill > 0 else ("rose", "falls")
            return [
                f"The curve reversed: it {now} with {self.x_names[0]}, where it usually "
                f"{usual}{extent.ending}"
            ]
        bends = [one for one in movements if one.parameter.role == "coefficient" and not self.reaches_halfway]
        sentences = (
            one.sentence(extent, self._unit(one.parameter.key)) for one in movements if one not in bends
        )
        named = [one.replace("The EC50", "EC50", 1) for one in sentences]
        return [self._height_sentence(bends, extent), *named] if bends else named

    @property
    def reaches_halfway(self) -> bool:
        """If the standards do not, its parameters trade against each other, and none can be named."""
        return self.anchors.least_dose <= self.ec50 <= self.anchors.highest

    def _height_sentence(self, movements: Sequence[Movement], extent: Extent) -> str:
        before, after = (
            self.curve._replace(**{one.parameter.key: getattr(one, side) for one in movements}).at(
                self.x[:, 0]
            )
            for side in ("before", "after")
        )
        most = int(np.abs(after - before).argmax())
        height = replace(self.parameters[0], label=f"curve at {self.x_names[0]} = {self.x[most, 0]:g}")
        return Movement(height, before[most], after[most]).sentence(extent, self._unit("top"))

    @property
    def _percents(self) -> Floats:
        return np.abs([self.top - self.bottom, self.top - self.bottom, self.ec50, self.hill]) / 100

    @cached_property
    def parameters(self) -> list[Parameter]:
        effects = (
            Parameter(key, _LABELS[key], getattr(self, key), float(unit), _SCALES[key], index=(j, 0))
            for j, (key, unit) in enumerate(zip(_LABELS, self._percents, strict=True))
        )
        label = "scatter about the curve"
        return [*effects, Parameter("sigma", label, self.sigma, self.sigma, TIMES_SIGMA, "sigma", (0,))]

    def with_shift(self, parameter: Parameter, size: float) -> Self:
        changed: dict[str, Any] = {parameter.key: parameter.value_after(size)}
        return replace(self, **changed)

    def view(self) -> CurveView:
        doses = np.geomspace(self.anchors.least_dose, self.anchors.highest, 80)
        x = np.append([0.0] * (self.anchors.lowest == 0), doses)[:, None]
        return CurveView(x, self.sigmas, self.weighting is None and self.between is None, self._found_doses)

    def _found_doses(self, data: Profiles) -> Floats:
        return self.own_curves(data).take(data.owners).dose_of(data.y[:, 0])

    @classmethod
    def from_file(cls, content: dict[str, Any]) -> Self:
        return cls(**dict(_AssayFile.model_validate(content)))
