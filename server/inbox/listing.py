"""The files of a folder that may hold samples, in the order in which they were written."""

import os
import re
import stat
import time
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from profmon_core.store.earlier_files import Found
from profmon_core.store.file_records import FileRecord
from profmon_core.store.intake.file_ids import printable, stem_of
from profmon_core.store.texts import natural_order

_PASSED_OVER = re.compile(
    r"[.~].*|.*~|thumbs\.db|desktop\.ini"
    r"|.*\.(te?mp|part|partial|filepart|crdownload|download|swp|bak|lock|lck|pdf|png|jpe?g|bmp|gif|tiff?)",
    re.IGNORECASE | re.DOTALL,
)
_AT_ONCE = 100_000_000  # nanoseconds
_USUAL_SKEW = 2_000_000_000  # nanoseconds
_TICK = 5_000_000  # nanoseconds, by which a file's time may lag behind the clock


class Stamp(NamedTuple):
    """Its times are by the clock of the computer that holds the file, which may differ from ours."""

    size: int
    modified: int
    changed: int


def listed(folder: Path) -> dict[str, Stamp]:
    stamps = {}
    for path in folder.iterdir():
        # Asked of the file: Windows's own listing gives one that is open the size that it had earlier.
        try:
            if not _PASSED_OVER.fullmatch(path.name) and _is_plain(found := path.stat()):
                stamps[path.name] = Stamp(found.st_size, found.st_mtime_ns, found.st_ctime_ns)
        except FileNotFoundError:
            continue
        except OSError:
            stamps[path.name] = Stamp(0, 0, 0)  # opening it will tell what is wrong
    return stamps


def older_than(stamps: Mapping[str, Stamp], moment: int) -> dict[str, Stamp]:
    """For want of a listing of that moment. It goes by the one time that a copy cannot backdate."""
    if any(stamp.changed > time.time_ns() + _USUAL_SKEW for stamp in stamps.values()):
        return dict(stamps)  # the share's clock runs ahead, so its times prove nothing
    return {name: stamp for name, stamp in stamps.items() if 0 < stamp.changed < moment - _TICK}


def as_earlier(folder: Path, stamps: Mapping[str, Stamp]) -> Found:
    records = {
        name: FileRecord(**stamp._asdict(), digest="", alias=stem_of(name), earlier=True)
        for name, stamp in stamps.items()
    }
    return Found(printable(str(folder)), records)


def in_order(stamps: dict[str, Stamp]) -> list[str]:
    """Files that were copied at once come in the order of their names, with "2" before "10"."""
    batches, batch, previous = {}, 0, None
    for name in sorted(stamps, key=lambda name: stamps[name].modified):
        batch += previous is not None and stamps[name].modified - previous > _AT_ONCE
        batches[name], previous = batch, stamps[name].modified
    return sorted(stamps, key=lambda name: (batches[name], natural_order(name)))


def _is_plain(found: os.stat_result) -> bool:
    hidden = getattr(found, "st_file_attributes", 0) & stat.FILE_ATTRIBUTE_HIDDEN
    return stat.S_ISREG(found.st_mode) and not hidden
