"""The measures of a curve that can be said in words."""

import numpy as np

import profmon_core as pm
from profmon_core.curves.named_measures import block_edges, measure_names, named_measures


def test_each_measure_is_what_its_name_says_also_for_short_and_empty_curves():
    rng = np.random.default_rng(0)
    curves = [rng.integers(9, size=(size, 2)).astype(float) for size in (41, 41, 41, 12, 1, 50)]
    data = pm.Profiles.from_arrays(curves, [np.arange(len(one)) / 2 for one in curves])
    data = data.with_points(data.owners != 4)
    edges = block_edges(data)
    names, found = measure_names(2, edges), named_measures(data, edges)
    assert edges[[0, -1]].tolist() == [0, 20]
    assert np.isnan(found[4]).all()
    for i in (0, 3, 5):
        for name, value in zip(names, found[i], strict=True):
            x, y = data[i].x[:, 0], curves[i][:, name.response]
            block = y[(x >= name.start) & ((x < name.end) | ((x == 20) & (name.end == 20)))]
            expected = {
                "length": np.ptp(x),
                "peak": y.max(),
                "lowest": y.min(),
                "x_at_peak": x[y.argmax()],
                "end_y": y[-1],
                "median": np.median(block) if len(block) else np.nan,
            }
            np.testing.assert_equal(value, expected[name.kind])
    assert names[5].words("travel (mm)", ("force (kN)",)) == "median force from travel = 0 to 2.5 mm"
    assert [names[k].unit("travel (mm)", ("force (kN)",)) for k in (0, 1)] == [" mm", " kN"]
