"""Paths as users type them, and writing that leaves either the old file or the whole new one."""

import os
import shutil
from contextlib import suppress
from pathlib import Path
from secrets import token_hex

from profmon_core.problems import InputError


def expanded(path: str | os.PathLike[str]) -> Path:
    """With "~" as the home folder, which a shell does not expand in "--model=~/m.json"."""
    try:
        return Path(path).expanduser()
    except RuntimeError:  # no such user, so it is a file's name
        return Path(path)


def write_whole(path: str | os.PathLike[str], text: str) -> None:
    try:
        target = expanded(path)
        if target.exists() and not target.is_file():  # such as /dev/stdout, which cannot be replaced
            target.write_text(text, encoding="utf-8")
        else:
            _replace(target.resolve(), text)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot write “{path}”: {reason}. Choose another place.") from None


def _replace(target: Path, text: str) -> None:
    if target.exists():
        target.open("a").close()  # a file that is read-only stays
    aside = target.with_name(f".profmon-{token_hex(6)}.tmp")
    try:
        with aside.open("x", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, aside)
        aside.replace(target)
    finally:
        with suppress(OSError):
            aside.unlink()
