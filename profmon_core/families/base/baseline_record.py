"""What a fitted model keeps of its baseline's samples: enough to rank new ones, and to predict them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import Field, TypeAdapter

from profmon_core.arrays import Floats
from profmon_core.families.base.packed_arrays import Packed, single_precision
from profmon_core.families.base.serial import allowed_correlations, innovations, lasting_share
from profmon_core.problems import InputError
from profmon_core.spans import Coverage

MOST_RECORDED = 1000  # samples, the latest
LARGEST_FEATURE = 1e30


@dataclass(frozen=True, eq=False)
class BaselineRecord:
    features: Packed  # samples × features, in order of time
    serial: Packed | None = None  # the lag-1 correlation of each of the family's scores, if it is allowed for
    chart: str | None = None  # the one that the checks call for, where it is not the family's usual one
    # By test of a single sample: how far this baseline's tails widen its limit. Older files have none.
    allowances: dict[str, Annotated[float, Field(ge=1, allow_inf_nan=False)]] | None = None
    coverage: Coverage | None = None  # nor have they this

    @classmethod
    def of(cls, features: Floats, serial_scores: Floats | None) -> "BaselineRecord":
        serial = None if serial_scores is None else allowed_correlations(serial_scores)
        return cls(
            single_precision(features[-MOST_RECORDED:].clip(-LARGEST_FEATURE, LARGEST_FEATURE)), serial
        )

    def check_widths(self, features: int, scores: int) -> None:
        serial = np.zeros(scores) if self.serial is None else self.serial
        if (self.features.shape[1:], serial.shape) != ((features,), (scores,)) or np.floor(serial).any():
            raise InputError("The model's “record” does not belong to it. Fit again, or remove that entry.")

    @cached_property
    def _scale(self) -> tuple[Floats, Floats]:
        """Its spread is that of the ordinary samples, so that a wild one hides no other."""
        centre = np.median(self.features, axis=0)
        apart = np.abs(self.features - centre)
        usual = np.minimum(apart, np.quantile(apart, 0.9, axis=0))
        return centre, 1.1 * np.sqrt((usual**2).mean(axis=0)) + 1e-6 * apart.max(axis=0).clip(1e-6, 1)

    def standardised(self, features: Floats) -> Floats:
        centre, spread = self._scale
        return (features.clip(-LARGEST_FEATURE, LARGEST_FEATURE) - centre) / spread

    @cached_property
    def _correlations(self) -> Floats:
        if self.serial is None:
            return np.zeros(self.features.shape[1])
        return allowed_correlations(self.standardised(self.features).clip(-4, 4))

    def surprises(self, features: Floats) -> Floats:
        """Standardised, and less what each row's predecessor predicts."""
        return innovations(self.standardised(features), self._correlations)

    def settled(self, features: Floats) -> Floats:
        """As `surprises` would be in the long run, for a pool of independent samples."""
        scores = self.standardised(features)
        return scores - scores.mean(axis=0) * (1 - lasting_share(self._correlations))


def serial_of(record: BaselineRecord | None) -> Floats | None:
    return None if record is None else record.serial


_ADAPTER = TypeAdapter(BaselineRecord)


def record_entry(record: BaselineRecord | None) -> dict[str, Any]:
    """For a model file."""
    return {"record": record and _ADAPTER.dump_python(record, mode="json", exclude_none=True)}
