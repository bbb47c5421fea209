"""Taught faults as JSON."""

from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from profmon_core.families.base.packed_arrays import Packed, single_precision
from profmon_core.outside_input import Input
from profmon_core.rules.taught.cases import FEWEST_GOOD, MOST_FAULTS, MOST_GOOD, Cases, checked_fault_name
from profmon_core.rules.taught.gauge import CurveGauge
from profmon_core.rules.taught.held_out import HeldOutCounts
from profmon_core.rules.taught.learning import SHAPE, STEPS, Bound

_SINGLE_RANGE = 1e30


class TaughtFile(Input):
    strictness: Annotated[int, Field(ge=0, lt=len(STEPS))]
    bounds: tuple[Bound, ...]
    steps: Annotated[tuple[HeldOutCounts, ...], Field(min_length=len(STEPS), max_length=len(STEPS))]
    names: dict[str, Annotated[str, AfterValidator(checked_fault_name)]]
    ids: Annotated[tuple[str, ...], Field(min_length=1, max_length=MOST_GOOD)]
    gauge: CurveGauge
    origin: Packed  # the first good sample's values
    rows: Packed  # the good samples and then the examples, less `origin`, so that half the digits do

    @classmethod
    def of(
        cls, cases: Cases, strictness: int, bounds: tuple[Bound, ...], steps: tuple[HeldOutCounts, ...]
    ) -> Self:
        rows = np.vstack([cases.good, cases.examples]) - cases.good[0]
        sizes = np.abs(rows[rows != 0])
        fits = ((sizes < _SINGLE_RANGE) & (sizes > 1 / _SINGLE_RANGE)).all()
        return cls.model_construct(
            strictness=strictness,
            bounds=bounds,
            steps=steps,
            names=dict(cases.names),
            ids=cases.ids,
            gauge=cases.gauge,
            origin=cases.good[0],
            rows=single_precision(rows) if fits else rows,
        )

    @model_validator(mode="after")
    def _agrees(self) -> Self:
        faults, width = set(self.names.values()), self.gauge.width
        if self.origin.shape != (width,) or self.rows.shape[1:] != (width,):
            raise ValueError(f"each sample should have {width} values")
        if not FEWEST_GOOD <= len(self.rows) - len(self.ids) <= MOST_GOOD:
            raise ValueError(f"it should have {FEWEST_GOOD} to {MOST_GOOD} good samples")
        if set(map(self.names.get, self.ids)) != faults or len(faults) > MOST_FAULTS:
            raise ValueError(f"each example should name one of at most {MOST_FAULTS} faults")
        if any(
            one.fault not in faults or not SHAPE <= one.measure < len(self.gauge.measures)
            for one in self.bounds
        ):
            raise ValueError("each limit should name one of its faults and measures")
        if any(one.caught > one.examples or one.rejected > one.good for one in self.steps):
            raise ValueError("it counts more samples than were tried")
        return self

    @property
    def cases(self) -> Cases:
        good, examples = np.split(self.origin + self.rows, [-len(self.ids)])
        return Cases(self.gauge, good, examples, self.ids, self.names)
