"""Whether the charts could judge the whole of a sample."""

from typing import NamedTuple

from profmon_core.families import Model
from profmon_core.profiles import Profiles

USUAL_SAMPLES = 25  # a process's first ones, which show what a whole sample is


class Unjudged(NamedTuple):
    sample: str  # its id
    reason: str  # a sentence, which does not name the sample
    in_part: bool = False  # the charts took what there was of it

    @property
    def word(self) -> str:
        return "Judged in part" if self.in_part else "Not judged"


def unjudged_of(model: Model, sample: Profiles, usual: Profiles) -> Unjudged | None:
    """Of one sample. `usual` are the first `USUAL_SAMPLES` of the baseline, or else of all."""
    sample = model.readable(sample)
    if not len(sample.x):
        several = len(sample.y_names) > 1
        reason = "No point has a reading from every sensor." if several else "It has no readings."
        return Unjudged(sample.ids[0], reason)
    unseen = model.unseen_part(sample, model.readable(usual))
    if not model.usable(sample)[0]:
        return Unjudged(sample.ids[0], unseen or "It has too few usable readings.")
    return Unjudged(sample.ids[0], unseen, in_part=True) if unseen else None
