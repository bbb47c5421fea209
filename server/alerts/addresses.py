"""Where alerts go. An address holds secrets, so neither it nor Apprise's own words are ever shown."""

import hashlib
import logging
import re
from collections.abc import Sequence

from profmon_core.problems import InputError
from profmon_core.report.alerts import Message

_TALKATIVE = ("apprise", "urllib3", "requests_oauthlib", "oauthlib")  # their logs may hold an address
_SECONDS = 60
_STATUS = re.compile(r"error=([1-5]\d\d)\b")


class Address:
    def __init__(self, url: str, number: int) -> None:
        import apprise  # which takes seconds, so only a server with addresses pays for it

        for name in _TALKATIVE:
            logging.getLogger(name).propagate = False
            logging.getLogger(name).addHandler(logging.NullHandler())
        if (service := apprise.Apprise.instantiate(url)) is None:
            raise InputError(
                f"Address number {number} of --notify or PROFMON_NOTIFY is not one that Apprise can use. "
                "Check it against Apprise's list of services, and put quotes round it."
            )
        self._apprise = apprise.Apprise(service)
        self.label = f"address {number} ({service.service_name})"
        self.key = hashlib.sha256(url.encode(errors="replace")).hexdigest()[:8]  # too short to give it away

    def send(self, message: Message) -> str:
        """Why it failed; "" if it was delivered."""
        # Marked as text, so that Apprise escapes it for services that read HTML or Markdown.
        with self._apprise.notify(
            message.body,
            message.title,
            notify_type="failure" if message.urgent else "info",
            body_format="text",
            timeout=_SECONDS,
        ) as result:
            return "" if result else _cause(" ".join(entry.message for entry in result.logs()))


def _cause(log: str) -> str:
    if status := _STATUS.search(log):
        return f"the service answered with HTTP status {status[1]}"
    if "connection" in log.lower():
        return "the service cannot be reached, or it refused the login"
    return "the service did not take the message"


def addresses_of(urls: Sequence[str]) -> list[Address]:
    return [Address(url, number) for number, url in enumerate(dict.fromkeys(urls), 1)]
