"""Marking samples of some data as examples, where the faults may have been taught on other data."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from profmon_core.profiles import Profiles
from profmon_core.rules.taught.cases import FEWEST_GOOD, Cases
from profmon_core.rules.taught.faults import TaughtFaults


def examples_among(taught: TaughtFaults | None, data: Profiles) -> dict[str, str]:
    """Those of its examples that are samples of these data, with their faults.

    Files often number their samples from 1, so an id alone does not tell.
    """
    if taught is None:
        return {}
    cases = taught.cases
    rows = dict(zip(cases.ids, cases.examples, strict=True))
    places = [place for place, sample in enumerate(data.ids) if sample in cases.names]
    measured = data.take([place for place in places if data.ids[place] in rows])
    origin = cases.good[0]  # a stored row is exact to single precision, from there
    slack = 1e-4 * np.abs(cases.examples - origin).max(axis=0) + 1e-9 * np.abs(origin)
    others = {
        sample
        for sample, values in zip(measured.ids, cases.gauge.values(measured), strict=True)
        if (np.abs(values - rows[sample]) > slack).any()
    }
    return {data.ids[at]: cases.names[data.ids[at]] for at in places if data.ids[at] not in others}


@dataclass(frozen=True, eq=False)
class Marks:
    data: Profiles
    examples: Mapping[str, str]  # ids in `data`, with their faults
    good: Profiles
    is_baseline: bool  # `good` are the model's own, and so replace those that earlier rules were learnt from

    def cases(self, earlier: TaughtFaults | None) -> Cases:
        """This is quick, and refuses what cannot be taught."""
        samples = self.data.take([self.data.position(sample) for sample in self.examples])
        own = examples_among(earlier, self.data)
        bad = own.keys() | self.examples.keys()
        good = self.good.take([place for place, sample in enumerate(self.good.ids) if sample not in bad])
        if earlier is None:
            cases = Cases.of_good(good)
        else:
            cases = _making_room(earlier.cases, [sample for sample in self.examples if sample not in own])
            if self.is_baseline and np.count_nonzero(good.sizes) >= FEWEST_GOOD:
                cases = replace(cases, good=Cases.of_good(good, cases.gauge).good)
        return cases.adding(samples, [*self.examples.values()])

    def taught(self, earlier: TaughtFaults | None) -> TaughtFaults:
        if earlier is None:
            return TaughtFaults.learnt(self.cases(None))
        return TaughtFaults.learnt(self.cases(earlier), earlier.strictness, earlier.bounds)


def _making_room(cases: Cases, ids: list[str]) -> Cases:
    """An earlier example that has one of these ids is another sample, and stays under another id."""
    moved = {}
    for sample in cases.names.keys() & ids:
        others = (f"{sample} (earlier{f', {number}' if number > 1 else ''})" for number in count(1))
        moved[sample] = next(one for one in others if one not in cases.names)
    names = {moved.get(sample, sample): fault for sample, fault in cases.names.items()}
    return replace(cases, ids=tuple(moved.get(sample, sample) for sample in cases.ids), names=names)
