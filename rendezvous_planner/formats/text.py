"""Reads a user's text file, however it was saved."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.limits import MAX_LINE_CHARS
from rendezvous_planner.formats.unpack import read_unpacked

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
    return "".join(read_blocks(path, max_bytes=max_bytes, encoding=encoding))


def read_blocks(
    path: Path, *, max_bytes: int, encoding: str | None = None, allow_binary: bool = False
) -> Iterator[str]:
    """The same text a megabyte at a time. An unmarked legacy code page is taken as Windows-1252."""
    blocks = read_unpacked(Path(path), max_bytes=max_bytes)
    first = next(blocks, b"")
    chosen = _marked_encoding(first) or encoding
    decoder = io.IncrementalNewlineDecoder(_decoder(path, chosen, first), translate=True)
    try:
        text = decoder.decode(first).lstrip("\ufeff")
        if not allow_binary:
            _refuse_binary(path, text)
        blank = True
        for piece in chain([text], map(decoder.decode, blocks)):
            # A logger that loses power pads its file with zeros; DOS ends one with Ctrl-Z.
            text = piece.replace("\x00", "").replace("\x1a", "")
            blank = blank and not text.strip()
            yield text
        # A character cut in half at the very end is left out, but a last `\\r` is not.
        if decoder.getstate()[1] & 1:
            yield "\n"
    except UnicodeError as error:
        raise InputError(path, f"is not text in {chosen}: {error}") from None
    if blank:
        raise InputError(path, "is empty")


def whole_lines(blocks: Iterable[str], source: Path) -> Iterator[str]:
    """The blocks, cut so that each holds whole lines and lacks the last line's end."""
    rest = ""
    for block in blocks:
        lines, ended, rest = (rest + block).rpartition("\n")
        if len(rest) > MAX_LINE_CHARS:
            raise InputError(source, f"has a line over the limit of {MAX_LINE_CHARS:,} characters")
        if ended:
            yield lines
    if rest:
        yield rest


def _refuse_binary(path: Path, start: str) -> None:
    sample = start[:_SAMPLE].replace("\x00", "")  # Some loggers pad each cell with zeros.
    if len(_CONTROL.findall(sample)) > len(sample) / 20 or (start and not sample):
        raise InputError(path, "is a binary file, not text")


def _marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the pattern of zero bytes, shows."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    sample = data[:_SAMPLE].rstrip(b"\0")
    lanes = [sample[start::4] for start in range(4)]
    zeros = [lane.count(0) / max(len(lane), 1) for lane in lanes]
    first, second, third, fourth = (share > 0.5 and min(zeros) < 0.2 for share in zeros)
    return _WIDE.get((first, second, third, fourth))


def _decoder(path: Path, chosen: str | None, first: bytes) -> codecs.IncrementalDecoder:
    name = chosen or _guess_encoding(first)
    if not _is_text_encoding(name):
        raise InputError(path, f"{name!r} is not a known text encoding")
    # Under a guess, a stray byte spoils its own cell or sentence and not the whole file.
    return codecs.getincrementaldecoder(name)("strict" if chosen else "replace")


def _guess_encoding(first: bytes) -> str:
    try:
        codecs.getincrementaldecoder("utf-8")().decode(first)
    except UnicodeDecodeError:
        declared = _XML_ENCODING.match(first[:_SAMPLE])
        name = declared[1].decode() if declared else ""
        return name if _is_text_encoding(name) and "utf" not in name.lower() else "cp1252"
    return "utf-8"


def _is_text_encoding(name: str) -> bool:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        return False
    return True
