"""What the three storage formats share.

The `rosbags` library decodes the messages. Its readers of the containers need the index that a
killed recorder never writes, and unpack without bounds, so the containers are scanned here.
"""

from __future__ import annotations

import bz2
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

import lz4.frame

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats import limits
from rendezvous_planner.formats.unpack import BLOCK_BYTES

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"

_DECOMPRESSORS: dict[str, Callable[[], Any]] = {
    "zstd": zstd.ZstdDecompressor,
    "lz4": lz4.frame.LZ4FrameDecompressor,
    "bz2": bz2.BZ2Decompressor,
}


@dataclass(frozen=True)
class Channel:
    topic: str
    type: str  # spelt as in ROS 2: sensor_msgs/msg/NavSatFix
    encoding: str  # of its messages: cdr or ros1
    definition: str  # empty in old bags


Record = tuple[Channel, int, bytes]  # with the time of recording in ns, and the message


@dataclass
class Scan:
    """One pass over one file of a bag, and what it found besides messages."""

    path: Path
    size_bytes: int
    cut_short: bool = False
    metadata: dict[str, dict[str, str]] = field(default_factory=dict)
    _unpacked_bytes: int = 0

    def read(self, file: BinaryIO, count: int) -> bytes:
        """Fewer bytes than asked for mean that the file was cut here."""
        if min(count, self.size_bytes) > limits.MAX_BAG_RECORD_BYTES:
            raise self._too_large(limits.MAX_BAG_RECORD_BYTES)
        data = file.read(min(count, self.size_bytes))
        self.cut_short |= len(data) < count
        return data

    def unpack(self, data: bytes, compression: str) -> bytes:
        """A chunk or a message, or as much of it as is there."""
        if compression in ("", "none"):
            return data
        whole = bytearray()
        for block in self.unpack_blocks(iter([data]), compression):
            whole += block
            if len(whole) > limits.MAX_BAG_RECORD_BYTES:
                raise self._too_large(limits.MAX_BAG_RECORD_BYTES)
        return bytes(whole)

    def unpack_blocks(self, packed: Iterator[bytes], compression: str) -> Iterator[bytes]:
        if compression not in _DECOMPRESSORS:
            raise InputError(self.path, f"uses the unknown compression {compression[:20]!r}")
        limit = limits.unpacked_limit(
            self.size_bytes, limits.MAX_BAG_EXPANSION, limits.MAX_BAG_BYTES
        )
        try:
            for block in _decompress(packed, _DECOMPRESSORS[compression]):
                self._unpacked_bytes += len(block)
                if self._unpacked_bytes > limit:
                    raise self._too_large(limit)
                yield block
        except (zstd.ZstdError, RuntimeError, OSError) as error:
            raise InputError(self.path, f"is damaged: {error}") from None

    def _too_large(self, limit: int) -> InputError:
        return InputError(self.path, f"unpacks to more than the limit of {limits.megabytes(limit)}")


def _decompress(packed: Iterator[bytes], new_decompressor: Callable[[], Any]) -> Iterator[bytes]:
    decompressor = new_decompressor()
    for data in packed:
        while True:
            block = decompressor.decompress(data, BLOCK_BYTES)
            yield block
            data = b""
            if decompressor.eof:
                data, decompressor = decompressor.unused_data or b"", new_decompressor()
            if not block and not data:
                break


def ros2_name(message_type: str) -> str:
    package, _, name = message_type.rpartition("/")
    return message_type if "/" in package else f"{package}/msg/{name}"
