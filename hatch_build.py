"""Puts the dashboard inside the wheel's package, so that no top-level "app" or "server" is installed."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_PARTS = (
    "app.py",
    "callbacks/**/*.py",
    "layouts/**/*.py",
    "server/**/*.py",
    "server/**/*.html",
    "assets/**/*.*",
)


class DashboardHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # File by file, since a folder would bring its __pycache__. An editable install uses the checkout.
        if self.target_name == "wheel" and version != "editable":
            for path in (path for pattern in _PARTS for path in Path(self.root).glob(pattern)):
                inside = path.relative_to(self.root).as_posix()
                build_data["force_include"][str(path)] = f"profmon_core/_dashboard/{inside}"
