"""Saved monitors as tests make and feed them."""

import http.client
import json
from typing import NamedTuple

from profmon_core.analysis import ChartSettings, Plan, analyse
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
