"""A saved monitor's route offers what a file's answer does."""

import numpy as np

import profmon_core as pm
from profmon_core.analysis import ChartSettings
from server.flask_app import build_server
from tests.monitors import save_t2, store_in


def test_a_monitor_has_the_offers_of_its_file(tmp_path):
    x = np.linspace(0, 1, 6)
    data = pm.Profiles.from_arrays(3 + 2 * x + np.random.default_rng(0).normal(size=(300, len(x))), x)
    result, store = pm.monitor(data, baseline=60, curve="polynomial", chart="t2"), store_in(tmp_path)
    store.save("Long", result.analysis, ChartSettings())
    save_t2(store)
    client = build_server(tmp_path).test_client()
    codes = [[one["code"] for one in client.get(f"/api/monitors/{at}").json["offers"]] for at in (1, 2)]
    assert codes == [[one["code"] for one in result.to_json()["offers"]], []] == [["longer-baseline"], []]
