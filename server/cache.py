"""The cache of computed limits."""

import logging
from pathlib import Path

from cachelib.serializers import JSONSerializer
from flask import Flask
from flask_caching import Cache
from flask_caching.backends import FileSystemCache

from profmon_core.runlength import engine

MAX_ENTRIES = 5000


class JsonFileCache(FileSystemCache):
    """Holds JSON, since loading a pickle from a folder would run whatever was put there."""

    serializer = JSONSerializer()  # type: ignore[assignment]


def open_cache(server: Flask, folder: Path) -> engine.Cache:
    """A cache in this folder, or in memory where the folder cannot be made."""
    config = {"CACHE_THRESHOLD": MAX_ENTRIES, "CACHE_DEFAULT_TIMEOUT": 0, "CACHE_DIR": str(folder)}
    try:
        cache = Cache(
            server, with_jinja2_ext=False, config=config | {"CACHE_TYPE": f"{__name__}.JsonFileCache"}
        )
    except OSError as error:
        logging.getLogger(__name__).warning("Limits are cached in memory only: %s", error)
        cache = Cache(server, with_jinja2_ext=False, config=config | {"CACHE_TYPE": "SimpleCache"})
    # The backend itself, which needs no application context and so serves the job threads.
    return server.extensions["cache"][cache]
