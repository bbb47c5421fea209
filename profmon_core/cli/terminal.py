"""Output: results on standard output, and remarks on standard error."""

import json
import re
import sys
from typing import Any

SIGNAL, BAD_INPUT, CRASH = 1, 2, 3  # exit statuses

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def say(*lines: str | None, aside: bool = False) -> None:
    """A file's text must not steer the terminal, so control characters are blanked."""
    for line in filter(None, lines):
        print(_CONTROL_CHARACTERS.sub(" ", line), file=sys.stderr if aside else sys.stdout)


def print_json(content: dict[str, Any]) -> None:
    print(json.dumps(content, allow_nan=False))
