"""Finding labels that explain much of a baseline's variation."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import product

import numpy as np

from profmon_core.adjusting.conditions import choosing
from profmon_core.adjusting.conditions.places import Knots
from profmon_core.adjusting.conditions.regression import SELDOM, held_out_errors, response_fits, supports
from profmon_core.adjusting.conditions.terms import Condition, number_of, values_of
from profmon_core.arrays import Floats
from profmon_core.problems import InputError, Notice, Remedy
from profmon_core.profiles import Profiles
from profmon_core.quotes import quoted_listing
from profmon_core.reading import names

_LEAST_SAMPLES = 15
_MOST_SAMPLES, _MOST_READINGS = 200, 200_000
_MOST_RESPONSES = 5
_MOST_OFFERED = 3
_MUCH = 0.3  # of the variation that is left, beside the noise of single readings
_READ_OFF = 0.999  # a label's squared correlation with a curve's own peak, mean or end
_RESULT_WORDS = (
    *("result", "outcome", "verdict", "status", "class", "quality", "grade", "ok", "nok", "pass", "fail"),
    *("fault", "defect", "scrap", "reject", "peak", "max", "maximum", "min", "minimum", "final", "mean"),
    *("average", "area", "slope", "id", "serial", "index"),
)


def conditions_offer(
    baseline: Profiles, later: Profiles, adjusted_for: Sequence[str] = (), results: Collection[str] = ()
) -> Notice | None:
    """`baseline` is adjusted for those already. `later` samples show whether a label's values come again."""
    if baseline.counts_events or not baseline.labels.keys() - {*adjusted_for, *results}:
        return None
    data = baseline.take(np.flatnonzero(baseline.sizes))
    data = data[: max(min(_MOST_SAMPLES, _MOST_READINGS * len(data) // max(len(data.x), 1)), _LEAST_SAMPLES)]
    labels = [
        name
        for name in data.labels
        if name not in (*adjusted_for, *results) and _may_be_condition(data, later, name)
    ]
    if len(data) < _LEAST_SAMPLES or not labels:
        return None
    chosen, share = _Search(data).best_of(labels)
    if not chosen:
        return None
    listed, one = quoted_listing(chosen), len(chosen) == 1
    message = (
        f"{listed} {'explains' if one else 'explain'} about {min(share, 0.99):.0%} of how the "
        f"baseline's curves differ. If {'it is a condition' if one else 'these are conditions'} of the "
        "process, and no result of it, profmon can chart only what is left. Small faults would then "
        "show sooner."
    )
    remedy = Remedy(choosing.OPTION, (*adjusted_for, *chosen), f"Adjust for {listed}")
    return Notice("adjust-for", message, (remedy,))


def _may_be_condition(data: Profiles, later: Profiles, name: str) -> bool:
    is_a_response = any(names.bare(y) == names.bare(name) for y in data.y_names)
    if is_a_response or names.has_word(name, _RESULT_WORDS) or choosing.counts_samples(data, name):
        return False
    if (condition := Condition.of(name, values := values_of(data, name))) is None:
        return False
    # Adjusting for a lot that never comes again would leave nothing to judge.
    reservations = [condition.reservation(value) for value in values_of(later, name)[-_MOST_SAMPLES:]]
    if 2 * sum(bool(one and one.withheld) for one in reservations) > len(reservations):
        return False
    return bool(condition.categories) or not _is_read_off(data, [number_of(value) for value in values])


def _is_read_off(data: Profiles, numbers: Sequence[float | None]) -> bool:
    """Whether it is a value that the machine took from the curve itself."""
    starts, known = data.offsets[:-1], np.array([one is not None for one in numbers])
    own = np.array(numbers, dtype=float)[known]
    features = [reduce.reduceat(data.y, starts) for reduce in (np.maximum, np.minimum)]
    features += [np.add.reduceat(data.y, starts) / data.sizes[:, None], data.y[data.offsets[1:] - 1]]
    ends = data.x[data.offsets[1:] - 1]
    table = np.hstack([*features, ends])[known]
    table, own = table - table.mean(axis=0), (own - own.mean()) / np.ptp(own)
    return bool(((own @ table) ** 2 > _READ_OFF * (own @ own) * (table**2).sum(axis=0)).any())


class _Search:
    def __init__(self, data: Profiles) -> None:
        self._data, no_terms = data, np.zeros((len(data), 0))
        fits = response_fits(data, Knots.of(data), no_terms, data.y[:, :_MOST_RESPONSES])
        self._leading = [one.scores for one in fits]

    def best_of(self, labels: Sequence[str]) -> tuple[list[str], float]:
        """Each in turn is the one that explains most of what is left. With the share that all explain."""
        chosen: list[str] = []
        explained = 0.0
        while len(chosen) < _MOST_OFFERED:
            level = SELDOM / len(labels) / len(self._leading)
            tried = {name: self._shares(chosen, name, level) for name in labels if name not in chosen}
            best = max(tried, key=tried.__getitem__, default=None)
            if best is None or tried[best][0] < _MUCH:
                break
            chosen, explained = [*chosen, best], tried[best][1]
        return chosen, explained

    def _shares(self, chosen: Sequence[str], name: str, level: float) -> tuple[float, float]:
        """Held out: what this label explains of what is left, and what all explain of the whole."""
        shares = [(0.0, 0.0)]
        with suppress(InputError):
            conditions, kept = choosing.conditions_of(self._data, [*chosen, name])
            data = self._data.take(np.flatnonzero(kept))
            *earlier, last = conditions
            forms = [last, *last.richer_forms(values_of(data, name))]
            fewer = choosing.centred_terms(data, earlier)
            roomy = (own for form in forms if choosing.has_room(len(data), own := [*earlier, form]))
            for more, leading in product([choosing.centred_terms(data, own) for own in roomy], self._leading):
                if any(
                    supports(own[kept], fewer, more, level / 2 / len(forms))
                    for own in (leading[:, :1], leading)
                ):
                    whole, left, rest = (_error(leading[kept], terms) for terms in (more[:, :0], fewer, more))
                    shares.append((1 - rest / left, 1 - rest / whole))
        return max(shares)


def _error(scores: Floats, terms: Floats) -> float:
    return float((held_out_errors(scores, terms) ** 2).sum()) + 1e-300
