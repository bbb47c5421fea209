"""The in-control model of curves that follow no formula."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Annotated, Any, Self

import numpy as np
from numpy.random import Generator
from pydantic import Field, FiniteFloat, TypeAdapter

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.curves.loops import Loop
from profmon_core.families.base.baseline_record import BaselineRecord
from profmon_core.families.base.model import BaselineSize
from profmon_core.families.base.oddities import Oddities
from profmon_core.families.base.packed_arrays import Packed
from profmon_core.families.base.parameters import Calming, Extent, Movement, Parameter
from profmon_core.families.base.rank_scores import Ranking, RankProcess
from profmon_core.families.base.standard_forms import Ranked, RankForm, StandardForm
from profmon_core.families.base.views import BandView
from profmon_core.families.free.faults import fault, fault_parameters
from profmon_core.families.free.levels import Extremes, Levels
from profmon_core.families.free.location import locate, unexplained
from profmon_core.families.free.loop_width import LoopWidth
from profmon_core.families.free.measuring_model import MeasuringModel
from profmon_core.families.free.oddities import free_oddities
from profmon_core.families.free.placement import Placement, uncovered_notice
from profmon_core.families.free.reference import Reference
from profmon_core.families.free.sentences import free_sentences
from profmon_core.families.free.steadiness import MOST_WEIGHED, Steadiness
from profmon_core.families.free.variation import Variation
from profmon_core.outside_input import FIRST_FAULT
from profmon_core.problems import InputError, Notice, listing
from profmon_core.profiles import Profiles
from profmon_core.spans import Shortfall

_POOL_NUMBERS, _LEAST_POOL, _LARGEST_POOL = 2_000_000, 50, 2000
_MOST_POOLS = 64
_AS_READ = "One that stands out, or is cut short, is drawn without aligning."


@dataclass(frozen=True, eq=False, repr=False)
class FreeModel(MeasuringModel):
    """A baseline's own mean curve, with the ways in which its curves vary. `fit_baseline` makes it."""

    kind = "free"
    newest_format = 2  # format 1 has no levels, extremes, ends, gain or steadiness

    x_names: tuple[str]
    y_names: tuple[str, ...]
    placement: Placement
    reference: Reference
    band: Packed  # low, high and σ, each responses × points
    baseline: BaselineSize | None = None
    left_out: tuple[str, ...] = ()  # the ids of baseline curves that were too wild to fit
    faults: tuple[tuple[str, FiniteFloat], ...] = ()  # parameters and sizes; they change only what is drawn
    record: BaselineRecord | None = None  # only with serial correlation, since the reference ranks
    levels: Levels | None = None
    extremes: Extremes | None = None  # not charted, since simulated curves do not have real ones' peaks
    gain: Annotated[float, Field(ge=1, le=2)] | None = None  # on the chart's scores; see `Ranking.gain_for`
    steadiness: Steadiness | None = None

    def __repr__(self) -> str:
        return f"<FreeModel: {self.equations()[0]}; {len(self.x):,} points>"

    @property
    def x(self) -> Floats:
        return self.placement.user_x[:, None]

    @property
    def loop(self) -> Loop | None:
        return self.placement.loop

    @property
    def runs_one_way(self) -> bool:
        """A model file of format 1 may hold the average of a loop."""
        return self.loop is None and self.placement.ends is not None

    @property
    def sigma(self) -> Floats:
        return self.band[2]

    def mean(self, x: Floats) -> Floats:
        """On a loop, x must be one sample's, in the recorded order."""
        at = x[:, 0]
        if self.loop is not None:
            at = self.path if np.array_equal(x, self.x) else self.loop.nearest(at)
        return np.column_stack([np.interp(at, self.path, row) for row in self.mean_curve])

    def equations(self) -> list[str]:
        return [f"{listing(self.y_names, 4)} against {self.x_names[0]}, as a free curve"]

    def facts(self) -> list[str]:
        x, loop = self.path, self.loop
        course = f"from {self.x_names[0]} = {x[0]:.6g} to {x[-1]:.6g}"
        if loop is not None:
            course = f"as {loop.course(self.x_names[0])}"
        facts = [f"Curves are compared at {len(x):,} points, {course}."]
        return [*facts, self._remark] if self._remark else facts

    @property
    def _remark(self) -> str:
        done = ["stretched to one length"] * self.placement.grid.stretched + ["aligned in timing"] * bool(
            self.placement.template
        )
        done += ["compared branch by branch"] if self.loop else []
        return f"The curves are {listing(done)}." if done else ""

    def sentences(self, movements: Sequence[Movement], extent: Extent) -> list[str]:
        stretched = self.placement.grid.stretched
        return free_sentences(
            movements, extent, self.path, self.x_names[0], self.y_names, stretched=stretched
        )

    def skipped_notice(self, data: Profiles, skipped: Ints) -> Notice:
        return uncovered_notice(self.placement, data, skipped)

    def unseen_part(self, sample: Profiles, usual: Profiles) -> Shortfall | None:
        return self.placement.unseen_part(sample)

    def oddities(self, samples: Profiles, usual: Profiles) -> Oddities:
        return free_oddities(self, samples)

    def calming(self, samples: Profiles) -> Calming | None:
        if self.steadiness is None or len(samples) < 2:
            return None
        latest = samples[max(len(samples) - MOST_WEIGHED, 0) :]
        return self.steadiness.calming(self.placed(latest).seen, latest.sizes)

    @cached_property
    def parameters(self) -> list[Parameter]:
        return fault_parameters(
            self.path, self.mean_curve, self.sigma, self.x_names[0], self.y_names, self.loop
        )

    def with_shift(self, parameter: Parameter, size: float) -> Self:
        if parameter.role == "noise" and size < 0:
            raise InputError("Noise can only be added. Give it a size above 0.")
        shifted = replace(self, faults=(*self.faults, *[(parameter.key, size)] * bool(size)))
        vars(shifted)["_variation"] = self._variation  # a drift makes a copy for every sample
        return shifted

    @cached_property
    def _variation(self) -> Variation:
        return Variation(self.reference, self.levels)

    @cached_property
    def loop_width(self) -> LoopWidth | None:
        if self.loop is None:
            return None
        good = self._variation.curves(np.random.default_rng(0), _LEAST_POOL)
        return LoopWidth.of(self.loop, self.path, self.mean_curve, good)

    def _drawn(self, rng: Generator, count: int) -> Floats:
        curves = self._variation.curves(rng, count)
        for key, size in self.faults:
            noise = rng.standard_normal((count, 1, len(self.x)))
            curves += fault(self.parameter(key), size, self.path, self.mean_curve, self.sigma, noise)
        return curves

    def draw(self, ids: tuple[str, ...], rng: Generator) -> Profiles:
        y = self._drawn(rng, len(ids)).transpose(0, 2, 1).reshape(-1, len(self.y_names))
        offsets, x = np.arange(len(ids) + 1) * len(self.x), np.tile(self.x, (len(ids), 1))
        return Profiles(ids, offsets, x, y, x_names=self.x_names, y_names=self.y_names)

    def usable(self, data: Profiles) -> Flags:
        return self.placement.usable(data)

    @cached_property
    def _ranking(self) -> Ranking:
        """Of the features, or of what their predecessors do not predict."""
        own, record = self.reference.ranking, self.record
        if record is None:
            return own.amplified(self.gain) if self.gain else own
        slack = record.standardised(own.slack) - record.standardised(0 * own.slack)
        ranking = Ranking.of(surprises := record.surprises(record.features), slack, own.weights)
        return ranking.amplified(ranking.gain_for(surprises)) if self.gain else ranking

    def _ranked(self, data: Profiles) -> Ranked:
        features, rarities = self.measured(self.placed(data))
        scores = self._ranking.scores(self.record.surprises(features) if self.record else features)
        return Ranked(scores[:, None].copy(), rarities[:, None].copy())

    @cached_property
    def _processes(self) -> dict[object, RankProcess]:
        return {}

    def _process(self, truth: Self | None) -> RankProcess:
        """Features are slow to compute, so a simulation draws from a pool of them."""
        truth, pools = truth or self, self._processes
        if (process := pools.get(key := (truth.reference, truth.faults))) is None:
            if key == (self.reference, ()):
                process = RankProcess.known(self.reference.ranking.weights, len(self._rarity_names))
            else:
                count = int(np.clip(_POOL_NUMBERS // self.sigma.size, _LEAST_POOL, _LARGEST_POOL))
                curves = truth._drawn(np.random.default_rng(0), count)
                features, rarities = self.measured(self.placement.whole(curves))
                scores = self._ranking.scores(self.record.settled(features) if self.record else features)
                process = RankProcess(scores[None], rarities)
            if len(pools) >= _MOST_POOLS:
                pools.clear()
            pools[key] = process
        return process

    @cached_property
    def standard_forms(self) -> tuple[StandardForm, ...]:
        ranking, tails = self._ranking, self.reference.tails
        form = RankForm(
            self._ranked,
            self._process,
            partial(RankProcess.misestimated, ranking),
            key=[ranking.weights.tolist(), len(self._rarity_names)],
            baseline_key=[tails.samples],
            features=len(ranking.weights),
            rarities=self._rarity_names,
            rarity_limit=self.rarity_limit,
            caveats=self.placement.notices,
        )
        return (form,)

    def same_design(self, other: Self) -> bool:
        return other.sigma.shape == self.sigma.shape and np.allclose(other.x, self.x, rtol=1e-9, atol=0)

    def view(self) -> BandView:
        reference, whitener = self.reference, self.reference.gauge.whitener

        def departures(curves: Floats) -> Floats:
            strongest = {one.response: one.strength for one in reversed(locate(reference, curves))}
            return np.array([strongest[k] for k in range(len(self.y_names))])

        return BandView(
            self.path,
            self.mean_curve,
            self.band[0],
            self.band[1],
            curves=self.shown,
            unexplained=lambda curves: unexplained(whitener, whitener.scaled(curves)) * whitener.scale,
            unexplained_sigma=reference.residual_sigmas[:, : len(self.x)] * whitener.scale,
            departures=departures,
            modes=lambda: self._variation.main_modes(self.sigma),
            remark=f"{self._remark} {_AS_READ}" if self.unaligned else self._remark,
            loop=self.loop,
        )

    @classmethod
    def from_file(cls, content: dict[str, Any]) -> Self:
        model = _adapter(cls).validate_python(
            {key: content[key] for key in content.keys() - {"kind", "version"}}
        )
        try:  # arrays that do not belong together fail here, and not in the middle of a chart
            with np.errstate(divide="raise", invalid="raise"):
                sample = model.usual_sample()
                model._ranked(sample)
                model.view().departures(model.placed(sample).curves)
                model.oddities(sample, sample)
                model.calming(sample.take([0, 0]))
        except (ValueError, LookupError, ArithmeticError):
            raise InputError(
                "The parts of this model file do not fit together. Fit the model again."
            ) from None
        return model

    def file_form(self) -> dict[str, Any]:
        size = self.baseline and self.baseline._asdict()
        form = _adapter(type(self)).dump_python(self, mode="json", exclude_none=True) | {"baseline": size}
        form["placement"].setdefault("template", None)
        return form | ({"version": self.newest_format} if self.levels else {})


@cache
def _adapter(model_type: Any) -> TypeAdapter[Any]:
    return TypeAdapter(Annotated[model_type, FIRST_FAULT])
