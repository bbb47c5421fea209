"""Serving the dashboard with waitress."""

import errno
import logging
import threading
import webbrowser

import waitress
from flask import Flask

from profmon_core.problems import InputError
from server.assembly import MAX_REQUEST_BYTES
from server.warming import warm_up

THREADS = 16


def serve(server: Flask, host: str, port: int, *, browser: bool) -> None:
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a page's first load always queues
    try:
        listener = waitress.create_server(
            server,
            host=host,
            port=port,
            threads=THREADS,
            connection_limit=400,  # a browser holds up to six
            max_request_body_size=MAX_REQUEST_BYTES,
            ident="profmon",
        )
    except (OSError, ValueError) as error:
        taken = getattr(error, "errno", None) == errno.EADDRINUSE
        fix = (
            "Choose another with --port, or stop the program that uses it."
            if taken
            else "Check --host and --port."
        )
        raise InputError(f"Cannot listen on {host}, port {port}: {error}. {fix}") from None
    port = getattr(listener, "effective_port", None) or listener.effective_listen[0][1]
    link = f"http://{f'[{host}]' if ':' in host else host}:{port}/"
    print(f"profmon is at {link}  (Ctrl+C stops it)", flush=True)
    threading.Thread(target=warm_up, args=[server.extensions["profmon"].engine], daemon=True).start()
    if browser:
        threading.Thread(target=webbrowser.open, args=[link], daemon=True).start()
    listener.run()
