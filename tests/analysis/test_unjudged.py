"""A latest sample that the charts did not see, or saw in part, never leaves a process green."""

from dataclasses import replace

import numpy as np
import pytest

import profmon_core as pm
from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse, verdict_of
from profmon_core.analysis.status import status_of
from profmon_core.analysis.unjudged import unjudged_of
from profmon_core.examples import EXAMPLES
from profmon_core.profiles import join_profiles
from tests.monitors import append, store_in

NEVER = ChartSettings.of(
    limits={name: [1e6] for name in ("t2", "elr", "ewma-glm")} | {"rank-mewma": [1e6, 1e6]}
)
CHART_OF = {"press": "rank-mewma", "elisa": "elr", "defects": "ewma-glm", "aec": "ewma-glm", "torque": "t2"}


def up_to(sample, share):
    """The first `share` of its points, in the order of x."""
    return sample.with_points(sample.x[:, 0].argsort().argsort() < share * len(sample.x))


def quiet(key):
    """Samples with no change, and a plan under whose limit none signals."""
    example = EXAMPLES[key]
    data = example.data[: example.baseline + 5 if example.baseline else 6]
    return data, replace(Plan.of_example(example), charts=(CHART_OF[key],), settings=NEVER)


@pytest.mark.parametrize("key", CHART_OF)
def test_a_jam_or_a_dead_sensor_is_amber_until_a_sample_is_judged_again(key, tmp_path):
    data, plan = quiet(key)
    store = store_in(tmp_path)
    monitor = store.save(key, analyse(data[:-4], plan), NEVER)
    for left, share in zip((4, 3, 2, 1), (0.4, 1, 0, 1), strict=True):
        sample = up_to(data[-left], share)
        receipt = append(store, monitor, sample)
        history = store.history(monitor)
        analysis = analyse(history.data, plan).keeping()
        expected = ("calm", "calm") if share == 1 else ("unsure", "warning")
        if (
            key == "press" and 0 < share < 1
        ):  # a free curve's chart takes it, and only its limit keeps it quiet
            expected = ("calm", "warning")
            assert history.status.flags == ("Unusual sample",)
        for status in (status_of(analysis), history.status):
            assert (status.state, status.tone) == expected
            assert status.unjudged == receipt.monitor.status.unjudged
        assert receipt.monitor.state == verdict_of(analysis).state == expected[0]
        if (unjudged := history.status.unjudged) is not None:
            reason = "It ended early" if unjudged.cause == "Cut short" else unjudged.reason
            assert reason in str(verdict_of(analysis))


def test_one_dead_sensor_of_several_in_a_file():
    data, plan = quiet("torque")
    table = data.to_frame()
    table.loc[table[data.sample_name] == data.ids[-1], "soft"] = np.nan
    status = status_of(analyse(pm.read_profiles(table.to_csv(index=False, na_rep="null").encode()), plan))
    assert (status.state, status.word) == ("unsure", "Not judged")
    assert status.unjudged.reason == "No point has a reading from every sensor."


def test_a_signal_stays_red():
    example = EXAMPLES["optical"]
    data = join_profiles([example.data[:-1], up_to(example.data[-1], 0)])
    status = status_of(analyse(data, Plan.of_example(example)))
    assert (status.state, status.tone, status.flags) == ("signal", "signal", ("Not judged", "No readings"))


def test_what_a_free_curve_misses_is_said_in_the_users_units():
    data = EXAMPLES["press"].data
    model, stroke = pm.fit_baseline(data[:40], curve="free").model, data[41]
    x = stroke.x[:, 0]
    found = [
        unjudged_of(model, sample, data[:25])
        for sample in (
            stroke.with_points(x <= 9),
            stroke.with_points(x <= 13),
            stroke.with_points(np.abs(x - 7) > 1.5),
            stroke.with_points(x != 7),
        )
    ]
    assert [one and (one.word, one.reason) for one in found] == [
        None,  # the chart judges where a curve ends
        None,
        ("Judged in part", "It has no readings along 21% of its curve."),
        None,
    ]


def test_a_stroke_that_stops_early_is_seen_though_it_has_all_its_points():
    model = pm.LinearModel(np.linspace(0, 10, 20), [3, 2], 1)
    data = pm.draw_profiles(model, 6, seed=1)
    jammed = replace(data[5], x=data[5].x / 2)
    assert unjudged_of(model, jammed, data[:5]).reason == "It covers x from 0 to 5, not 0 to 10."


def test_a_design_that_varies_by_nature_is_whole():
    rng = np.random.default_rng(0)
    sizes = rng.integers(4, 30, 60)
    x = rng.uniform(0, 50, (sizes.sum(), 1))
    data = pm.Profiles(tuple(map(str, range(60))), np.append(0, sizes.cumsum()), x, rng.normal(2 * x))
    model = BaselineSettings(25).fit(data).model
    assert not any(unjudged_of(model, data[i], data[:25]) for i in range(60))
