"""What one server shares among its requests."""

import os
from pathlib import Path

import platformdirs
from flask import Flask, current_app

from profmon_core.runlength.engine import Engine
from server.cache import open_cache
from server.jobs import Jobs
from server.tabs import Tabs


def default_data_dir() -> Path:
    return Path(os.environ.get("PROFMON_DATA_DIR") or platformdirs.user_data_dir("profmon", appauthor=False))


class Services:
    def __init__(self, server: Flask, data_dir: Path) -> None:
        self.data_dir = data_dir
        cache = open_cache(server, data_dir / "cache")
        self.engine = Engine(cache=cache)  # for quick work within a request; a job has its own
        self.jobs = Jobs(cache)
        self.tabs = Tabs()
        server.extensions["profmon"] = self


def services() -> Services:
    return current_app.extensions["profmon"]
