"""Where saved monitors are kept."""

import os
from pathlib import Path

import platformdirs


def default_data_dir() -> Path:
    return Path(os.environ.get("PROFMON_DATA_DIR") or platformdirs.user_data_dir("profmon", appauthor=False))


def database_in(data_dir: Path) -> Path:
    return data_dir / "monitors.sqlite"
