"""Telling people of signals, through Apprise."""

from server.alerts.addresses import Address, addresses_of
from server.alerts.courier import Courier, CourierStatus

__all__ = ["Address", "Courier", "CourierStatus", "addresses_of"]
