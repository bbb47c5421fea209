from dataclasses import replace

import numpy as np
import pytest

from profmon_core.analysis.same_samples import same_samples
from profmon_core.profiles import Profiles


def profiles(y):
    count, points = y.shape
    x = np.tile(np.arange(points, dtype=float), count)[:, None]
    ids = tuple(map(str, range(1, count + 1)))
    return Profiles(ids, np.arange(count + 1) * points, x, y.reshape(-1, 1).astype(float))


@pytest.mark.parametrize("rate", [0.02, 0.2, 1, 5])
def test_unrelated_counts_are_not_taken_for_each_other_though_many_samples_are_equal(rate):
    rng = np.random.default_rng(0)
    for _ in range(200):
        earlier, later = (profiles(rng.poisson(rate, (rng.integers(10, 80), 4))) for _ in range(2))
        assert same_samples(earlier, later) == {}


def test_any_overlapping_stretch_is_found_with_or_without_its_ids():
    rng = np.random.default_rng(0)
    for _ in range(50):
        whole, start, stop = profiles(rng.normal(size=(60, 3))), rng.integers(22), rng.integers(30, 60)
        later = whole[start:]
        renumbered = replace(later, ids=whole.ids[: len(later)])
        expected = {i: i - start for i in range(start, stop)}
        assert same_samples(whole[:stop], later) == same_samples(whole[:stop], renumbered) == expected
