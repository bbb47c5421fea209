"""The diagnosis of a chart's result."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.charts.monitoring import Result
from profmon_core.diagnosis import wording
from profmon_core.diagnosis.changes import Change
from profmon_core.diagnosis.patterns import Pattern
from profmon_core.diagnosis.tracing import Tracer
from profmon_core.families import Model
from profmon_core.families.base.parameters import Movement
from profmon_core.problems import InputError, counted, listing, sentence_case
from profmon_core.profiles import Profiles
from profmon_core.settings import suggesting_keywords

_MOST_OTHERS = 2


@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis:
    """When the process changed and what moved, judged from the samples up to one of them.

    Attributes:
        at: The id of the last sample that was used.
        change_after: The id of the last sample before the change; None if it came before the first.
        pattern: "step", "drift", "isolated" (one sample) or "ended"; None when it is too early to tell.
        ended_after: The id of the last sample affected, if the process came back after it; otherwise None.
        confidence_set: The values of `change_after` that the data allow, with about 90% confidence.
        lr: The likelihood ratio of a step at that point that lasts until `at`, against none.
        parts: The shares of `lr`, by parameter.
        moved: The keys of the parameters that moved. It is empty when it is too early to tell.
        perhaps: The keys of further parameters that may have moved too. The evidence for them is only fair.
        where: For a free curve, the stretches that left the baseline, the strongest first. Each has
            `response`, `from`, `to` and `direction`.

    Example:
        >>> chart = calibrate(MEWMA(read_model("optical.json")))
        >>> result = chart.run(read_profiles("optical.csv"))
        >>> diagnosis = diagnose(result)
        >>> diagnosis.change_after, diagnosis.moved
        ('3', ['sigma'])
    """

    data: Profiles
    position: int  # of the sample diagnosed at
    signalled: bool  # whether the chart had signalled by then
    splits: Ints  # each the position in `data` of the last sample before a step; −1 is before the first
    part_curves: dict[str, Floats]
    part_labels: dict[str, str]
    step_parts: Callable[[], dict[str, float]]
    model: Model  # the process before the change
    change: Change  # the one that the attributes describe
    changes: tuple[Change, ...]  # that one and any others, in order of time
    tells_of_samples: bool  # the chart finds odd samples, so one is told of as itself
    untraced: tuple[Change, ...] = ()  # stretches between `changes` in which the process was off too

    @property
    def at(self) -> str:
        return self.data.ids[self.position]

    @property
    def split(self) -> int:
        return self.change.start.split

    @property
    def best(self) -> int:
        """The estimate's place in `splits`, or the nearest."""
        return int(np.abs(self.splits - self.split).argmin())

    @property
    def pattern(self) -> Pattern | None:
        return self.change.pattern

    @property
    def ended_after(self) -> str | None:
        has_ended = self.change.came_back and not self.change.is_absorbed
        return self.data.ids[self.change.last] if has_ended else None

    @property
    def movements(self) -> tuple[Movement, ...]:
        return self.change.movements

    @property
    def isolated(self) -> bool:
        """Whether the change is one sample."""
        return self.is_alone(self.change)

    @property
    def change_after(self) -> str | None:
        """The last sample before the change; None when it came before the first."""
        return self._id(self.split)

    @property
    def confidence_set(self) -> list[str | None]:
        """The values of `change_after` that the data allow, with about 90% confidence."""
        return [self._id(split) for split in self.change.start.plausible.tolist()]

    @property
    def lr_curve(self) -> Floats:
        return np.sum(list(self.part_curves.values()), axis=0)

    @cached_property
    def parts(self) -> dict[str, float]:
        return self.step_parts()

    @property
    def lr(self) -> float:
        return sum(self.parts.values())

    @property
    def moved(self) -> list[str]:
        """The keys of the parameters that moved; empty when it cannot be told yet."""
        return self.change.moved

    @property
    def perhaps(self) -> list[str]:
        """The keys of the parameters that may have moved, beside those in `moved`."""
        return self.change.perhaps

    @property
    def where(self) -> list[dict[str, Any]]:
        """For a free curve, the stretches that left the baseline, the strongest first."""
        stretches, names = (one.where for one in self.movements if one.where), self.model.y_names
        return [
            {"response": names[one.response], "from": low, "to": high, "direction": one.direction}
            | ({"branch": branch} if branch else {})
            for one in stretches
            for branch, low, high in one.places
        ]

    def _id(self, split: int) -> str | None:
        return None if split < 0 else self.data.ids[split]

    def is_alone(self, change: Change) -> bool:
        is_one = self.tells_of_samples and len(change.positions) == 1 and not change.is_absorbed
        return change.pattern == "isolated" or is_one

    def when(self) -> str:
        if self.signalled:
            return wording.when(self.change, self.data)
        return f"If anything changed, it most likely began {wording.moment(self.data, self.split)}."

    def what(self) -> list[str]:
        return self._what(self.change)

    def _what(self, change: Change) -> list[str]:
        if sentences := wording.what(
            change, self.data, self.model, alone=self.is_alone(change), is_over=change.last < self.position
        ):
            return sentences + wording.what_else(change, self.model)
        if not self.signalled or change.came_back:
            return ["Nothing has clearly moved." if not self.signalled else "It is not clear what moved."]
        return ["It is too early to tell what moved. If the signal is real, a few more samples will show it."]

    @property
    def _others(self) -> list[Change]:
        others = (one for one in self.changes if one is not self.change and self.signalled)
        return [one for one in others if one.movements and not one.is_doubtful]

    @property
    def told(self) -> list[Change]:
        """The main change and the latest others, in order of time."""
        return sorted([self.change, *self._others[-_MOST_OTHERS:]], key=lambda one: int(one.positions[0]))

    def sentences(self) -> list[str]:
        sentences: list[str] = []
        told, gives_way = self.told, False
        for change in told:
            skips = len(self._others) > _MOST_OTHERS and change is self._others[-_MOST_OTHERS]
            link = "After further changes," if skips or gives_way else "Then" * bool(sentences)
            taken_over = change.last < self.position and not (change.came_back or self.is_alone(change))
            gives_way = taken_over and change.last not in (one.start.split for one in told)
            what, name = self._what(change), self.data.named(self.data.ids[change.last])
            if not self.signalled:
                sentences += what if self.isolated else [self.when(), *what]
            elif change.is_doubtful and self._others:
                sentences += ["The first signal did not last, and may be a false alarm."] * (not sentences)
            elif change.pattern is None and self.is_alone(change):
                sentences += what
            elif change.pattern == "isolated" and not sentences and what[0].startswith(sentence_case(name)):
                sentences += [*what, wording.one_off(change, "It")]
            else:
                sentences += [wording.when(change, self.data, link=link, gives_way=gives_way), *what]
        return sentences

    def __repr__(self) -> str:
        return " ".join([f"At {self.data.named(self.at)}:", *self.sentences()])


