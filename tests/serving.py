"""A real profmon server on loopback, for tests and benchmarks."""

import os
import re
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).parents[1]


class Server:
    """`url` is the first link that it prints, and `log()` all that it has printed.

    `limits` is a cache folder to share with other servers, which saves each its warming up.
    """

    def __init__(
        self, data_dir, *flags, port=0, limits=None, command=(sys.executable, "-m", "profmon_core"), **popen
    ):
        self.data_dir = Path(data_dir)
        if limits is not None:
            self.data_dir.mkdir(exist_ok=True)
            with suppress(OSError):
                (self.data_dir / "cache").symlink_to(limits)
        self._log = self.data_dir.with_name(f"{self.data_dir.name}-{time.monotonic_ns()}.log")
        arguments = [*command, "--no-browser", "--port", str(port), "--data-dir", str(data_dir), *flags]
        popen = {"cwd": ROOT, "env": os.environ | {"PYTHONUTF8": "1"}} | popen
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(arguments, stdout=log, stderr=subprocess.STDOUT, **popen)
        deadline = time.monotonic() + 120
        while not (link := re.search(r"(http://\S+:(\d+))/\S*\s", self.log())):
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.stop()
                raise RuntimeError(f"The server did not start:\n{self.log()}")
            time.sleep(0.05)
        self.url, self.port = link[1], int(link[2])

    def log(self):
        return self._log.read_text(encoding="utf-8")

    def stop(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()
