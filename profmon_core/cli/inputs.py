"""What the commands that read data files share."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from profmon_core.analysis.file_preview import inspect
from profmon_core.cli.options import ColumnFlags, FitFlags
from profmon_core.cli.terminal import say
from profmon_core.families import Model
from profmon_core.problems import counted
from profmon_core.profiles import Profiles
from profmon_core.reading import Reading

DataFiles = Annotated[
    list[Path],
    Argument(
        metavar="FILE...",
        help="A text file or a workbook; or several, a folder or a zip, with a sample a file.",
        show_default=False,
    ),
]


def read_and_tell(
    content: bytes, name: str, columns: ColumnFlags, fitting: FitFlags, model: Model | None, aside: bool
) -> Reading:
    reading = inspect(content, name, columns.options(fitting.weights_column), model=model).result()
    say(f"Read {counted(len(reading.profiles), 'sample')}. {reading.summary}", aside=aside)
    return reading


def check_named(samples: list[str | None], groups: dict[str, Profiles]) -> None:
    """Each group takes those of the named samples that it has, so one that none has would go unnoticed."""
    for sample in filter(None, samples if groups else ()):
        if not any(sample in data.ids for data in groups.values()):
            next(iter(groups.values())).position(sample)
