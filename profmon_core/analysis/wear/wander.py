"""What a verdict says of wander: while the centre follows it, and while a fixed chart signals for it."""

from typing import NamedTuple

import numpy as np

from profmon_core.adjusting import adjustments_of, follows
from profmon_core.adjusting.following.adjustment import FAR_START, HELD
from profmon_core.adjusting.following.wander import Wander
from profmon_core.baseline import Baseline
from profmon_core.charts.monitoring import Result
from profmon_core.diagnosis.changes import Change
from profmon_core.diagnosis.sudden import FEWEST_RUNS, RETURNS, STEPS, marked
from profmon_core.problems import counted, counted_samples, sample_word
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
    data, jumps = result.data, marked(result, *STEPS)
    if any(result.signalled[result.positions >= at].all() for at in marked(result, HELD)[-1:]):
        short = "The step is too large to follow."
        return (f"{short} If it is the new normal, restart, or choose a baseline after it.", short)
    if not jumps:
        return ()
    jumped = f"The centre jumped after {data.named(data.ids[jumps[-1]])}"
    if len(jumps) > 1:
        jumped = (
            f"The centre jumped {counted(len(jumps), 'time')}, last after {data.named(data.ids[jumps[-1]])}"
        )
    if back := [at for at in marked(result, *RETURNS) if at > jumps[-1]]:
        return (
            f"{jumped}, and went back at {data.named(data.ids[back[0]])}.",
            "The centre jumped, and went back.",
        )
    if jumps[-1] in marked(result, FAR_START):
        far = "The new tool began far from every known level"
        return (f"{far}, so check it.", "Check the new tool.")
    return (f"{jumped}.", "The centre jumped to a new level.")


def frequent_wordings(result: Result, going_on: Change | None) -> tuple[str, ...]:
    """Of signals that keep coming while the centre follows."""
    if going_on is None or not follows(result.chart.model):
        return ()
    signalled = result.signalled[result.positions >= going_on.positions[0]]
    if (np.diff(signalled.astype(int), prepend=0) > 0).sum() < FEWEST_RUNS:
        return ()
    share = f"{signalled.sum():,} of the last {counted_samples(len(signalled), result.data.sample_name)}"
    return (f"Signals keep coming: {share}.", "Signals keep coming.")


def drift_wordings(result: Result, *, gives_values: bool) -> tuple[str, ...]:
    if not follows(result.chart.model):
        return ()
    bare = "Slow drift is not charted"
    if gives_values and len(adjustments_of(result.chart.model)) == 1:
        return (f"{bare} or counted in these values.", "These values omit slow wander.")
    return (
        f"{bare}: each {sample_word(result.data.sample_name)} is judged against the recent ones.",
        f"{bare}.",
    )
