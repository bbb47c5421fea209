"""A part that is not ok alerts, even while no chart signals."""

from dataclasses import replace
from datetime import timedelta

import pytest

from profmon_core.analysis import ChartSettings, Plan, analyse
from profmon_core.profiles import join_profiles
from profmon_core.report.alerts import alert_message, bare_message
from profmon_core.rules import Tolerance
from profmon_core.store import StorageError, outbox
from server.flask_app import build_server
from tests.monitors import OPTICAL, append, as_request, on_the_line, store_in
from tests.store.test_judgements import save_press, strokes
from tests.store.test_outbox import correct, waiting

# The middle reading is 3.425 at x = 3.29, and σ is about 0.07.
WINDOW = Tolerance(feature="mean", upper=3.5, from_=3, to=5, name="<b>middle</b>\n")
RISES = {".": 0, "b": [[0], [0.1], [0]], "u": [[0.2], [0], [0.2]], "g": [[2], [0], [2]], "!": 9}


def days(pattern, first=1):
    """ "b" breaks the tolerance, "u" is just unusual, "g" is gross, "c" is cut short, and "!" signals."""
    made = []
    for number, mark in enumerate(pattern, first):
        day = on_the_line(1, number)
        short = replace(day, x=day.x[:1], y=day.y[:1], offsets=day.offsets.clip(0, 1))
        made.append(short if mark == "c" else replace(day, y=day.y + RISES[mark]))
    return join_profiles(made)


@pytest.fixture
def line(store):
    store.outbox.open(["mail"], lambda: None)
    settings = ChartSettings.of(limits={"t2": [10_000]})
    monitor = store.save("Line", analyse(days("."), Plan(OPTICAL, ("t2",), settings)), settings, empty=True)
    store.set_tolerances(monitor, [WINDOW])
    return monitor


def messages(store, monitor):
    return [alert_message(alert, store.history(monitor), "LINK") for alert in store.outbox.waiting("mail")]


@pytest.mark.parametrize("singly", [True, False])
def test_a_spell_of_bad_parts_is_one_alert_also_across_starts_of_the_server(store, line, tmp_path, singly):
    data = days(".bbb....b.....bb")
    for part in [data[i] for i in range(len(data))] if singly else [data]:
        (again := store_in(tmp_path)).outbox.open(["mail"], lambda: None)
        assert not append(again, line, part).signals
    append(store, line, data)
    store.restart(line, "Mended")
    append(store, line, days("b", 17))
    assert waiting(store) == ["bad 2", "bad 15", "bad 17"]


@pytest.mark.parametrize(
    ("pattern", "alerts"),
    [
        ("u.u", []),
        (".uu", ["bad 3"]),
        (".g", ["bad 2"]),
        ("!b.b", ["signal 1"]),
        ("b!", ["bad 1", "signal 2"]),
    ],
)
def test_what_chance_explains_or_a_signal_tells_of_has_no_alert_of_its_own(store, line, pattern, alerts):
    for number, mark in enumerate(pattern, 1):
        (judgement,) = append(store, line, days(mark, number)).judgements.values()
        assert judgement.result == {".": "ok", "b": "bad", "!": "bad"}.get(mark, "unusual")
    assert waiting(store) == alerts


def test_a_part_that_the_chart_skips_is_judged_and_alerts_if_it_is_cut_short(store, line):
    store.set_tolerances(line, [])
    receipt = append(store, line, days(".c"))
    assert (receipt.skipped, receipt.judgements["2"].result, waiting(store)) == (["2"], "unusual", ["bad 2"])


def test_many_spells_are_no_flood(store, line, monkeypatch):
    append(store, line, days("b....." * 10))
    assert waiting(store) == ["bad 1", "bad 7", "bad 13", "bad 19"]
    later = outbox.now() + timedelta(hours=1)
    monkeypatch.setattr(outbox, "now", lambda: later)
    append(store, line, days("b", 61))
    assert waiting(store)[4:] == ["bad 61"]


def test_the_part_and_its_alert_are_stored_together_or_not_at_all(store, line):
    def fail():
        raise OSError("The disk failed between the alert and the commit.")

    store.outbox.open(["mail"], fail)
    with pytest.raises(StorageError):
        append(store, line, days("b"))
    assert (waiting(store), store.summary(line).samples) == ([], 0)


def test_a_message_gives_the_reason_and_a_correction_takes_it_back(store, line):
    append(store, line, days("b"))
    ((title, body, urgent),) = messages(store, line)
    assert (title, urgent, len(body.splitlines())) == ("Line: sample 1 is bad", True, 6)
    assert "Judgement: bad. " in body and "<b>middle</b>" in body and "must be at most 3.5." in body
    correct(store, line, days("."))
    append(store, line, days("b", 2))
    assert waiting(store) == ["bad 1", "cleared 1", "bad 2"]
    assert messages(store, line)[1].title == "Line: the alert for sample 1 is withdrawn"
    bare = [bare_message(alert, "LINK") for alert in store.outbox.waiting("mail")]
    assert [message.urgent for message in bare] == [True, False, True]


def test_a_signals_message_says_what_the_part_resembles(store):
    append(store, monitor := save_press(store), strokes("bbb", 41))
    store.teach(monitor, dict.fromkeys(["41", "42", "43"], "burr\r\nBcc: {x} <i>"))
    store.restart(monitor, "Mended")
    store.outbox.open(["mail"], lambda: None)
    append(store, monitor, strokes("b", 44))
    ((title, body, _),) = messages(store, monitor)
    assert title.startswith("Press: signal at sample 44") and title.endswith("(resembles burr Bcc: {x} <i>)")
    assert "Judgement: bad. Resembles burr Bcc: {x} <i> (3 earlier cases). " in body


def test_the_tile_and_the_answers_name_the_fault_as_text(store, tmp_path, monkeypatch):
    monkeypatch.delenv("PROFMON_TOKEN", raising=False)
    append(store, monitor := save_press(store), strokes("bbb", 41))
    store.teach(monitor, dict.fromkeys(["41", "42", "43"], "<i>burr"))
    client, address = build_server(tmp_path).test_client(), f"/api/monitors/{monitor}"
    posted = client.post(f"{address}/samples", json=as_request(strokes(".b", 44))).json["judgements"]
    assert [(one["result"], one["resembles"]) for one in posted.values()] == [
        ("ok", None),
        ("bad", "<i>burr"),
    ]
    shown = client.get(address).json["judgements"]
    assert (shown["43"]["result"], shown["45"]) == ("unusual", posted["45"])
    assert "Taught fault · Resembles &lt;i&gt;burr" in client.get("/wall/board").text
