"""The diagnosis of a chart's result."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.charts.monitoring import Result
from profmon_core.families import Model, family_of
from profmon_core.families.parameters import Movement
from profmon_core.problems import InputError, listing
from profmon_core.profiles import Profiles
from profmon_core.settings import suggesting_keywords


@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis:
    """When the process changed and what moved, judged from the samples up to one of them.

    Attributes:
        at: The id of the last sample that was used.
        change_after: The id of the last sample before the change; None if it came before the first.
        confidence_set: The values of `change_after` that the data allow, with about 90% confidence.
        lr: The likelihood ratio of that change against none.
        parts: The shares of `lr`, by parameter.
        moved: The keys of the parameters that moved. It is empty when it is too early to tell.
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
    signalled: bool  # whether the chart had signalled by then; or, if it finds odd samples, there
    splits: Ints  # each the position in `data` of the last sample before a change; −1 is before the first
    part_curves: dict[str, Floats]
    part_labels: dict[str, str]
    best: int  # the estimate's place in `splits`
    plausible: Flags  # the confidence set, over `splits`
    model: Model  # the process before the change
    movements: tuple[Movement, ...]
    isolated: bool  # the sample diagnosed at is odd on its own, so there is no change point to tell

    @property
    def at(self) -> str:
        return self.data.ids[self.position]

    @property
    def split(self) -> int:
        return int(self.splits[self.best])

    @property
    def change_after(self) -> str | None:
        """The last sample before the change; None when it came before the first."""
        return self._id(self.split)

    @property
    def confidence_set(self) -> list[str | None]:
        """The values of `change_after` that the data allow, with about 90% confidence."""
        return [self._id(split) for split in self.splits[self.plausible].tolist()]

    @property
    def margin(self) -> float:
        """How far below the largest ratio the confidence set reaches."""
        return family_of(self.model).margin(self.model)

    @property
    def lr_curve(self) -> Floats:
        return np.sum(list(self.part_curves.values()), axis=0)

    @property
    def parts(self) -> dict[str, float]:
        return {key: float(curve[self.best]) for key, curve in self.part_curves.items()}

    @property
    def lr(self) -> float:
        return sum(self.parts.values())

    @property
    def moved(self) -> list[str]:
        """The keys of the parameters that moved; empty when it cannot be told yet."""
        return list(dict.fromkeys(movement.parameter.key for movement in self.movements))

    @property
    def where(self) -> list[dict[str, Any]]:
        """For a free curve, the stretches that left the baseline, the strongest first."""
        stretches, names = (one.where for one in self.movements if one.where), self.model.y_names
        return [
            {"response": names[one.response], "from": one.start, "to": one.end, "direction": one.direction}
            for one in stretches
        ]

    def _id(self, split: int) -> str | None:
        return None if split < 0 else self.data.ids[split]

    def _moment(self, split: int) -> str:
        side, position = ("before", 0) if split < 0 else ("after", split)
        return f"{side} {self.data.named(self.data.ids[position])}"

    def when(self) -> str:
        opening = "The change" if self.signalled else "If anything changed, it most likely"
        return f"{opening} began {self._moment(self.split)}."

    def how_sure(self) -> str:
        first, last = self.splits[self.plausible][[0, -1]].tolist()
        if first == last:
            return "No other starting point fits the data nearly as well."
        earliest, latest = (self.data.named(self.data.ids[split + 1]) for split in (first, last))
        return f"With about 90% confidence, the first sample affected lies between {earliest} and {latest}."

    def what(self) -> list[str]:
        sentences = self.model.sentences(self.movements, self.data.named(self.at) if self.isolated else None)
        if sentences:
            return sentences
        if not self.signalled:
            return ["Nothing has clearly moved."]
        return ["It is too early to tell what moved. If the signal is real, a few more samples will show it."]

    def sentences(self) -> list[str]:
        return self.what() if self.isolated else [self.when(), *self.what()]

    def __repr__(self) -> str:
        return " ".join([f"At {self.data.named(self.at)}:", *self.sentences()])


def _estimate(ratios: Floats, margin: float) -> tuple[int, Flags]:
    """The best split's place among the ratios, and the confidence set."""
    rounding = 1e-12 * ratios.max()
    if rounding < 1:
        return int(ratios.argmax()), ratios >= ratios.max() - margin
    # An absurd reading swamps every split before it alike, and the last of those is the change.
    best = int(np.flatnonzero(ratios >= ratios.max() - rounding)[-1])
    return best, np.arange(len(ratios)) == best


@suggesting_keywords
def diagnose(result: Result, at: str | int | None = None) -> Diagnosis | None:
    """Find when the process changed, and what moved.

    Args:
        result: From running a chart.
        at: The id of the sample to diagnose at. By default, the first signal.

    Returns:
        A `Diagnosis`, or None if there is no signal and no `at`.

    Example:
        >>> chart = calibrate(MEWMA(read_model("optical.json")))
        >>> result = chart.run(read_profiles("optical.csv"))
        >>> diagnose(result)
        At day 4: The change began after day 3. The scatter about the line grew from 0.068 to about 0.27.
    """
    data, chart = result.data, result.chart
    if at is None and not result.signalled.any():
        return None
    position = int(result.positions[result.signalled.argmax()]) if at is None else data.position(str(at))
    if position not in result.positions:
        raise InputError(
            f"The {data.sample_name} “{at}” is not on the chart. Diagnose at one of "
            f"{listing(result.samples)}."
        )
    used = np.setdiff1d(np.arange(position + 1), result.skipped, assume_unique=True)
    samples, model = data.take(used), chart.model
    search = family_of(model).search(model, samples, learnt=chart.learns)
    # A stream's later updates hold none of the lead-in, so count what this result holds of it.
    lead_in = np.searchsorted(used, result.positions[0])
    ratios = np.where(search.splits >= lead_in, np.sum(list(search.parts.values()), axis=0), -np.inf)
    if not len(ratios):
        raise InputError("A diagnosis needs the earlier samples too. Run the chart on all of them.")
    best, plausible = _estimate(ratios, family_of(model).margin(model))
    split, signals = int(search.splits[best]), result.signalled[result.positions <= position]
    return Diagnosis(
        data,
        position,
        bool(signals[-1] if chart.finds_odd_samples else signals.any()),
        np.append(-1, used)[search.splits],
        search.parts,
        search.labels,
        best,
        plausible,
        search.model_before(split),
        tuple(search.movements(split)),
        chart.finds_odd_samples and best == len(ratios) - 1,
    )
