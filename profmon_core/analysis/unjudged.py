"""Whether the charts could judge the whole of a sample."""

from typing import NamedTuple

from profmon_core.adjusting import Reservation
from profmon_core.families import Model
from profmon_core.profiles import Profiles
from profmon_core.spans import READINGS_MISSING, Shortfall, ran_back

USUAL_SAMPLES = 25  # a process's first ones, which show what a whole sample is

_EMPTY = Shortfall("No readings", "It has no readings.")
_DEAD_SENSOR = Shortfall("A sensor gives no readings", "No point has a reading from every sensor.")
_TOO_FEW = Shortfall(READINGS_MISSING, "It has too few usable readings.")


class Unjudged(NamedTuple):
    sample: str  # its id
    cause: str  # a few words for a tile
    reason: str  # a sentence, which does not name the sample
    in_part: bool = False  # the charts took what there was of it

    @property
    def word(self) -> str:
        return "Judged in part" if self.in_part else "Not judged"


def unjudged_of(
    model: Model, sample: Profiles, usual: Profiles, reservation: Reservation | None = None
) -> Unjudged | None:
    """Of one sample. `usual` are the first `USUAL_SAMPLES` of the baseline, or else of all."""
    sample = model.readable(sample)
    if not len(sample.x):
        return Unjudged(sample.ids[0], *(_DEAD_SENSOR if len(sample.y_names) > 1 else _EMPTY))
    unseen = model.unseen_part(sample, model.readable(usual))
    if model.stray_loops(sample, usual)[0]:
        unseen = ran_back(sample.x_names[0])
    if not model.usable(sample)[0]:
        return Unjudged(sample.ids[0], *(unseen or _TOO_FEW))
    if reservation and reservation.withheld:
        return Unjudged(sample.ids[0], reservation.cause, reservation.reason)
    return Unjudged(sample.ids[0], *unseen, in_part=True) if unseen else None
