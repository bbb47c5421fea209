"""What the commands that read data files share."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from profmon_core.monitoring.inputs import Origin
from profmon_core.problems import counted
from profmon_core.profiles import Profiles

DataFiles = Annotated[
    list[Path],
    Argument(
        metavar="FILE...",
        help="A text file or a workbook; or several, a folder or a zip, with a sample a file.",
        show_default=False,
    ),
]


def reading_line(data: Profiles, origin: Origin) -> str:
    return f"Read {counted(len(data), 'sample')}. {origin.summary}"
