"""How long Simulator players should rest between requests, so that a large class cannot swamp the server."""

import threading
import time
from collections import OrderedDict

_BUSIEST = 0.3  # of one core, for making frames; receiving and sending them takes half as much again
_CROWD = 30
_STILL_PLAYING, _LONGEST_REST = 4.0, 3.0  # seconds
_MEMORY, _DEAREST = 0.02, 0.1  # the weight of the newest frame's seconds, and the most that count


class Pace:
    """A player who rests gets several samples at once, so the process keeps its speed."""

    def __init__(self) -> None:
        self._players: OrderedDict[str, float] = OrderedDict()
        self._cost, self._last_turn, self._lock = 0.005, 0.0, threading.Lock()

    @property
    def is_crowded(self) -> bool:
        with self._lock:
            return sum(seen > time.monotonic() - _STILL_PLAYING for seen in self._players.values()) > _CROWD

    def rest_after(self, player: str, seconds: float) -> float:
        """`seconds` are those of the processor that this player's frame took."""
        now = time.monotonic()
        with self._lock:
            self._players[player] = now
            self._players.move_to_end(player)
            while next(iter(self._players.values())) < now - _STILL_PLAYING:
                self._players.popitem(last=False)
            self._cost += _MEMORY * (min(seconds, _DEAREST) - self._cost)
            # Turns are evenly spaced, since players who all rest alike come back in the same crowd.
            gap = min(self._cost / _BUSIEST, _LONGEST_REST / len(self._players))
            rest = min(max(self._last_turn - now, 0) + gap, _LONGEST_REST)
            self._last_turn = now + rest
            return rest
