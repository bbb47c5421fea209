"""A page's requests, from assets/request-order.js, are carried out in order, and once each."""

import re
import threading
from collections.abc import Callable

from flask import Response, jsonify, make_response, request
from werkzeug.exceptions import Conflict, InternalServerError

_TURN = re.compile(r"(\d{1,12})\.(\d{1,12})")
_WAIT = 0.5  # seconds; any longer, and repeats of slow requests would use up the server's threads
_STILL_WORKING = 202


class RequestOrder:
    """One tab's latest answer, kept for the page to ask again if it was lost on the way."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._opening, self._number = "", 0
        self._answer: bytes | None = None

    @property
    def held_bytes(self) -> int:
        return len(self._answer or b"")

    def take(self, work: Callable[[], Response]) -> Response:
        """The answer to the request in hand, whose header says which load of the page sent it, and when."""
        if (turn := _TURN.fullmatch(request.headers.get("X-Profmon-Turn", ""))) is None:
            return work()
        if not self._lock.acquire(timeout=_WAIT):
            return make_response(jsonify(working=True), _STILL_WORKING)
        try:
            opening, number = turn[1], int(turn[2])
            if opening != self._opening or number > self._number:
                self._opening, self._number, self._answer = opening, number, None
                self._answer = work().get_data()
            elif number < self._number:
                raise Conflict("This request has been answered already.")
            if self._answer is None:
                raise InternalServerError("This request failed, and may have been carried out in part.")
            return Response(self._answer, mimetype="application/json")
        finally:
            self._lock.release()
