"""A webhook on loopback that alerts are sent to, and waiting for what a server does by itself."""

import json
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

SECRET = "s3cret-of-the-hook"


class Receiver:
    """It holds its port from the start, and refuses connections until `listen`. `status` is its answer."""

    def __init__(self):
        self.messages, self.status, self.answering = [], 200, threading.Event()
        self.answering.set()
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                with suppress(OSError, ValueError):  # the sender may be killed at any moment
                    message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
                    receiver.messages += [message] * ((status := receiver.status) == 200)
                    receiver.answering.wait()
                    self.send_response(status)
                    self.end_headers()

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler, bind_and_activate=False)
        self._server.server_bind()
        self._thread = threading.Thread(target=self._server.serve_forever, args=[0.05])
        self.address = f"json://user:{SECRET}@127.0.0.1:{self._server.server_port}/{SECRET}"

    def listen(self):
        self._server.server_activate()
        self._thread.start()
        return self

    @property
    def titles(self):
        return [message["title"] for message in self.messages]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.answering.set()
        if self._thread.is_alive():
            self._server.shutdown()
        self._server.server_close()


def until(condition):
    """Returns its first true answer."""
    deadline = time.monotonic() + 120
    while not (answer := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.02)
    return answer
