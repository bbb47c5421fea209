import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from flask import Flask, jsonify

from server.request_order import RequestOrder


class Page:
    def __init__(self):
        self.done, self.may_finish, self.began = [], threading.Event(), threading.Event()
        self.may_finish.set()
        self._server, order = Flask("page"), RequestOrder()
        self._server.add_url_rule("/<act>", "act", lambda act: order.take(lambda: self._do(act)))

    def _do(self, act):
        self.began.set()
        self.may_finish.wait()
        self.done.append(act)
        if act == "fail":
            raise RuntimeError
        return jsonify(len(self.done))

    def ask(self, act, turn):
        reply = self._server.test_client().get(f"/{act}", headers={"X-Profmon-Turn": turn})
        return reply.json if reply.status_code == 200 else f"HTTP {reply.status_code}"


@pytest.fixture
def page():
    return Page()


def test_a_repeat_gets_the_same_answer_and_a_straggler_does_nothing(page):
    assert [page.ask("void", "7.1"), page.ask("void", "7.1"), page.ask("note", "7.2")] == [1, 1, 2]
    assert page.ask("void", "7.1") == "HTTP 409"
    assert page.ask("reloaded", "8.1") == 3
    assert [page.ask("fail", "8.2"), page.ask("fail", "8.2")] == ["HTTP 500"] * 2
    assert page.done == ["void", "note", "reloaded", "fail"]


def test_nothing_overtakes_a_slow_request_or_holds_a_thread_behind_it(page):
    page.may_finish.clear()
    with ThreadPoolExecutor(1) as pool:
        slow = pool.submit(page.ask, "slow", "7.1")
        page.began.wait()
        waiting = [page.ask("slow", "7.1"), page.ask("reloaded", "8.1")]
        page.may_finish.set()
    assert (waiting, slow.result(), page.ask("slow", "7.1")) == (["HTTP 202"] * 2, 1, 1)
    assert page.done == ["slow"]
