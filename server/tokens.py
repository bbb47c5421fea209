"""The two secrets of a shared server: the owner's, and the learners'."""

import hmac
import logging
import os
import re
import secrets
from pathlib import Path
from typing import NamedTuple, Self

from profmon_core.problems import InputError

_SOUND = re.compile(r"[A-Za-z0-9._~+/=-]{16,200}")


class Tokens(NamedTuple):
    owner: str
    learner: str

    @classmethod
    def of(cls, owner: str) -> Self:
        """The learners' token follows from the owner's, so that one setting keeps or revokes both."""
        return cls(owner, hmac.new(owner.encode(), b"profmon learners", "sha256").hexdigest()[:24])


def given_tokens() -> Tokens | None:
    if not (token := os.environ.get("PROFMON_TOKEN", "").strip()):
        return None
    if not _SOUND.fullmatch(token):
        raise InputError(
            "PROFMON_TOKEN must be 16 to 200 letters, digits or any of . _ ~ + / = -. "
            "Choose such a token, or unset it."
        )
    return Tokens.of(token)


def kept_tokens(data_dir: Path) -> Tokens:
    """Generated once and kept in the data folder, so that links survive a restart."""
    path, token = data_dir / "token", secrets.token_urlsafe(24)
    try:
        if path.exists() and _SOUND.fullmatch(kept := path.read_text("ascii", "replace").strip()):
            return Tokens.of(kept)
        data_dir.mkdir(parents=True, exist_ok=True)
        path.unlink(missing_ok=True)  # the mode below applies only to a new file
        with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
            file.write(token + "\n")
    except OSError as error:
        logging.getLogger(__name__).warning(
            "The links will change at the next start, since “%s” cannot be kept: %s. "
            "Set PROFMON_TOKEN, or choose another --data-dir.",
            path,
            error.strerror,
        )
    return Tokens.of(token)
