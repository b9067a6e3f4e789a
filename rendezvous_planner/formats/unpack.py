"""Opens a user's file as bytes, unpacking it within limits if it is compressed."""

from __future__ import annotations

import bz2
import gzip
import stat
import zlib
from collections.abc import Iterator
from pathlib import Path

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.limits import MAX_TEXT_EXPANSION, megabytes, unpacked_limit

BLOCK_BYTES = 1 << 20


class CutShortError(InputError):
    """Raised after all that came before the cut, so that a reader of logs can keep that."""


def check_file(path: Path, *, max_bytes: int) -> int:
    """The size of a file that is regular, not empty and within the limit. Refuses all else."""
    try:
        status = path.stat()
    except (FileNotFoundError, ValueError):
        raise InputError(path, "no such file") from None
    except OSError as error:
        raise InputError(path, f"cannot be read: {error.strerror}") from None
    if stat.S_ISDIR(status.st_mode):
        raise InputError(path, "is a folder, not a file")
    if not stat.S_ISREG(status.st_mode):
        raise InputError(path, "is a pipe or a device; save its contents to a file")
    if not status.st_size:
        raise InputError(path, "is empty")
    if status.st_size > max_bytes:
        raise InputError(path, f"is larger than the limit of {megabytes(max_bytes)}")
    return status.st_size


def first_bytes(path: Path, count: int = 16) -> bytes:
    """What a file starts with, which tells its format better than its name does."""
    try:
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        raise InputError(path, f"cannot be read: {error.strerror}") from None


def read_unpacked(path: Path, *, max_bytes: int) -> Iterator[bytes]:
    """The contents of a plain, gzip or bzip2 file, a block at a time."""
    size = check_file(path, max_bytes=max_bytes)
    limit = unpacked_limit(size, MAX_TEXT_EXPANSION, max_bytes)
    start = first_bytes(path)
    is_gzip, is_bzip2 = start[:2] == b"\x1f\x8b", start[:3] == b"BZh" and start[4:7] == b"1AY"
    read, block = 0, bytearray()
    try:
        with (
            gzip.open(path) if is_gzip else bz2.open(path) if is_bzip2 else path.open("rb") as file
        ):
            # Piece by piece, since `read` loses all that it has unpacked when it meets a cut.
            while piece := file.read1(BLOCK_BYTES - len(block)):
                read += len(piece)
                if read > limit:
                    raise InputError(path, f"unpacks to more than the limit of {megabytes(limit)}")
                block += piece
                if len(block) == BLOCK_BYTES:
                    yield bytes(block)
                    block.clear()
    except EOFError:
        yield bytes(block)
        raise CutShortError(path, "is cut short") from None
    except (OSError, zlib.error) as error:
        raise InputError(path, f"is damaged: {error}") from None
    yield bytes(block)
