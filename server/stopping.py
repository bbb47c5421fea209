"""Stopping on SIGTERM or Ctrl+C, within the 10 seconds that Docker allows."""

import logging
import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from waitress import wasyncore
from waitress.channel import HTTPChannel
from waitress.server import BaseWSGIServer

_FOR_REQUESTS, _FOR_ALERTS, _FOR_REFUSALS = 5, 6, 1  # seconds; the first two count from the signal
_PAUSE = 0.05  # seconds


def stop_on_signals(listener: Any, stop_work: Callable[[float], None]) -> None:
    """`stop_work` is given the seconds that it may wait. A second Ctrl+C ends the process at once."""
    stopper = threading.Thread(target=_stop, args=[listener, stop_work], name="stopping", daemon=True)
    asked: list[int] = []

    def handle(number: int, _: object) -> None:
        asked.append(number)
        if len(asked) == 1:
            stopper.start()  # the main thread runs the server's loop, which has answers to send
        elif number == signal.SIGINT:
            os._exit(128 + number)

    with suppress(ValueError):  # only the main thread may ask for signals
        for number in (signal.SIGTERM, signal.SIGINT):
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, handle)


def _stop(listener: Any, stop_work: Callable[[float], None]) -> None:
    began = time.monotonic()
    try:
        connections = _Connections(listener)
        connections.finish(began + _FOR_REQUESTS)
        stop_work(max(began + _FOR_ALERTS - time.monotonic(), 0))
        connections.finish(time.monotonic() + _FOR_REFUSALS)  # of those that were waiting for the database
    except Exception:
        logging.getLogger(__name__).exception("Unexpected fault while stopping")
        os._exit(1)
    os._exit(0)  # Python's own exit would wait for simulations, and for a service that does not answer


class _Connections:
    """waitress's own way to stop drops the answers that it has not sent yet."""

    def __init__(self, listener: Any) -> None:
        self._map = listener._map if isinstance(listener, BaseWSGIServer) else listener.map
        servers = [one for one in [*self._map.values()] if isinstance(one, BaseWSGIServer)]
        self._in_loop = servers[0].trigger.pull_trigger
        self._idle = threading.Event()
        self._in_loop(lambda: [*map(wasyncore.dispatcher.close, servers)])  # their own would end the triggers
        time.sleep(_PAUSE)  # in which the request of a connection that has just been accepted is read

    def finish(self, deadline: float) -> None:
        while not self._idle.is_set() and time.monotonic() < deadline:
            self._in_loop(self._close_idle)
            self._idle.wait(_PAUSE)

    def _close_idle(self) -> None:
        channels = [one for one in self._map.values() if isinstance(one, HTTPChannel)]
        for channel in channels:
            if channel.requests:
                channel.readable = lambda: False  # this request is its last
            elif not (channel.request or channel.total_outbufs_len):
                channel.will_close = True
        if not channels:
            self._idle.set()
