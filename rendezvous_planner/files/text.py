"""Reads a user's text file, however it was saved."""

from __future__ import annotations

import codecs
import re
import stat
from pathlib import Path

from rendezvous_planner.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Which bytes of each four are zero when ASCII is written in a wide encoding.
_WIDE = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_SAMPLE = 4096


def read_text(path: Path, *, max_bytes: int, encoding: str | None = None) -> str:
    """The file's text, with `\\n` ending its lines and no byte-order mark."""
    return decode(read_bytes(path, max_bytes=max_bytes), path, encoding=encoding)


def check_file(path: Path, *, max_bytes: int | None = None) -> None:
    """Refuses anything but a readable file that holds something, and no more than `max_bytes`."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(path, "is a folder, not a file")
        if not stat.S_ISREG(status.st_mode):
            raise InputError(path, "is a pipe or a device; save its contents to a file")
        path.open("rb").close()
    except FileNotFoundError:
        raise InputError(path, "no such file") from None
    except OSError as error:
        raise InputError(path, f"cannot be read: {error.strerror}") from None
    if not status.st_size:
        raise InputError(path, "is empty")
    if max_bytes is not None and status.st_size > max_bytes:
        raise InputError(path, f"is larger than the limit of {max_bytes / 1e6:g} MB")


def read_bytes(path: Path, *, max_bytes: int) -> bytes:
    check_file(Path(path), max_bytes=max_bytes)
    return Path(path).read_bytes()


def decode(data: bytes, source: Path, *, encoding: str | None = None) -> str:
    """Text in an unmarked legacy code page is taken as Windows-1252, unless `encoding` is given."""
    chosen = marked_encoding(data) or encoding
    try:
        text = data.decode(chosen) if chosen else _decode_unmarked(data)
    except LookupError:
        raise InputError(source, f"{chosen!r} is not a known text encoding") from None
    except UnicodeError as error:
        raise InputError(source, f"is not text in {chosen}: {error}") from None
    # A logger that loses power pads its file with zeros; DOS ends one with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    sample = text[:_SAMPLE]
    if len(_CONTROL.findall(sample)) > len(sample) / 50:
        raise InputError(source, "is a binary file, not text")
    if not text or text.isspace():
        raise InputError(source, "is empty")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the pattern of zero bytes, shows."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    lanes = [data[start:_SAMPLE:4] for start in range(4)]
    first, second, third, fourth = (2 * lane.count(0) > len(lane) for lane in lanes)
    return _WIDE.get((first, second, third, fourth))


def _decode_unmarked(data: bytes) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        declared = _XML_ENCODING.match(data[:_SAMPLE])
    try:
        return data.decode(declared[1].decode() if declared else "cp1252")
    except (LookupError, UnicodeError):
        return data.decode("cp1252", errors="replace")
