from dataclasses import replace

import pytest

from profmon_core.profiles import join_profiles
from profmon_core.report.alerts import alert_message
from profmon_core.store import StorageError
from profmon_core.store.samples import split
from tests.monitors import append, on_the_line, raised, save_optical, save_t2, store_in


@pytest.fixture
def line(store):
    store.outbox.open(["mail"], lambda: None)
    return save_t2(store)


def days(pattern, first=1):
    """A day for each character, of which "!" signals."""
    made = [on_the_line(1, day) for day, _ in enumerate(pattern, first)]
    return join_profiles(
        [raised(day) if mark == "!" else day for day, mark in zip(made, pattern, strict=True)]
    )


def waiting(store, address="mail"):
    return [f"{alert.kind} {alert.sample}" for alert in store.outbox.waiting(address)]


def correct(store, monitor, day):
    store.correct(monitor, day.ids[0], split(day, store.design(monitor)[0])[0], "Mistyped", "Ana")


@pytest.mark.parametrize("singly", [True, False])
def test_one_spell_is_one_alert_even_if_the_chart_flickers(store, line, singly):
    data = days(".!!!..!....!.....!!")
    for part in [data[i] for i in range(len(data))] if singly else [data]:
        append(store, line, part)
    append(store, line, data)
    assert waiting(store) == ["signal 2", "signal 18"]


def test_after_an_acknowledgement_one_calm_sample_ends_the_spell_and_so_does_a_restart(store, line):
    append(store, line, days("!"))
    store.acknowledge(line, "Seen", seen=1)
    append(store, line, days("!", 2))
    store.acknowledge(line, "Seen", seen=2)
    append(store, line, days(".!", 3))
    store.restart(line, "Cleaned")
    append(store, line, days("!", 5))
    assert waiting(store) == ["signal 1", "signal 4", "signal 5"]


def test_a_spell_goes_on_across_a_restart_of_the_server(store, line, tmp_path):
    append(store, line, days("!"))
    (again := store_in(tmp_path)).outbox.open(["mail"], lambda: None)
    append(again, line, days("!", 2))
    assert waiting(again) == ["signal 1"]


def test_a_spell_that_began_before_anyone_could_be_told_is_told(store):
    monitor = save_optical(store)
    append(store, monitor, days("!", 7))
    store.outbox.open(["mail"], lambda: None)
    append(store, monitor, days("!!", 8))
    assert waiting(store) == ["signal 8"]


def test_the_sample_and_its_alert_are_stored_together_or_not_at_all(store, line):
    def fail():
        raise OSError("The disk failed between the alert and the commit.")

    store.outbox.open(["mail"], fail)
    with pytest.raises(StorageError):
        append(store, line, days("!"))
    assert (waiting(store), store.summaries()[0].samples) == ([], 0)


def test_an_alert_waits_for_every_address_and_for_one_that_is_mended(store, line):
    store.outbox.open(["mail", "mistyped"], lambda: None)
    append(store, line, days("!"))
    store.outbox.delivered(store.outbox.waiting("mail")[0], "mail")
    store.outbox.open(["mail", "mended"], lambda: None)
    assert (waiting(store), waiting(store, "mended")) == ([], ["signal 1"])
    store.outbox.delivered(store.outbox.waiting("mended")[0], "mended")
    assert waiting(store, "added later") == []


def test_a_correction_withdraws_a_spell_or_brings_one_about(store, line):
    append(store, line, days(".!......!!"))
    store.correct(line, "1", None, "Dropped", "Ana")
    correct(store, line, days(".", 9))  # the spell remains
    assert waiting(store) == ["signal 2", "signal 9"]
    correct(store, line, days(".", 2))
    withdrawal = alert_message(store.outbox.waiting("mail")[-1], store.history(line), "LINK")
    assert (withdrawal.title, withdrawal.urgent) == ("Line: the signal at day 2 is withdrawn", False)
    correct(store, line, days("!", 2))
    assert waiting(store)[2:] == ["withdrawn 2", "signal 2"]


def test_a_message_has_the_verdict_the_sample_and_the_link_and_no_line_break_in_its_title(store, line):
    append(store, line, replace(days("..!"), ids=("1", "2", "3\r\nBcc: x")))
    (alert,) = store.outbox.waiting("mail")
    title, body, urgent = alert_message(alert, store.history(line), "LINK")
    assert (title, urgent) == ("Line: signal at day 3  Bcc: x", True)
    assert body.startswith("Out of control at day 3  Bcc: x, the latest sample. The change began")
    assert (body.splitlines()[2], body.splitlines()[-1]) == ("Sample: 3  Bcc: x", "LINK")

    store.restart(line, "Cleaned")
    append(store, line, days(".", 4))
    assert "restarted since" in alert_message(alert, store.history(line), "LINK").body
