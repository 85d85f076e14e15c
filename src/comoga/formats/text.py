"""From a file to its text, whatever encoding it was saved in."""

import codecs
import hashlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from comoga.errors import Fault, InputError, printable, quoted
from comoga.formats.code_pages import decode_legacy
from comoga.formats.limits import MAX_FILE_BYTES, MEBIBYTE

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_FILES_READ: ContextVar[list[tuple[str, str]] | None] = ContextVar("files_read", default=None)


@contextmanager
def recording_files() -> Iterator[list[tuple[str, str]]]:
    """Collects the name and SHA-256 of each file that is read meanwhile."""
    files: list[tuple[str, str]] = []
    token = _FILES_READ.set(files)
    try:
        yield files
    finally:
        _FILES_READ.reset(token)


def refusal(where: str, message: str) -> InputError:
    return InputError([Fault(where, message)])


def name_of(path: Path) -> str:
    """The file as messages name it. Its folder may be a server's, which is not for users to see."""
    return printable(path.name or str(path))


def check_size(path: Path) -> None:
    """Refuse what is missing, is not an ordinary file, or is too large."""
    try:
        size = path.stat().st_size
    except FileNotFoundError:
        raise refusal(printable(str(path)), "there is no such file") from None
    except (OSError, ValueError) as error:
        raise refusal(name_of(path), f"cannot be read: {getattr(error, 'strerror', error)}") from None
    if path.is_dir():
        raise refusal(name_of(path), "is a folder, not a file")
    if size > MAX_FILE_BYTES:
        raise _too_large(path)


def read_bytes(path: Path) -> bytes:
    check_size(path)
    content = bytearray()
    try:
        with path.open("rb") as stream:  # in pieces, since a pipe states no size
            while len(content) <= MAX_FILE_BYTES and (piece := stream.read(MEBIBYTE)):
                content += piece
    except OSError as error:
        raise refusal(name_of(path), f"cannot be read: {error.strerror}") from None
    if len(content) > MAX_FILE_BYTES:
        raise _too_large(path)
    if (files := _FILES_READ.get()) is not None:
        files.append((name_of(path), hashlib.sha256(content).hexdigest()))
    return bytes(content)


def read_text(path: Path, notes: list[str]) -> str:
    return decode(read_bytes(path), name_of(path), notes)


def decode(content: bytes, name: str, notes: list[str]) -> str:
    """The text without its byte-order mark or trailing padding, and with every line ending in a line feed."""
    marked = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)
    encoding = marked or _unmarked_encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        if marked or encoding != "utf-8":
            message = f"is not valid {encoding.upper()} at byte {error.start:,}. Save it again as UTF-8"
            raise refusal(name, message) from None
        text, guess = decode_legacy(content)
        line = content.count(b"\n", 0, error.start) + 1
        word = re.search(r"\w{0,30}[^\0-\x7f]\w*", text.split("\n", line)[line - 1][:10_000])
        sample = f", in which line {line} has {quoted(word[0])}" if word else ""
        notes.append(
            f"{name} is not UTF-8. It was read as {guess}{sample}. If that is wrong, save it as UTF-8"
        )
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise refusal(name, f"is not a text file: line {line} holds a zero byte")
    if not text.strip():
        raise refusal(name, "is empty")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _unmarked_encoding(content: bytes) -> str:
    """UTF-16 shows in the zero bytes between its Latin letters."""
    start = content[:512].rstrip(b"\0")
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) * 4 > len(start):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _too_large(path: Path) -> InputError:
    return refusal(name_of(path), f"is larger than the limit of {MAX_FILE_BYTES // MEBIBYTE} MiB")
