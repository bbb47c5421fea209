"""What people type into a monitor's records."""

import re

from profmon_core.problems import InputError

MAX_NAME, MAX_NOTE = 120, 2000


def storable(text: str) -> str:
    return text.encode(errors="replace").decode().strip()  # a browser can send half of a surrogate pair


def natural_order(name: str) -> str:
    """A key that sorts "Press 2" before "Press 10"."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(30), name.casefold())


def checked_name(name: str) -> str:
    name = " ".join(storable(name).split())
    if not 0 < len(name) <= MAX_NAME:
        raise InputError(f"Give the monitor a name of 1 to {MAX_NAME} characters.")
    return name


def checked_note(note: str, what: str) -> str:
    if not (note := storable(note)):
        raise InputError(f"Type {what}. It is kept in the log.")
    if len(note) > MAX_NOTE:
        raise InputError(f"The text has {len(note):,} characters. Shorten it to {MAX_NOTE:,}.")
    return note


def checked_author(by: str) -> str:
    by = " ".join(storable(by).split())
    if not 0 < len(by) <= MAX_NAME:
        raise InputError(f"Say who does this, in 1 to {MAX_NAME} characters. The name is kept in the log.")
    return by
