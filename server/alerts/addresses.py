"""Where alerts go. An address holds secrets, so neither it nor Apprise's own words are ever shown."""

import hashlib
import logging
import re
import time
from collections.abc import Sequence
from threading import TIMEOUT_MAX

from profmon_core.problems import InputError
from profmon_core.report.alerts import Message

_TALKATIVE = ("apprise", "urllib3", "requests_oauthlib", "oauthlib")  # their logs may hold an address
_SECONDS = 60.0  # for a connection, and for an answer; after Apprise's own 4, a slow service gets repeats
_MOST_WAITS = 5  # in one message, which may take a login and several requests
_STATUS = re.compile(r"error=([1-5]\d\d)\b")


class Address:
    def __init__(self, url: str, number: int) -> None:
        import apprise  # which takes seconds, so only a server with addresses pays for it

        for name in _TALKATIVE:
            logging.getLogger(name).propagate = False
            logging.getLogger(name).addHandler(logging.NullHandler())
        # Parsed first, since a service's own form of address may drop what is added to it.
        parts = apprise.plugins.url_to_dict(url) or {}  # type: ignore[no-untyped-call]
        read = _seconds(url, "rto") or _SECONDS
        connect = _seconds(url, "cto") or max(read, _SECONDS)  # mail has only this one, for its answers too
        self._shortest_wait = min(read, connect)
        asset = apprise.AppriseAsset(service_timeout=min(_MOST_WAITS * max(read, connect), TIMEOUT_MAX))
        service = apprise.Apprise.instantiate(parts | {"rto": read, "cto": connect}, asset) if parts else None
        if service is None:
            raise InputError(
                f"Address number {number} of --notify or PROFMON_NOTIFY is not one that Apprise can use. "
                "Check it against Apprise's list of services, and put quotes round it."
            )
        self._apprise = apprise.Apprise(service, asset=asset)
        self.label = f"address {number} ({service.service_name})"
        self.key = hashlib.sha256(url.encode(errors="replace")).hexdigest()[:8]  # too short to give it away

    def send(self, message: Message) -> str:
        """Why it failed; "" if it was delivered."""
        began = time.monotonic()
        # Marked as text, so that Apprise escapes it for services that read HTML or Markdown.
        with self._apprise.notify(
            message.body,
            message.title,
            notify_type="failure" if message.urgent else "info",
            body_format="text",
        ) as result:
            if result:
                return ""
            late = time.monotonic() - began >= self._shortest_wait
            return _cause(" ".join(entry.message for entry in result.logs()), late=late)


def _seconds(url: str, key: str) -> float | None:
    """The address's own timeout, if it has one that can be used."""
    given = re.search(rf"[?&;]{key}=(\d+\.?\d*|\.\d+)(?:[&;]|$)", url, re.IGNORECASE)
    return float(given[1]) if given and 0 < float(given[1]) <= TIMEOUT_MAX else None


def _cause(log: str, *, late: bool) -> str:
    if status := _STATUS.search(log):
        return f"the service answered with HTTP status {status[1]}"
    if late:
        return "the service did not answer in time, although it may have the message"
    if "connection" in log.lower():
        return "the service cannot be reached, or it refused the login"
    return "the service did not take the message"


def addresses_of(urls: Sequence[str]) -> list[Address]:
    return [Address(url, number) for number, url in enumerate(dict.fromkeys(urls), 1)]
