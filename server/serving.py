"""Serving the dashboard with waitress."""

import errno
import gc
import logging
import socket
import sys
import threading
import webbrowser
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from flask import Flask

from profmon_core.problems import InputError
from server.access import is_loopback
from server.listening import listener_for
from server.services import Services
from server.stopping import stop_on_signals
from server.tokens import Tokens, kept_tokens
from server.unattended import Unattended
from server.warm_up import warm_up

_EVERY_ADDRESS = {"0.0.0.0": "127.0.0.1", "*": "127.0.0.1", "::": "::1"}


def serve(
    server: Flask,
    host: str,
    port: int,
    *,
    browser: bool,
    notify: Sequence[str] = (),
    inbox: Path | None = None,
) -> None:
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a page's first load always queues
    services: Services = server.extensions["profmon"]
    tokens = services.access.tokens = tokens_for(host, services)
    try:
        listener, port = listener_for(server, host, port)
    except (OSError, ValueError) as error:
        taken = getattr(error, "errno", None) == errno.EADDRINUSE
        fix = (
            "Choose another with --port, or stop the program that uses it."
            if taken
            else "Check --host and --port."
        )
        raise InputError(f"Cannot listen on {host}, port {port}: {error}. {fix}") from None
    services.unattended.start(
        _root(socket.gethostname() if host in _EVERY_ADDRESS else host, port), notify, inbox
    )
    link, announcement = announced(host, port, tokens)
    stop_on_signals(listener, services.unattended.stop)
    print(announcement + _for_alerts(services.unattended, tokens, link), flush=True)
    sys.setswitchinterval(0.001)  # an append asks for the GIL dozens of times, and waits this long for each
    gc.freeze()  # or each full collection walks every imported module, and all requests wait for it
    threading.Thread(target=warm_up, args=[services.engine, services.give_way], daemon=True).start()
    if browser:
        threading.Thread(target=webbrowser.open, args=[link], daemon=True).start()
    listener.run()


def _for_alerts(line: Unattended, tokens: Tokens | None, link: str) -> str:
    """A browser keeps a token for one host name, and alerts may link to another than the owner's link."""
    if tokens is None or not line.couriers or link.startswith(line.root):
        return ""
    return f"\nThe owner's link for those who get alerts: {line.root}?token={quote(tokens.owner, safe='')}"


def tokens_for(host: str, services: Services) -> Tokens | None:
    """Any address but loopback needs a token, given or not."""
    return services.access.tokens or (None if is_loopback(host) else kept_tokens(services.data_dir))


def _root(name: str, port: int) -> str:
    return f"http://{f'[{name}]' if ':' in name else name}:{port}/"


def announced(host: str, port: int, tokens: Tokens | None) -> tuple[str, str]:
    """The owner's link, and the lines to print."""
    name = _EVERY_ADDRESS.get(host, host)
    root = _root(name, port)
    link = root if tokens is None else f"{root}?token={quote(tokens.owner, safe='')}"
    lines = [f"profmon is at {link}  (Ctrl+C stops it)"]
    if tokens is not None:
        lines.append(f"Learners' link, without saved monitors: {root}simulator?token={tokens.learner}")
    if name != host:
        lines.append(
            f"On another computer, replace {name} with this one's address or name ({socket.gethostname()})."
        )
    return link, "\n".join(lines)
