"""Reports and model files, which must never take the place of the user's own."""

import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from profmon_core.disk import expanded, write_whole
from profmon_core.problems import InputError
from profmon_core.quotes import unique_names

_SNIFFED_BYTES = 4096


class Kind(NamedTuple):
    noun: str
    start: re.Pattern[bytes]  # of an earlier file of this kind, which may be replaced


MODEL = Kind("model", re.compile(rb'\W*\{.*"(kind|format|coefficients)"\s*:', re.DOTALL))
REPORT = Kind("report", re.compile(rb"\W*<!doctype html.* profmon report</title>", re.DOTALL | re.IGNORECASE))


def group_paths(path: Path, groups: Iterable[str]) -> dict[str, Path]:
    """Such as "model-A.json" for the group A."""
    safe = {value: re.sub(r"[^\w.-]+", "_", value)[:60] for value in groups}
    apart = unique_names([name.casefold() for name in safe.values()])  # some systems take "a" for "A"
    return {
        value: path.parent
        / f"{path.stem}-{name}{other[len(name.casefold()) :].replace(' #', '-')}{path.suffix}"
        for (value, name), other in zip(safe.items(), apart, strict=True)
    }


class Output:
    """Checked before the work begins. Each group gets a file of its own."""

    def __init__(self, path: Path | None, kind: Kind, inputs: Sequence[Path], groups: Iterable[str]) -> None:
        self._kind, self._paths = kind, dict[str | None, Path]()
        if path is not None:
            self._paths.update(group_paths(path, groups).items() or [(None, path)])
        for own in self._paths.values():
            self._check(own, inputs)

    def _check(self, path: Path, inputs: Sequence[Path]) -> None:
        target, noun = expanded(path), self._kind.noun
        try:
            if not target.is_file():
                return
            if any(target.samefile(expanded(one)) for one in inputs):
                raise InputError(f"“{path}” is a file that this command reads. Write the {noun} to another.")
            with target.open("rb") as file:
                start = file.read(_SNIFFED_BYTES)
        except OSError as error:
            raise InputError(f"Cannot write “{path}”: {error.strerror}. Choose another place.") from None
        if start.strip() and not self._kind.start.match(start):
            raise InputError(
                f"“{path}” exists, and is not a {noun}. Choose another name, or delete it first."
            )

    def write(self, group: str | None, text: Callable[[], str]) -> str | None:
        """What was done, in a sentence."""
        if (path := self._paths.get(group)) is None:
            return None
        replaced = expanded(path).is_file()
        write_whole(path, text())
        return f"Wrote the {self._kind.noun} to {path}{', in place of the earlier one' * replaced}."
