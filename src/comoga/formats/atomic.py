"""Write a file whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from comoga.errors import InputError, printable

PathLike = str | os.PathLike[str]


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A scratch path to write to. On success it replaces `path`, and files written beside it move along."""
    target = Path(os.path.realpath(path))  # through a link, not over it
    try:
        if target.is_dir():
            raise InputError(f"cannot write {printable(str(path))}: it is a folder")
        if target.exists() and not target.is_file():
            raise InputError(f"cannot write {printable(str(path))}: it is not an ordinary file")
        with TemporaryDirectory(prefix=".comoga-", dir=target.parent) as scratch:
            yield Path(scratch, target.name)
            written = sorted(Path(scratch).iterdir())
            for file in written:
                _settle(file, target.with_name(file.name))
            for file in written:
                file.replace(target.with_name(file.name))
    except OSError as error:
        raise InputError(f"cannot write {printable(str(path))}: {_reason(error, target)}") from error


def write_bytes(path: PathLike, content: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def write_text(path: PathLike, text: str) -> None:
    """As UTF-8, with the line ends that `text` has."""
    write_bytes(path, text.encode())


def _settle(file: Path, target: Path) -> None:
    """Put the new file on the disk, with the permissions of the one that it will replace."""
    with file.open("rb+") as stream:
        os.fsync(stream.fileno())
    if target.is_dir():
        raise IsADirectoryError(0, f"{target.name} is a folder")
    if target.exists():
        shutil.copymode(target, file)


def _reason(error: OSError, target: Path) -> str:
    if isinstance(error, FileNotFoundError) and not target.parent.is_dir():
        return "its folder does not exist"
    if isinstance(error, PermissionError):
        return "permission denied. Is it open in another program?"
    return error.strerror or str(error)
