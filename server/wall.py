"""The wall, and the route that tells the Saved page of news. Plain HTML lasts for months in a browser."""

import hashlib
import math
from collections import Counter
from datetime import timedelta

from flask import Blueprint, render_template

from profmon_core.figures.sparkline import HEIGHT, WIDTH, sparkline
from profmon_core.problems import InputError, counted
from profmon_core.store import StorageError, Summary
from profmon_core.store.records import now
from profmon_core.store.texts import natural_order
from server.monitor_routes import refused
from server.services import standings, unattended

_MOST_ACROSS = 6

wall = Blueprint("wall", __name__, template_folder="templates")
wall.register_error_handler(InputError, refused)


@wall.get("/wall", strict_slashes=False)
def page() -> str:
    """It opens even while the database cannot be read, so that it can recover by itself."""
    try:
        return render_template("wall.html", board=board())
    except StorageError:
        return render_template("wall.html", board="")


@wall.get("/wall/board")
def board() -> str:
    # Equals stay in the order of their names, so that nothing jumps about.
    ranked = sorted(standings(), key=lambda one: (one.status.rank, natural_order(one.name), one.id))
    tiles = [
        (one, sparkline(one.recent), one.received and _age_in_words(now() - one.received)) for one in ranked
    ]
    return render_template(
        "board.html",
        tiles=tiles,
        headline=_headline(ranked),
        failing=[*unattended().refusals.of_database(), *unattended().failing_alerts()],
        across=min(math.ceil(math.sqrt(len(tiles))) or 1, _MOST_ACROSS),
        view=f"0 0 {WIDTH} {HEIGHT}",
    )


@wall.get("/saved/news")
def news() -> dict[str, str]:
    """A digest that changes when anything on the Saved page may have."""
    shown, line = standings(), unattended()
    folders = [line.inbox.status(one.id) for one in shown] if line.inbox else []
    monitors = [
        (one.id, one.revision, one.status.word, one.status.flags, line.refusals.of_monitor(one))
        for one in shown
    ]
    everything = repr([monitors, folders, [courier.status for courier in line.couriers]])
    return {"digest": hashlib.sha256(everything.encode(errors="replace")).hexdigest()}


def _headline(ranked: list[Summary]) -> str:
    tones = Counter(one.status.tone for one in ranked)
    parts = {
        "signal": f"{tones['signal']} with a signal",
        "warning": f"{tones['warning']} to look at",
        "acknowledged": f"{tones['acknowledged']} acknowledged",
        "waiting": f"{tones['waiting']} waiting",
        "calm": f"{tones['calm']} in control",
    }
    found = ", ".join(parts[tone] for tone in tones)
    return f"{counted(len(ranked), 'monitor')}: {found}" if ranked else "No monitor is saved yet"


def _age_in_words(age: timedelta) -> str:
    seconds = int(age.total_seconds())
    if seconds < 10:
        return "just now"
    for size, unit in ((86_400, "days"), (3600, "h"), (60, "min")):
        if seconds >= 2 * size:
            return f"{seconds // size:,} {unit} ago"
    return f"{seconds // 10 * 10} s ago"
