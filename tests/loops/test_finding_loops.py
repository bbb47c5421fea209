"""What is a loop and what is not, its path, and how files of loops are read."""

import numpy as np
import pandas as pd
import pytest

import profmon_core as pm
from benchmarks.loop_pools import KINDS, cycles, through
from profmon_core.curves.loops import Loop, drawing_order

X = np.linspace(0, 10, 60)
DOSES = np.array([0.0, 1, 2, 4, 6, 8, 10])
NO_LOOPS = {
    "rising": lambda rng: X,
    "falling": lambda rng: X[::-1],
    "jitter": lambda rng: X + rng.normal(0, 0.3, len(X)),
    "shuffled": lambda rng: rng.permutation(X),
    "shuffled alike": lambda rng: np.random.default_rng(0).permutation(X),
    "random": lambda rng: rng.uniform(0, 10, 8),
    "a random walk": lambda rng: np.cumsum(rng.normal(size=200)),
    "read twice": lambda rng: np.tile(X, 2),
    "standards, rising then falling": lambda rng: np.r_[DOSES, DOSES[::-1]],
    "every other standard, then the rest": lambda rng: np.r_[0.0:11:2, 9:0:-2],
    "spring-back": lambda rng: np.r_[X, np.linspace(10, 9.6, 30)],
    "a last reading at zero": lambda rng: np.r_[X, 0],
    "standing still": lambda rng: np.ones(20),
}


@pytest.mark.parametrize("name", NO_LOOPS)
def test_other_orders_of_x_are_no_loop(name):
    rng = np.random.default_rng(0)
    xs = [NO_LOOPS[name](rng) for _ in range(30)]
    assert Loop.of(pm.Profiles.from_arrays([x**2 + rng.normal(0, 1, len(x)) for x in xs], xs)) is None


@pytest.mark.parametrize("kind", KINDS)
def test_the_path_keeps_each_reading_at_its_own_x(kind):
    data = cycles(kind, np.random.default_rng(1), 30)
    loop = Loop.of(data)
    along = loop.unrolled(data)
    assert np.array_equal(along.y, data.y)
    assert np.median(np.abs(loop.x_at(along.x[:, 0]) - data.x[:, 0])) < 1e-9
    assert np.diff(along[0].x[:, 0]).min() > -0.2
    assert np.array_equal(drawing_order(data[0].x[:, 0]), np.arange(data.sizes[0]))


def test_branches_are_named_and_a_stretch_is_split_at_the_turn():
    rng = np.random.default_rng(2)
    plain, middle = (Loop.of(cycles(kind, rng, 5)) for kind in ("out and back", "from the middle"))
    assert plain.legs(14, 16) == [("way back", 4, 6)]
    assert plain.legs(8, 13) == [("way out", 8, 10), ("way back", 7, 10)]
    assert middle.branches == ("first way up", "way down", "second way up")


def test_any_x_has_a_place_on_the_path_or_none():
    rng = np.random.default_rng(3)
    for kind in KINDS:
        loop = Loop.of(cycles(kind, rng, 10))
        for size in rng.integers(1, 40, 30):
            x = through(rng.uniform(-12, 12, rng.integers(2, 6)), size).round(rng.integers(2))
            assert not np.isinf(loop.along(x)).any() and np.isfinite(loop.nearest(x)).all()


def _tables(data):
    long, x = data.to_frame(), data[0].x[:, 0]
    seconds = {"time (s)": 0.1 * long.groupby("cycle").cumcount()}
    yield long, {}
    yield long.assign(**seconds), {}
    yield long.assign(**seconds).iloc[:, [0, 3, 1, 2]], {"x": "travel (mm)"}
    yield long.iloc[:, 1:], {"split_runs": True}
    pairs = (data[i].to_frame().iloc[:, 1:].add_suffix(f" {i + 1}") for i in range(len(data)))
    yield pd.concat(pairs, axis=1), {}
    if np.array_equal(data.x[:, 0], np.tile(x, len(data))):
        rows = data.y.reshape(len(data), -1)
        yield long.assign(**seconds).iloc[:, [0, 3, 1, 2]], {}
        yield pd.DataFrame({"travel": x} | {f"cycle {i + 1}": y for i, y in enumerate(rows)}), {}
        yield pd.DataFrame(rows, columns=x).rename_axis("cycle").reset_index(), {}


@pytest.mark.parametrize("kind", ["out and back", "from the middle", "unequal turns", "a noisy sine"])
def test_every_layout_keeps_the_recorded_order(kind):
    data = cycles(kind, np.random.default_rng(4), 8)
    for table, options in _tables(data):
        read = pm.read_profiles(table.to_csv(index=False).encode(), **options)
        assert len(read) == len(data)
        np.testing.assert_allclose(np.c_[read.x, read.y], np.c_[data.x, data.y], atol=1e-12)


def test_a_log_of_loops_without_ids_offers_to_split_them():
    log = cycles("out and back", np.random.default_rng(5), 8).to_frame().iloc[:, 1:]
    (notice,) = pm.read_profiles(log).notices
    assert "8 times" in notice.message and notice.remedies[0].option == "split_runs"
