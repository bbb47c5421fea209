"""Who may do what. Each request is judged here before any route sees it, whichever server carries it."""

import hmac
import ipaddress
from typing import Literal
from urllib.parse import parse_qsl, urlsplit

from flask import Flask, Response, g, request
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Forbidden, Unauthorized

from server.tokens import Tokens

Role = Literal["owner", "learner"]

_READING = ("GET", "HEAD")
_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP")
_COOKIE_SECONDS = 30 * 24 * 3600


def is_loopback(host: str) -> bool:
    """Names are not looked up: whoever owns a name can point it at 127.0.0.1."""
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host.lower() == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def is_owner() -> bool:
    return g.get("role") == "owner"


class Access:
    """With `tokens`, every request needs one. Without, only this machine's own requests are served."""

    def __init__(self, server: Flask, tokens: Tokens | None) -> None:
        self.tokens = tokens
        server.before_request(self._admit)
        server.after_request(self._remember_link)

    def _admit(self) -> None:
        if request.endpoint == "health":
            return
        role = _local_role() if self.tokens is None else _token_role(self.tokens)
        if request.method not in _READING and _is_cross_site():
            raise Forbidden("A page of another site sent this request. Use profmon's own page, or a script.")
        g.role = role

    def _remember_link(self, response: Response) -> Response:
        # A wall stays open for months, so its own requests renew the cookie.
        token = _link_token() or (
            request.cookies.get(_cookie_name()) if request.endpoint == "wall.board" else None
        )
        if self.tokens is not None and "role" in g and token in self.tokens:
            response.set_cookie(
                _cookie_name(),
                str(token),
                max_age=_COOKIE_SECONDS,
                httponly=True,
                samesite="Lax",
                secure=request.is_secure or request.headers.get("X-Forwarded-Proto") == "https",
            )
        return response


def _local_role() -> Role:
    relayed = any(header in request.headers for header in _PROXY_HEADERS)
    if relayed or not is_loopback(request.remote_addr or "") or not is_loopback(_host_name()):
        raise Forbidden(
            "This profmon answers only on its own machine, at localhost or 127.0.0.1. "
            "To share it, start it with --host or with PROFMON_TOKEN set, and use the link with the token."
        )
    return "owner"


def _host_name() -> str:
    try:
        return urlsplit(f"//{request.host}").hostname or ""
    except ValueError:
        return ""


def _token_role(tokens: Tokens) -> Role:
    scheme, _, bearer = request.headers.get("Authorization", "").partition(" ")
    sent = bearer.strip() if scheme.lower() == "bearer" else None
    offered = (sent or _link_token() or request.cookies.get(_cookie_name(), "")).encode(errors="replace")
    if hmac.compare_digest(offered, tokens.owner.encode()):
        return "owner"
    if hmac.compare_digest(offered, tokens.learner.encode()):
        return "learner"
    raise Unauthorized(
        "This profmon needs its token. Open the whole link that it printed when it started, or send the "
        "header “Authorization: Bearer TOKEN”.",
        www_authenticate=WWWAuthenticate("bearer"),
    )


def _link_token() -> str | None:
    """The page that asks for a token takes a whole link too. No token has a question mark."""
    given = request.args.get("token", "").strip() if request.method in _READING else ""
    if "?" in given:
        return dict(parse_qsl(given.partition("?")[2])).get("token", given)
    return given or None


def _cookie_name() -> str:
    """Browsers share cookies between the ports of a host, and two servers must not sign each other out."""
    port = request.host.rpartition(":")[2]
    return f"profmon-{port}" if port.isdecimal() else "profmon"


def _is_cross_site() -> bool:
    """Browsers say where a request began, and a page cannot forge it. Scripts say nothing."""
    if (site := request.headers.get("Sec-Fetch-Site")) is not None:
        return site not in ("same-origin", "none")
    origin = request.headers.get("Origin")
    return origin is not None and origin.partition("://")[2].lower() != request.host.lower()
