import json
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import profmon_core as pm
from profmon_core.cli import main
from profmon_core.examples import published_model
from profmon_core.runlength.engine import dask_engine
from tests.charts.designs import LINE, LOGISTIC, TWO_RESPONSES, with_published_limit

ESTIMATED = pm.fit_baseline(pm.draw_profiles(LINE, 20)).model


class JsonCache(dict):
    def get(self, key):
        return json.loads(super().get(key, "null"))

    def set(self, key, value):
        self[key] = json.dumps(value)


class CancelledError(Exception):
    pass


def study(engine, seed=0):
    """Every kind of simulation, each in several chunks."""
    linear = pm.calibrate(pm.ELR(ESTIMATED), 20, intervals=(0.5, 1.5), runs=12_000, seed=seed, engine=engine)
    lengths = [
        pm.run_lengths(chart, after=5, runs=runs, seed=seed, engine=engine).lengths.tolist()
        for chart, runs in ((linear, 12_000), (with_published_limit("ewma-glm", LOGISTIC), 300))
    ]
    return linear.limits, lengths


@pytest.fixture(scope="module")
def expected():
    return study(pm.Engine())


@pytest.mark.parametrize("threads", [1, 5])
def test_results_do_not_depend_on_the_threads(threads, expected):
    with ThreadPoolExecutor(threads) as executor:
        assert study(pm.Engine(executor, threads)) == expected


def test_results_depend_on_the_seed(expected):
    assert all(ours != theirs for ours, theirs in zip(study(pm.Engine(), seed=1), expected, strict=True))


def test_a_dask_cluster_gives_the_same_results(expected, tmp_path, capsys):
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path,
    )
    with cluster, dask_engine(cluster.scheduler_address) as engine:
        assert study(engine) == expected
        assert any(worker.status.name == "running" for worker in cluster.workers.values())
        assert (tasks := cluster.scheduler.n_tasks) > 0
        pm.write_model(
            pm.fit_baseline(pm.draw_profiles(published_model("defects"), 30)).model, tmp_path / "m.json"
        )
        answers = []
        for flags in ([], ["--scheduler", cluster.scheduler_address]):
            assert main(["limit", "--model", str(tmp_path / "m.json"), "--arl0", "20", "--json", *flags]) == 0
            answers.append(capsys.readouterr().out)
        assert (answers[0], cluster.scheduler.n_tasks > tasks) == (answers[1], True)


def test_a_scheduler_without_dask_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(pm.InputError, match="pip install"), dask_engine("unused"):
        pass


def test_progress_rises_to_one():
    shares = []
    pm.calibrate(pm.ELR(ESTIMATED), 20, runs=20_000, engine=pm.Engine(progress=shares.append))
    assert (np.diff(shares) >= 0).all()
    assert (shares[0], shares[-1]) == (0, 1)
    assert len(set(shares)) > 5


def test_cancelling_stops_the_work_and_caches_nothing():
    class Counting(ThreadPoolExecutor):
        chunks = 0

        def submit(self, *arguments):
            self.chunks += 1
            return super().submit(*arguments)

    def cancel_once_under_way(done):
        if done > 0.1:
            raise CancelledError

    cache = JsonCache()
    with Counting(1) as executor, pytest.raises(CancelledError):
        pm.calibrate(
            pm.ELR(LINE), runs=10_000_000, engine=pm.Engine(executor, 1, cancel_once_under_way, cache)
        )
    assert executor.chunks < 10
    assert not cache


def test_a_limit_is_computed_once_for_all_designs_of_one_size():
    cache, shares = JsonCache(), []
    first = pm.calibrate(pm.ELR(LINE), runs=500, intervals=(0.5, 1.5), engine=pm.Engine(cache=cache))
    other = pm.ELR(pm.LinearModel([1, 2, 4, 9], [0, 7], 3))
    again = pm.calibrate(
        other, runs=500, intervals=(0.5, 1.5), engine=pm.Engine(cache=cache, progress=shares.append)
    )
    assert again.limits == first.limits
    assert shares == []


def test_every_setting_has_its_own_cache_entry():
    cases = [
        (pm.ELR(LINE), {}),
        (pm.ELR(LINE, 0.3), {}),
        (pm.ELR(LINE), {"arl0": 21}),
        (pm.ELR(LINE), {"seed": 1}),
        (pm.ELR(LINE), {"runs": 300}),
        (pm.ELR(replace(LINE, x=[1, 2, 3, 4, 5])), {}),
        (pm.ELR(ESTIMATED), {}),
        (pm.ELR(ESTIMATED), {"guarantee": 0.9}),
        (pm.ELR(pm.fit_baseline(pm.draw_profiles(LINE, 10)).model), {}),
        (pm.ELRT(TWO_RESPONSES), {}),
        (pm.MaxMEWMA(LINE), {}),
        (pm.MaxMEWMA(LINE, startup="asymptotic"), {}),
        (pm.MaxMCUSUM(LINE), {}),
        (pm.MaxMCUSUM(LINE, replace(LINE, coefficients=[4, 2])), {}),
        (pm.EWMAGLM(LOGISTIC), {}),
        (pm.EWMAGLM(replace(LOGISTIC, trials=5)), {}),
    ]
    engine = pm.Engine(cache=JsonCache())
    for chart, changes in cases:
        settings = {"arl0": 20, "runs": 200} | changes
        assert pm.calibrate(chart, **settings, engine=engine).limits == pm.calibrate(chart, **settings).limits


@pytest.mark.parametrize(
    "damage",
    [lambda text: "[1]", lambda text: '{"value": {}}', lambda text: text.replace("11.8", "1.8")],
    ids=["another type", "no content", "a changed digit"],
)
def test_a_damaged_cache_entry_is_computed_anew(damage):
    cache = JsonCache()
    sound = pm.calibrate(pm.MEWMA(LINE), engine=pm.Engine(cache=cache)).limits
    ((key, text),) = cache.items()
    cache[key] = damage(text)
    assert cache[key] != text
    assert pm.calibrate(pm.MEWMA(LINE), engine=pm.Engine(cache=cache)).limits == sound
    assert cache[key] == text
