"""Who acts. There are no accounts, so the log keeps the name that a person gives."""

import getpass
from contextlib import suppress
from urllib.parse import quote, unquote

from flask import Response, after_this_request, request

from profmon_core.store.texts import MAX_NAME, checked_author
from server.services import services

_COOKIE = "profmon-name"
_COOKIE_SECONDS = 12 * 3600  # one shift, since the next person may use the same browser


def usual_name() -> str:
    """The one that this browser gave last; on one's own computer, at first the login's."""
    if given := unquote(request.cookies.get(_COOKIE, ""))[:MAX_NAME].strip():
        return given
    with suppress(OSError, KeyError):  # a container's user may have no name
        return getpass.getuser() if services().access.tokens is None else ""
    return ""


def name_or_address() -> str:
    """For an act that asks no question."""
    return usual_name() or f"someone at {request.remote_addr}"


def signed(name: str) -> str:
    """The name that was typed, checked, and remembered for the next dialog."""
    name = checked_author(name)

    @after_this_request
    def remember(response: Response) -> Response:
        response.set_cookie(_COOKIE, quote(name), max_age=_COOKIE_SECONDS, httponly=True, samesite="Lax")
        return response

    return name
