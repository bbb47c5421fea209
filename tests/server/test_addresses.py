"""How long an alert's service may take."""

import threading

import pytest

from profmon_core.report.alerts import trial_message
from server.alerts.addresses import Address
from tests.receiving import Receiver

MESSAGE = trial_message("Tester", "http://127.0.0.1/")
KINDS = [  # these are only read, and nothing is sent to them
    "json://127.0.0.1/hook?",
    "mailtos://user:password@mail.invalid?to=quality@mail.invalid&",
    "slack://T1JJ3T3L2/A1BRTD4JD/TIiajkdnlazkcOXrIdevi7FQ/#line?",
    "https://hooks.slack.com/services/T1JJ3T3L2/A1BRTD4JD/TIiajkdnlazkcOXrIdevi7FQ?",
    "tgram://123456789:abcdefg_hijklmnop/12345?",
    "apprise://127.0.0.1/key?",
]


@pytest.mark.parametrize("start", KINDS)
def test_every_kind_of_address_waits_a_minute_unless_it_says_otherwise(start):
    def waits(query):
        return Address((start + query).rstrip("?&"), 1)._apprise[0].request_timeout

    assert [waits(query) for query in ("", "rto=soon", "rto=0")] == [(60, 60)] * 3
    assert [waits(query) for query in ("rto=2.5", "cto=3", "cto=3&rto=200")] == [(60, 2.5), (3, 60), (3, 200)]


def test_a_receiver_slower_than_apprises_own_limit_gets_the_message_once():
    with Receiver().listen() as receiver:
        address = Address(receiver.address, 1)
        receiver.answering.clear()
        threading.Timer(5, receiver.answering.set).start()
        assert (address.send(MESSAGE), len(receiver.messages)) == ("", 1)


def test_a_receiver_that_is_too_slow_is_not_called_unreachable():
    with Receiver().listen() as receiver:
        receiver.answering.clear()
        assert "did not answer in time" in Address(f"{receiver.address}?rto=0.2", 1).send(MESSAGE)
