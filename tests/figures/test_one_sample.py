"""One sample over the good ones: its own readings, whatever its family."""

import json
from dataclasses import replace

import numpy as np
import pytest

import profmon_core as pm
from profmon_core.examples import EXAMPLES, PROCESSES
from profmon_core.families import draw_profiles
from profmon_core.figures.one_sample import MOST_GOOD, drawn_of, response_that_is_off, sample_figure
from profmon_core.problems import counted_samples
from tests.examples import analysed


def readings_drawn(figure, sample):
    trace = next(trace for trace in figure["data"] if trace["name"] == sample.named(*sample.ids))
    return np.array(trace["x"]), np.array(trace["y"])


@pytest.mark.parametrize("process", PROCESSES.values(), ids=PROCESSES)
def test_every_family_draws_each_reading_and_survives_an_empty_sample_or_no_good_ones(process):
    model = process.model
    data = draw_profiles(model, 6, seed=0)
    good, sample = data[:5], data[5]
    x, y = readings_drawn(sample_figure(model, good, sample), sample)
    heights = sample.x[:, 1] if process.key == "aec" else sample.y[:, 0] / sample.denominators
    assert len(x) == len(sample.x) and np.sort(y) == pytest.approx(np.sort(heights), abs=1e-4)
    empty = sample.with_points(np.zeros(len(sample.x), bool))
    for others, one in ((good, empty), (good[:0], sample), (good[:0], empty)):
        json.dumps(
            sample_figure(model, others, one, response_that_is_off(model, others, one, ())), allow_nan=False
        )


def test_a_reading_at_zero_is_left_off_a_log_axis():
    x = np.array([0.0, 1, 2, 4, 8, 16])
    noise = np.random.default_rng(0).normal(0, 0.1, (9, len(x), 2))
    data = pm.Profiles.from_arrays(np.log1p(x)[:, None] + noise, x)
    model, good, sample = pm.fit_baseline(data[:8], log_x=True).model, data[:8], data[8]
    figure = sample_figure(model, good, sample, response_that_is_off(model, good, sample, ()))
    assert readings_drawn(figure, sample)[0].tolist() == x[1:].tolist()


def test_the_example_finds_its_four_parts_names_only_the_taught_fault_and_draws_the_short_one_short():
    analysis = analysed("screws")
    found = {sample: one for sample, one in analysis.judgements.items() if not one.ok}
    assert {sample: one.resembles for sample, one in found.items()} == {
        "107": None,
        "116": None,
        "124": None,
        "133": "stripped thread",
    }
    assert "at most 1.85 Nm" in found["107"].explanation and "ended early" in found["116"].explanation
    sample = analysis.data[115]
    good = drawn_of(analysis.baseline.data, sample)
    assert len(set(good.ids) - set(EXAMPLES["screws"].faults)) == MOST_GOOD
    figure = sample_figure(analysis.model, good, sample)
    assert readings_drawn(figure, sample)[0].max() == 852 and figure["data"][0]["x"][-1] == 1440


def test_a_loop_is_drawn_out_and_back():
    x = np.r_[np.arange(30.0), np.arange(28.0, -1, -1)]
    y = x + 3 * (np.arange(59) < 30) + np.random.default_rng(0).normal(0, 0.1, (31, 59))
    data = pm.Profiles.from_arrays(y, x)
    model = pm.fit_baseline(data[:30], curve="free").model
    assert readings_drawn(sample_figure(model, data[:30], data[30]), data[30])[0].tolist() == x.tolist()


def test_it_opens_on_the_response_that_the_reasons_name_or_else_on_the_furthest_off():
    model = PROCESSES["torque"].model
    data = draw_profiles(model, 11, seed=0)
    good, sample = data[:10], replace(data[10], y=data[10].y + np.array([0, 0, 20]))
    assert response_that_is_off(model, good, sample, ()) == 2
    assert response_that_is_off(model, good, sample, ["It is odd.", "Semihard is above hard."]) == 1


def test_samples_are_counted_in_the_users_word():
    counts = [(1, "part"), (1200, "Part No."), (2, "batch_id"), (3, "Seriennummer")]
    assert [counted_samples(*one) for one in counts] == ["1 part", "1,200 parts", "2 batches", "3 samples"]