@suggesting_keywords
def diagnose(result: Result, at: str | int | None = None) -> Diagnosis | None:
    """Find when the process changed, and what moved.

    It takes the chart's model on trust. For a verdict, which says where that is not safe, use `monitor`.

    Args:
        result: From running a chart.
        at: The id of the sample to diagnose at. By default, the first signal.

    Returns:
        A `Diagnosis`, or None if there is no signal and no `at`.

    Example:
        >>> chart = calibrate(MEWMA(read_model("optical.json")))
        >>> result = chart.run(read_profiles("optical.csv"))
        >>> diagnose(result).when()
        'The change began after day 3.'
        >>> diagnose(result, at=6).pattern
        'isolated'
    """
    if at is None and not result.signalled.any():
        return None
    data = result.data
    position = int(result.positions[result.signalled.argmax()]) if at is None else data.position(str(at))
    return diagnosis_at(result, position)


def diagnosis_at(result: Result, position: int, about: int | None = None) -> Diagnosis:
    """Its main change is the one behind the signal at the position `about`, or else the latest."""
    data, chart = result.data, result.chart
    if result.earlier:
        raise InputError(
            f"This result is one update of a stream, without the {counted(result.earlier, 'sample')} "
            "before it. Diagnose the result of `run` on all the samples so far: its statistics are the same."
        )
    if position not in result.positions:
        raise InputError(
            f"The {data.sample_name} “{data.ids[position]}” is not on the chart. Diagnose at one of "
            f"{listing(result.samples)}."
        )
    trace, signals = Tracer(result, position).trace(about), result.signalled[result.positions <= position]
    return Diagnosis(
        data,
        position,
        bool(signals.any()),
        trace.splits,
        trace.search.parts,
        trace.search.labels,
        trace.step_parts,
        trace.model,
        trace.main,
        trace.changes,
        chart.finds_odd_samples,
        trace.untraced,
    )
