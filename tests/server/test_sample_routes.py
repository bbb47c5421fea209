"""A script posts samples with labels, corrects them, and reads them back."""

import shutil

import pytest

from server.flask_app import build_server
from tests.store.test_formats import FIXTURES

SAMPLES, CORRECTIONS = "/api/monitors/1/samples", "/api/monitors/1/corrections"
DAY_7 = {"id": "7", "y": [1.0, 3.5, 9.0], "labels": {"lot": "A7", "ambient": 21.5}}


@pytest.fixture
def client(folder, monkeypatch):
    monkeypatch.delenv("PROFMON_TOKEN", raising=False)
    return build_server(folder).test_client()


def post(client, *samples):
    return client.post(SAMPLES, json={"samples": samples})


def correct(client, sample, replacement):
    body = {"sample": sample, "reason": "Mistyped", "by": "Ana", "replacement": replacement}
    return client.post(CORRECTIONS, json=body)


def test_labels_are_posted_corrected_and_read_back(client):
    def stored():
        (sample,) = client.get(f"{SAMPLES}?id=7").json["samples"]
        return sample

    assert post(client, DAY_7 | {"labels": DAY_7["labels"] | {"operator": None}}).json["added"] == ["7"]
    assert stored() == DAY_7 | {"x": [0.76, 3.29, 8.89], "time": None}
    correct(client, "7", {"y": [1.1, 3.5, 9.0]})
    assert (stored()["y"][0], stored()["labels"]) == (1.1, DAY_7["labels"])
    correct(client, "7", {"labels": {"ambient": None, "operator": "Łuk"}})
    assert (stored()["y"][0], stored()["labels"]) == (1.1, {"lot": "A7", "operator": "Łuk"})
    last = client.get("/api/monitors/1").json["corrections"][-1]
    assert (last["labels_before"], last["labels_after"]) == (DAY_7["labels"], stored()["labels"])
    assert post(client, DAY_7).json["repeated"] == ["7"]
    for replacement in ({}, {"x": [1, 2, 3], "labels": {"lot": "B"}}):
        assert "has no “y”" in correct(client, "7", replacement).json["error"]


def test_a_repeat_may_lack_labels_or_bring_more_but_not_contradict_them(client):
    post(client, DAY_7)
    for labels in (None, {}, {"ambient": "21.5"}, DAY_7["labels"] | {"operator": "Ana"}):
        assert post(client, DAY_7 | {"labels": labels}).json["repeated"] == ["7"]
    assert post(client, DAY_7 | {"labels": {"lot": "B"}}).status_code == 409
    assert post(client, DAY_7 | {"id": 8}, DAY_7 | {"id": 8, "labels": {"lot": "B"}}).status_code == 409
    assert client.get(f"{SAMPLES}?last=1").json["samples"][0]["labels"] == DAY_7["labels"]


def test_unsound_labels_are_refused_with_their_place(client):
    for labels, message in [
        (["A"], "names with their values"),
        ({"lot": True}, "“lot” must be one text or one number"),
        ({" ": 1}, "needs a name"),
        ({"lot": float("inf")}, "not a finite number"),
    ]:
        error = post(client, DAY_7 | {"labels": labels}).json["error"]
        assert "samples[0].labels" in error and message in error
    assert client.get(SAMPLES).json["samples"][-1]["id"] == "6"


def test_pages_are_oldest_first_and_leave_out_void_samples(client):
    correct(client, "3", None)
    for query, ids, earlier, later in [
        ("", "12456", 0, 0),
        ("last=2", "56", 3, 0),
        (f"last={10**30}", "12456", 0, 0),
        ("limit=2", "12", 0, 3),
        ("after=2&limit=2", "45", 2, 1),
        ("after=3", "456", 2, 0),
        ("after=6&limit=2", "", 5, 0),
        ("id=4", "4", 2, 2),
    ]:
        page = client.get(f"{SAMPLES}?{query}").json
        assert ([one["id"] for one in page["samples"]], page["earlier"], page["later"]) == (
            list(ids),
            earlier,
            later,
        )
    for query, status, message in [
        ("id=3", 404, "is void"),
        ("id=9", 404, "no day “9”"),
        ("after=9", 404, "no day “9”"),
        ("last=0", 400, "last: input should be greater than 0"),
        ("limit=many", 400, "limit: input should be a valid integer"),
        ("last=2&after=1", 400, "more than one thing"),
        ("lats=2", 400, "lats"),
    ]:
        reply = client.get(f"{SAMPLES}?{query}")
        assert (reply.status_code, message in reply.json["error"]) == (status, True), reply.text


def test_the_samples_of_every_family_can_be_posted_as_they_are_given(tmp_path, monkeypatch):
    monkeypatch.delenv("PROFMON_TOKEN", raising=False)
    shutil.copyfile(FIXTURES / "families/monitors.sqlite", tmp_path / "monitors.sqlite")
    client = build_server(tmp_path).test_client()
    for monitor in client.get("/api/monitors").json["monitors"]:
        address = f"/api/monitors/{monitor['id']}/samples"
        (sample,) = client.get(f"{address}?last=1").json["samples"]
        reply = client.post(address, json={"samples": [sample | {"labels": {"lot": "A"}}]})
        assert reply.json["repeated"] == [monitor["latest"]], reply.text


def test_a_sample_without_readings_is_a_repeat_as_it_is_read_back(client):
    post(client, DAY_7 | {"y": [None] * 3})
    samples = client.get(SAMPLES).json["samples"]
    assert samples[-1]["y"] == []
    assert post(client, *samples).json["repeated"] == [sample["id"] for sample in samples]
    assert post(client, samples[-1] | {"id": "6"}).status_code == 409
    for points in ({"y": []}, {"x": [1, 2], "y": []}):
        assert "“y” is empty" in post(client, {"id": "8"} | points).json["error"]
