"""The picture under the verdict, when the latest of some simulated curves could not be judged."""

from dataclasses import replace

import numpy as np

from profmon_core import Profiles, monitor
from profmon_core.figures.evidence import answer_panels

X = np.linspace(0, 6, 100)
CURVES = np.random.default_rng(0).normal(np.sin(X), 0.05, size=(44, 100))


def picture(latest):
    data = Profiles.from_arrays([*CURVES, latest], X)
    (panel,) = answer_panels(monitor(replace(data, times=data.ids), baseline=40, curve="free").analysis)
    return {trace["name"]: trace for trace in panel.figure["data"]}, panel.caption


def test_its_readings_are_drawn_in_place_of_an_earlier_sample():
    kept = np.abs(X - 3) > 2
    traces, caption = picture(np.where(kept, CURVES[0], np.nan))
    assert [name for name in traces if "sample" in name] == ["sample 45, not judged"]
    np.testing.assert_allclose(traces["sample 45, not judged"]["y"], CURVES[0, kept], atol=1e-5)
    assert "readings of sample 45" in caption


def test_one_that_ends_early_is_drawn_only_as_far_as_it_went():
    traces, _ = picture(CURVES[0, :30])
    np.testing.assert_allclose(traces["sample 45"]["x"], X[:30])


def test_without_readings_the_caption_says_so():
    traces, caption = picture([])
    assert [name for name in traces if "sample" in name] == ["sample 44"]
    assert "sample 45, has no readings" in caption
