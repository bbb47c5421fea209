"""What a verdict says of wander: while the centre follows it, and while a fixed chart signals for it."""

from typing import NamedTuple

import numpy as np

from profmon_core.adjusting import adjustments_of, follows
from profmon_core.adjusting.following.adjustment import HELD, JUMPED, RETURNED
from profmon_core.adjusting.following.wander import Wander
from profmon_core.baseline import Baseline
from profmon_core.charts.monitoring import Result
from profmon_core.diagnosis.sudden import marked
from profmon_core.problems import counted, sample_word
from profmon_core.profiles import Profiles, join_profiles

_LEAD_IN = 5  # of the baseline's samples


class Beyond(NamedTuple):
    """What lies far beyond the wander that a baseline showed."""

    alone: tuple[str, ...]  # the ids of single samples
    lasting: bool  # a lasting change does, or the latest sample


def beyond_wander(baseline: Baseline, monitored: Profiles) -> Beyond | None:
    """None unless profmon chose a fixed model for a baseline that wanders."""
    if baseline.choice is None or follows(baseline.model) or (wander := Wander.of(baseline.data)) is None:
        return None
    alone, lasting = wander.far_beyond(join_profiles([baseline.data[-_LEAD_IN:], monitored]))
    return Beyond(monitored.take(np.flatnonzero(alone[_LEAD_IN:])).ids, lasting)


def centre_wordings(result: Result) -> tuple[str, ...]:
    """Of the latest thing that the centre did about a step, the fullest first."""
    data, jumps = result.data, marked(result, JUMPED)
    events = [(at, code) for code in (JUMPED, RETURNED, HELD) for at in marked(result, code)[-1:]]
    stays = [at for at, code in events if code == HELD and result.signalled[result.positions >= at].all()]
    if stays:
        short = "The step is too large to follow."
        return (f"{short} If it is the new normal, restart, or choose a baseline after it.", short)
    if not jumps:
        return ()
    jumped = f"The centre jumped after {data.named(data.ids[jumps[-1]])}"
    if len(jumps) > 1:
        jumped = (
            f"The centre jumped {counted(len(jumps), 'time')}, last after {data.named(data.ids[jumps[-1]])}"
        )
    if back := [at for at, code in events if code == RETURNED and at > jumps[-1]]:
        return (
            f"{jumped}, and went back at {data.named(data.ids[back[0]])}.",
            "The centre jumped, and went back.",
        )
    return (f"{jumped}.", "The centre jumped to a new level.")


def drift_wordings(result: Result, *, gives_values: bool) -> tuple[str, ...]:
    if not follows(result.chart.model):
        return ()
    bare = "Slow drift is not charted"
    if gives_values and len(adjustments_of(result.chart.model)) == 1:
        return (f"{bare} or counted in these values.", f"{bare}.")
    return (
        f"{bare}: each {sample_word(result.data.sample_name)} is judged against the recent ones.",
        f"{bare}.",
    )
