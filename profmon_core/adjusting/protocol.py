"""What a kind of adjustment provides."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, ClassVar, NamedTuple

import numpy as np

from profmon_core.arrays import Flags
from profmon_core.families import Model
from profmon_core.problems import Notice
from profmon_core.profiles import Profiles


class Reservation(NamedTuple):
    """Why a sample cannot be judged with the usual confidence."""

    code: str  # of the notice that names such samples
    cause: str  # a few words for a tile
    reason: str  # a sentence, which does not name the sample
    advice: str  # a sentence, for the notice
    withheld: bool = True  # no chart takes the sample, and it is not judged unless it is grossly unusual
    opening: str = ""  # of the notice, where the sample is judged as usual and marks an event


Reservations = Mapping[int, Reservation]  # by position
NO_RESERVATIONS: Reservations = MappingProxyType({})


class Adjusted(NamedTuple):
    samples: Profiles
    reservations: Reservations = NO_RESERVATIONS

    @property
    def withheld(self) -> Flags:
        found = np.zeros(len(self.samples), dtype=bool)
        found[[at for at, one in self.reservations.items() if one.withheld]] = True
        return found

    def part(self, start: int, stop: int | None = None) -> "Adjusted":
        span = range(len(self.samples))[start:stop]
        own = {at - span.start: one for at, one in self.reservations.items() if at in span}
        return Adjusted(self.samples[start:stop], own)

    def notices(self) -> list[Notice]:
        """One for each cause. It gives the reason of the latest such sample."""
        causes: dict[tuple[str, str], list[int]] = {}
        for at, one in sorted(self.reservations.items()):
            causes.setdefault((one.code, one.cause), []).append(at)
        notices = []
        for positions in causes.values():
            one, ids = self.reservations[positions[-1]], [self.samples.ids[at] for at in positions]
            opening = "Not judged" if one.withheld else "Judged with wider limits"
            named = self.samples.named(*ids)
            latest = f"At {self.samples.named(ids[-1])}: " if len(ids) > 1 else ""
            message = f"{one.opening or f'{opening}:'} {named}. {latest}{one.reason} {one.advice}"
            notices.append(Notice(one.code, message))
        return notices


class AdjustmentFit(NamedTuple):
    adjustment: "Adjustment"
    # The baseline's samples, each adjusted as a new one would be: by a fit that has not seen it. The family
    # is fitted to these, so its limits allow for the adjustment's own error. Some may be left out.
    held_out: Profiles
    notices: tuple[Notice, ...] = ()


class Adjustment(ABC):
    """A frozen dataclass. `__post_init__` raises ValueError where a file's fields do not fit together."""

    option: ClassVar[str]  # the field of `AdjustingOptions` that asks for it, and its name in a model file
    further_options: ClassVar[tuple[str, ...]] = ()  # each is a keyword of `fit`, and one of its fields

    @classmethod
    @abstractmethod
    def fit(cls, baseline: Profiles, asked: Any) -> AdjustmentFit:
        """`asked` is its option's value. The earlier kinds have adjusted the baseline already."""

    @property
    @abstractmethod
    def asked(self) -> Any:
        """The value of its option that fits another baseline in the same way."""

    @property
    def options(self) -> dict[str, Any]:
        return {self.option: self.asked} | {name: getattr(self, name) for name in self.further_options}

    def restarted(self) -> Any:
        """The state from which it starts where the user has restarted a monitor."""
        return None

    @abstractmethod
    def apply(self, piece: Adjusted, state: Any, model: Model) -> tuple[Adjusted, Any]:
        """The same samples adjusted, with the piece's reservations and its own; and the state after them.

        `state` is None after the baseline, and is never changed in place. Pieces of any size, empty ones too,
        must give the same result. A sample may have no points. `model.oddities` says whether an adjusted
        sample is unusual.
        """

    @abstractmethod
    def facts(self, model: Model) -> list[str]:
        """What it does, in sentences that follow the model's equations."""

    @abstractmethod
    def suits(self, model: Model) -> bool:
        """Whether it can adjust this model's samples. A file may have been put together by hand."""

    def levelled(self, samples: Profiles) -> Profiles:
        """The readings less what known conditions did to them, and no more. Wear is measured on these."""
        return samples

    def placed_among(self, levelled: Profiles, others: Profiles) -> Profiles:
        """`levelled` samples as they would read under the average conditions of these `others`."""
        return levelled

    def blamed_for(self, changed: Profiles, earlier: Profiles) -> tuple[str, ...]:
        """The labels that it was stretched too far for, if that can explain how samples `changed`."""
        return ()

    @property
    def remark(self) -> str:
        """How its values differ from the readings, to follow "Values are"."""
        return "adjusted"

    @property
    def labels(self) -> tuple[str, ...]:
        """Those that it reads from each sample."""
        return ()
