"""Servers that start in a moment, for tests that kill many: each is a fork of one process that is ready.

They are the whole dashboard, started as the command starts it, less its warming up.
"""

import gc
import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from typing import NamedTuple

from tests.serving import ROOT


class Child(NamedTuple):
    pid: int
    port: int


def has_log(folder):
    """Whether a write is under way, or was cut short."""
    with suppress(FileNotFoundError):
        return (folder / "monitors.sqlite-wal").stat().st_size > 0
    return False


class Respawner:
    def __init__(self):
        command = [sys.executable, "-m", __name__]
        environment = {key: value for key, value in os.environ.items() if not key.startswith("PROFMON_")}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self._parent = subprocess.Popen(command, cwd=ROOT, env=environment, **pipes)

    @contextmanager
    def serving(self, data_dir, **settings):
        """`settings` join its environment. The block ends with SIGKILL, and waits until it is gone."""
        child = self._started(data_dir, settings)
        try:
            yield child
        finally:
            os.kill(child.pid, signal.SIGKILL)
            assert self._parent.stdout.readline() == f"{-signal.SIGKILL}\n"

    @contextmanager
    def stopping(self, data_dir, **settings):
        """The block must stop it with a signal. Its end waits for that, and for status 0."""
        child = self._started(data_dir, settings)
        try:
            yield child
        except BaseException:
            with suppress(ProcessLookupError):
                os.kill(child.pid, signal.SIGKILL)
            raise
        finally:
            status = self._parent.stdout.readline()
        assert status == "0\n"

    def _started(self, data_dir, settings):
        print(json.dumps({"PROFMON_DATA_DIR": str(data_dir)} | settings), file=self._parent.stdin, flush=True)
        return Child(*map(int, self._parent.stdout.readline().split()))

    def close(self):
        self._parent.communicate()


def _serve_on_request():
    import apprise
    import dash

    from callbacks.application import build_app
    from profmon_core.analysis import Plan, analyse, verdict_of
    from server.listening import listener_for
    from server.stopping import stop_on_signals
    from tests.monitors import OPTICAL, SETTINGS, calm_days, raised

    # Loads the kernels, Apprise's services and what Dash looks up, once for all children.
    verdict_of(analyse(raised(calm_days(2)), Plan(OPTICAL, ("elr", "t2"), SETTINGS)))
    apprise.Apprise.instantiate("json://127.0.0.1")
    dash.Dash(__name__)
    gc.freeze()
    for line in sys.stdin:
        if (pid := os.fork()) == 0:
            os.environ.update(json.loads(line))
            server = build_app().server
            listener, port = listener_for(server, "127.0.0.1", 0)
            unattended = server.extensions["profmon"].unattended
            unattended.start(f"http://127.0.0.1:{port}/")
            stop_on_signals(listener, unattended.stop)
            print(os.getpid(), port, flush=True)
            listener.run()
        print(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]), flush=True)


if __name__ == "__main__":
    _serve_on_request()
