"""Telling people of signals and bad parts, through Apprise."""

from server.alerts.addresses import addresses_of
from server.alerts.courier import Courier

__all__ = ["Courier", "addresses_of"]
