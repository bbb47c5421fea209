"""Feeding monitors from the files that appear in their folders. The files are only ever read."""

from server.inbox.watcher import Inbox

__all__ = ["Inbox"]
