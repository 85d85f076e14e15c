"""Zip archives: a workbook's parts, and a folder of tables or layers that was zipped to be sent."""

import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from comoga.errors import quoted
from comoga.formats.limits import MAX_PARTS, MAX_UNPACKED_BYTES, MEBIBYTE
from comoga.formats.text import name_of, read_bytes, refusal

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)


def check_parts(name: str, parts: Sequence[zipfile.ZipInfo]) -> None:
    # zipfile stops at a part's stated size, so this holds even if the statement is false.
    if len(parts) > MAX_PARTS or sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
        limit = f"{MAX_UNPACKED_BYTES // MEBIBYTE} MiB or {MAX_PARTS:,} parts"
        raise refusal(name, f"unpacks to more than the limit of {limit}")
    if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
        raise zipfile.BadZipFile


def part_of(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> bytes:
    with archive.open(part) as stream:
        return stream.read(part.file_size)


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """A folder with the archive's name, and all its files side by side, whatever folders they were in."""
    name, content = name_of(path), read_bytes(path)
    with TemporaryDirectory() as scratch:
        folder = Path(scratch, path.name)
        folder.mkdir()
        try:
            _unpack(zipfile.ZipFile(BytesIO(content)), name, folder)
        except _DAMAGE:
            raise refusal(name, "is damaged, or has a password. Unpack it, and give its folder") from None
        yield folder


def _unpack(archive: zipfile.ZipFile, name: str, folder: Path) -> None:
    parts = archive.infolist()
    check_parts(name, parts)
    for part in archive.infolist():
        # Only the last name counts, so that no file can land outside the folder.
        own = PurePosixPath(part.filename.replace("\\", "/").replace(":", "_")).name
        if part.is_dir() or not own or own.startswith("."):
            continue
        if (folder / own).exists():
            raise refusal(name, f"holds two files named {quoted(own)}. Zip only the folder that is meant")
        (folder / own).write_bytes(part_of(archive, part))
        if zipfile.is_zipfile(folder / own):  # a workbook, which unpacks further
            with zipfile.ZipFile(folder / own) as inner:
                parts = [*parts, *inner.infolist()]
            check_parts(name, parts)
