"""Servers that start in a moment, for tests that kill many: each is a fork of one process that is ready.

They are the real Flask application under waitress, without the dashboard's pages.
"""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from typing import NamedTuple

from tests.serving import ROOT


class Child(NamedTuple):
    pid: int
    port: int


class Respawner:
    def __init__(self):
        command = [sys.executable, "-m", __name__]
        environment = {key: value for key, value in os.environ.items() if key != "PROFMON_TOKEN"}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self._parent = subprocess.Popen(command, cwd=ROOT, env=environment, **pipes)

    @contextmanager
    def serving(self, data_dir):
        """The block ends with SIGKILL, and then waits until the server is gone."""
        print(data_dir, file=self._parent.stdin, flush=True)
        child = Child(*map(int, self._parent.stdout.readline().split()))
        try:
            yield child
        finally:
            os.kill(child.pid, signal.SIGKILL)
            assert self._parent.stdout.readline() == f"{-signal.SIGKILL}\n"

    def close(self):
        self._parent.communicate()


def _serve_on_request():
    import waitress

    from server.flask_app import build_server
    from tests.monitors import OPTICAL, SETTINGS, calm_days

    SETTINGS.calibrated("elr", OPTICAL).run(calm_days(2))  # loads the kernel once for all children
    for line in sys.stdin:
        if (pid := os.fork()) == 0:
            os.environ["PROFMON_DATA_DIR"] = line.strip()
            listener = waitress.create_server(build_server(), host="127.0.0.1", port=0, threads=8)
            print(os.getpid(), listener.effective_port, flush=True)
            listener.run()
        print(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]), flush=True)


if __name__ == "__main__":
    _serve_on_request()
