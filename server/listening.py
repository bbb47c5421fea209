"""waitress, with room for a class, a port of its own on Windows too, and readable refusals."""

import json
import socket
import sys
import threading
import time
from contextlib import ExitStack, suppress
from typing import Any

import waitress
from flask import Flask
from waitress.adjustments import Adjustments
from waitress.channel import HTTPChannel
from waitress.server import BaseWSGIServer
from waitress.task import ErrorTask
from werkzeug.datastructures import MIMEAccept
from werkzeug.http import parse_accept_header

from profmon_core.store.turns import MOST_WAITING
from server.flask_app import MAX_REQUEST_BYTES
from server.responses import refusal_page, too_large, wants_page

THREADS = MOST_WAITING + 8  # so that some are left when the database stalls

_MOST_CONNECTIONS = 2000  # a browser opens six
_MOST_ON_WINDOWS = 500  # its select() watches 512
_OTHER_FILES = 200
_BROWSER_IDLE_SECONDS = 5

_LINGERING = threading.BoundedSemaphore(32)
_LINGER_SECONDS = 30


def listener_for(server: Flask, host: str, port: int) -> tuple[Any, int]:
    """A server to `run`, and its port."""
    sockets, dispatchers = bound_sockets(host, port), dict[int, Any]()
    listener = waitress.create_server(
        server,
        map=dispatchers,
        sockets=sockets,
        threads=THREADS,
        connection_limit=_connection_limit(),
        max_request_body_size=MAX_REQUEST_BYTES,
        clear_untrusted_proxy_headers=False,  # `Access` must see that a request was relayed
        asyncore_use_poll=True,  # select() fails beyond 1,024 open files
        ident="profmon",
    )
    for one in dispatchers.values():
        if isinstance(one, BaseWSGIServer):
            one.channel_class = _Channel
    return listener, sockets[0].getsockname()[1]


def _connection_limit() -> int:
    """As many as this process may keep open, after asking the system for enough."""
    if sys.platform == "win32":
        return _MOST_ON_WINDOWS
    import resource

    wanted = 2 * _MOST_CONNECTIONS + _OTHER_FILES  # waitress puts a large body in a file
    allowed, ceiling = resource.getrlimit(resource.RLIMIT_NOFILE)
    if allowed == resource.RLIM_INFINITY or allowed >= wanted:
        return _MOST_CONNECTIONS
    allowed = wanted if ceiling == resource.RLIM_INFINITY else min(wanted, ceiling)
    resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, ceiling))
    return min(_MOST_CONNECTIONS, max(allowed - _OTHER_FILES, allowed // 2))


def bound_sockets(host: str, port: int) -> list[socket.socket]:
    """waitress would set SO_REUSEADDR, which on Windows lets a second server take the same port."""
    option = getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR)
    with ExitStack() as opened:
        sockets = []
        for family, kind, protocol, address in Adjustments(host=host, port=port).listen:
            sockets.append(one := opened.enter_context(socket.socket(family, kind, protocol)))
            one.setsockopt(socket.SOL_SOCKET, option, 1)
            if family == socket.AF_INET6:
                one.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
            one.bind(address)
        opened.pop_all()
    return sockets


class _Refusal(ErrorTask):  # type: ignore[misc]
    """waitress refuses a body over its limit before Flask sees the request."""

    def execute(self) -> None:
        if self.request.error.code != 413:
            super().execute()
            return
        path, accepted = (
            self.request.path,
            parse_accept_header(self.request.headers.get("ACCEPT"), MIMEAccept),
        )
        message, page = too_large(path), wants_page(path, accepted)
        body = (refusal_page(message) if page else json.dumps({"error": message})).encode()
        self.status, self.content_length = "413 Request Entity Too Large", len(body)
        self.response_headers.append(
            ("Content-Type", "text/html; charset=utf-8" if page else "application/json")
        )
        self.set_close_on_finish()
        self.channel.refused_body = True
        self.write(body)


class _Channel(HTTPChannel):  # type: ignore[misc]
    error_task_class = _Refusal
    refused_body = False
    from_browser = False

    def service(self) -> None:
        self.from_browser = "Mozilla" in self.requests[0].headers.get("USER_AGENT", "")
        super().service()

    def writable(self) -> bool:
        """Closes a browser's spare connections, which take room and slow each round of the server's loop.

        A browser opens another unnoticed. A script may not, so it keeps its connection for two minutes.
        """
        idle = self.from_browser and not (self.requests or self.request or self.total_outbufs_len)
        if idle and time.time() - self.last_activity > _BROWSER_IDLE_SECONDS:
            self.will_close = True
        return bool(super().writable())

    def send_continue(self) -> None:
        if self.request.error is None:  # or the caller would be asked for a body that is refused already
            super().send_continue()

    def handle_close(self) -> None:
        """Most callers send their whole body before they read, and closing now would reset them."""
        if self.refused_body and self.socket is not None and _LINGERING.acquire(blocking=False):
            threading.Thread(target=_discard_rest, args=[self.socket.dup()], daemon=True).start()
        self.refused_body = False
        super().handle_close()


def _discard_rest(connection: socket.socket) -> None:
    deadline = time.monotonic() + _LINGER_SECONDS
    with connection, suppress(OSError):
        connection.shutdown(socket.SHUT_WR)
        connection.settimeout(5)
        while connection.recv(2**20) and time.monotonic() < deadline:
            pass
    _LINGERING.release()
