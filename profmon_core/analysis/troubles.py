"""What keeps samples from reaching a saved monitor, or its alerts from leaving."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Self

from profmon_core.problems import Notice, counted


class Obstacle(Enum):
    """Each has its code in JSON, its words on a tile, and whether samples are refused because of it."""

    DISK_FULL = "database-full", "Disk full", True
    DATABASE_LOCKED = "database-locked", "Database locked", True
    DATABASE_DAMAGED = "database-damaged", "Database damaged", True
    DATABASE_FOREIGN = "database-foreign", "Database not usable", True
    FOLDER_UNWRITABLE = "database-unwritable", "Folder not writable", True
    MONITOR_FULL = "monitor-full", "Monitor full", True
    BATCH_REFUSED = "batch-refused", "Bad batch from a script", True
    SILENCE = "silent", "Silent", False
    INBOX_DOWN = "inbox-down", "Inbox down", False
    FILE_UNREAD = "file-unread", "not read", False
    FILES_WAITING = "files-waiting", "Earlier files wait", False
    ALERTS_FAILING = "alerts-failing", "Alerts failing", False

    def __init__(self, code: str, words: str, refuses: bool) -> None:
        self.code, self.words, self.refuses = code, words, refuses


@dataclass(frozen=True)
class Trouble(Notice):
    obstacle: Obstacle = field(kw_only=True)

    @classmethod
    def of(cls, obstacle: Obstacle, message: str) -> Self:
        return cls(obstacle.code, message, obstacle=obstacle)


def trouble_flags(troubles: Sequence[Trouble]) -> dict[Obstacle, str]:
    """Each obstacle once, in a tile's words."""
    obstacles = [trouble.obstacle for trouble in troubles]
    flags = {obstacle: obstacle.words for obstacle in obstacles}
    if unread := obstacles.count(Obstacle.FILE_UNREAD):
        flags[Obstacle.FILE_UNREAD] = f"{counted(unread, 'file')} {Obstacle.FILE_UNREAD.words}"
    return flags
