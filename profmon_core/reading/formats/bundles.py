"""Several files as one zip archive, the form in which a folder, a list or a drop reaches the reader."""

import io
import os
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path, PurePosixPath

from profmon_core.disk import expanded
from profmon_core.problems import InputError, counted
from profmon_core.quotes import unique_names
from profmon_core.reading import limits
from profmon_core.reading.names import file_stem, natural_key, shared_start

_WORKBOOK_PARTS = ("xl/", "[Content_Types].xml", "mimetype")
_SYSTEM_FILES = ("thumbs.db", "desktop.ini")


def read_file(path: Path) -> bytes:
    try:
        with expanded(path).open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            # A pipe has no size to check beforehand, so the read is bounded too.
            content = (
                file.read(size + 1 if size else limits.MAX_BYTES + 1) if size <= limits.MAX_BYTES else b""
            )
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"Cannot read “{str(path)[:200]}”: {reason}. Check the file's name and folder."
        ) from None
    limits.check_size(size)
    return content


def read_paths(paths: Sequence[Path]) -> tuple[str, bytes]:
    """A name and the content of one file, or of a bundle of several or of folders."""
    paths = [expanded(path) for path in paths]
    if len(paths) == 1 and not os.path.isdir(paths[0]):  # noqa: PTH112, as Path.is_dir may raise
        return paths[0].name, read_file(paths[0])
    files = list(dict.fromkeys(file.absolute() for path in paths for file in _files_in(path)))
    if not files:
        where = f"“{str(paths[0])[:200]}”: the folder holds no files" if paths else "an empty list of files"
        raise InputError(f"Cannot read {where}. Choose a file, or a folder that holds some.")
    limits.check_files(len(files), sum(file.stat().st_size for file in files if file.is_file()))
    root = Path(os.path.commonpath([file.parent for file in files]))
    name = paths[0].absolute().name if len(paths) == 1 else counted(len(files), "file")
    return name, bundle((file.relative_to(root).as_posix(), read_file(file)) for file in files)


def _files_in(path: Path) -> list[Path]:
    """A folder's own files, or if it has none but a note, those of the folders in it too."""
    if not path.is_dir():
        return [path]
    found = (
        [one for one in path.glob(where) if _holds_data(one.relative_to(path).as_posix()) and one.is_file()]
        for where in ("*", "**/*")
    )
    own = next(found)
    return own if len(own) > 1 else next(found)


def _holds_data(name: str) -> bool:
    """Not so the hidden files, lock files and thumbnails that systems leave in a folder."""
    path = PurePosixPath(name)
    hidden = any(part.startswith((".", "~$", "__MACOSX")) for part in path.parts)
    return not (hidden or name.endswith("/") or path.name.lower() in _SYSTEM_FILES)


def bundle(files: Iterable[tuple[str, bytes]]) -> bytes:
    """The same files give the same bytes, so that a report's hash can be checked."""
    given, content = sorted(files, key=lambda file: natural_key(file[0])), io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, (_, own) in zip(unique_names([name for name, _ in given]), given, strict=True):
            archive.writestr(zipfile.ZipInfo(name.encode(errors="replace").decode()), own)
    return content.getvalue()


def is_bundle(content: bytes) -> bool:
    if not content.startswith(b"PK"):
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return not any(name.startswith(_WORKBOOK_PARTS) for name in archive.namelist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError):
        return False


def files_in(content: bytes) -> Iterator[tuple[str, bytes | InputError]]:
    """Each file of a bundle, in natural order, or why it cannot be unpacked."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        entries = [entry for entry in archive.infolist() if _holds_data(entry.filename)]
        limits.check_files(len(entries), sum(entry.file_size for entry in entries))
        if not entries:
            raise InputError("The archive holds no files. Choose another.")
        entries.sort(key=lambda entry: natural_key(file_stem(entry.filename)))
        root = shared_start([PurePosixPath(entry.filename).parent.parts for entry in entries])
        names = unique_names(
            ["/".join(PurePosixPath(entry.filename).parts[len(root) :]) for entry in entries]
        )
        for name, entry in zip(names, entries, strict=True):
            try:
                own: bytes | InputError = archive.read(entry)
            except Exception:  # each way of packing has errors of its own
                own = InputError(
                    "It is damaged, or has a password. Unpack the archive, and choose its files."
                )
            yield name, own
