"""Saved monitors as tests make and feed them."""

import http.client
import json
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse
from profmon_core.examples import EXAMPLES, PROCESSES
from profmon_core.families import draw_profiles
from profmon_core.store import Store
from profmon_core.store.samples import split

TOKEN = "a-token-for-the-tests"
OPTICAL = PROCESSES["optical"].model
SETTINGS = ChartSettings.of(limits={"elr": [1.75]})


def store_in(folder):
    return Store(folder / "monitors.sqlite")


def save_optical(store, name="Optical", data=None, **options):
    """By default six days, of which days 4 to 6 signal."""
    data = EXAMPLES["optical"].data if data is None else data
    return store.save(name, analyse(data, Plan(OPTICAL, ("elr",), SETTINGS)), SETTINGS, **options)


def append(store, monitor, data):
    return store.append(monitor, split(data, store.design(monitor)[0]))


def calm_days(count, first=7):
    return draw_profiles(OPTICAL, count, seed=first, first=first)


def raised(days):
    return replace(days, y=days.y + 0.5)


def on_the_line(count, first):
    """Days whose scatter is a little under the model's, which bring the statistic down."""
    days = calm_days(count, first)
    return replace(days, y=OPTICAL.mean(days.x) + [[0.05], [-0.07], [0.05]] * count)


def save_t2(store, name="Line", **options):
    """Empty, on a chart with no memory: of `on_the_line` days, just the `raised` ones signal."""
    settings = ChartSettings()
    analysis = analyse(EXAMPLES["optical"].data, Plan(OPTICAL, ("t2",), settings))
    return store.save(name, analysis, settings, empty=True, **options)


def save_mean_curve(store):
    """Days 1 to 8 are its baseline. It refuses a sample at any other x."""
    plan = Plan(BaselineSettings(8, options={"mean_curve": True}), ("elr",), SETTINGS)
    return store.save("Curve", analyse(calm_days(8, 1), plan), SETTINGS)


def assert_same_results(found, expected):
    for ours, theirs in zip(found, expected, strict=True):
        assert (ours.samples, ours.signals, ours.notices) == (theirs.samples, theirs.signals, theirs.notices)
        assert ours.calibrated.limits == theirs.calibrated.limits
        for name, values in (theirs.statistics | theirs.components).items():
            np.testing.assert_allclose((ours.statistics | ours.components)[name], values, 1e-9, 1e-12)


def as_request(data):
    def sample(one):
        arrays = {key: getattr(one, key) for key in ("x", "y", "trials", "weights")}
        return {"id": one.ids[0]} | {
            key: array.tolist() for key, array in arrays.items() if array is not None
        }

    return {"samples": [sample(data[i]) for i in range(len(data))]}


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    text: str

    @property
    def json(self):
        return json.loads(self.text)


def ask(port, path, body=None, *, token=None, method=None, headers=()):
    """One request to a server of the tests', on loopback."""
    sent = {"Content-Type": "application/json"} | ({"Authorization": f"Bearer {token}"} if token else {})
    content = body if body is None or isinstance(body, bytes) else json.dumps(body)
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=120)
    try:
        connection.request(method or ("GET" if body is None else "POST"), path, content, sent | dict(headers))
        response = connection.getresponse()
        return Reply(response.status, response.headers, response.read().decode(errors="replace"))
    finally:
        connection.close()
