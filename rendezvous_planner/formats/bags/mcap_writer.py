"""Writes an indexed MCAP file a whole chunk at a time, so that any cut leaves the rest readable.

The writer in `rosbags` holds a megabyte back, which is minutes of a flight.
"""

from __future__ import annotations

import struct
import sys
import zlib
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from enum import IntEnum
from io import FileIO

from rendezvous_planner.formats.bags.mcap_storage import MAGIC

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

Entry = tuple[int, int, bytes]  # a channel, the time of recording in ns, and the message


class _Op(IntEnum):
    HEADER = 1
    FOOTER = 2
    SCHEMA = 3
    CHANNEL = 4
    MESSAGE = 5
    CHUNK = 6
    MESSAGE_INDEX = 7
    CHUNK_INDEX = 8
    STATISTICS = 11
    METADATA = 12
    METADATA_INDEX = 13
    SUMMARY_OFFSET = 14
    DATA_END = 15


class McapWriter:
    """Times must never fall. The file is unbuffered: what was written survives this process."""

    def __init__(self, file: FileIO, library: str) -> None:
        self.counts: Counter[int] = Counter()  # of messages, by channel
        self.first_ns = self.last_ns = 0
        self._file = file
        self._size = 0
        self._schemas: dict[str, int] = {}
        self._summary: dict[_Op, list[bytes]] = defaultdict(list)
        self._write(MAGIC + _record(_Op.HEADER, _text("ros2"), _text(library)))

    def add_channel(
        self, topic: str, type_name: str, definition: str, metadata: Mapping[str, str]
    ) -> int:
        if type_name not in self._schemas:
            self._schemas[type_name] = schema = len(self._schemas) + 1
            texts = map(_text, (type_name, "ros2msg", definition))
            self._declare(_Op.SCHEMA, struct.pack("<H", schema), *texts)
        channel = len(self._summary[_Op.CHANNEL]) + 1
        keys = struct.pack("<HH", channel, self._schemas[type_name])
        self._declare(_Op.CHANNEL, keys, _text(topic), _text("cdr"), _pairs(metadata))
        return channel

    def add_metadata(self, name: str, values: Mapping[str, str]) -> None:
        record = _record(_Op.METADATA, _text(name), _pairs(values))
        self._index(_Op.METADATA_INDEX, struct.pack("<QQ", self._size, len(record)), _text(name))
        self._write(record)

    def add_chunk(self, entries: Sequence[Entry]) -> None:
        plain = bytearray()
        places: dict[int, bytearray] = defaultdict(bytearray)
        for channel, time_ns, data in entries:
            places[channel] += struct.pack("<QQ", time_ns, len(plain))
            plain += _record(_Op.MESSAGE, struct.pack("<HIQQ", channel, 0, time_ns, time_ns), data)
        packed = zstd.compress(plain)
        span = struct.pack("<QQ", entries[0][1], entries[-1][1])
        check = struct.pack("<QI", len(plain), zlib.crc32(plain))
        chunk = _record(
            _Op.CHUNK, span, check, _text("zstd"), struct.pack("<Q", len(packed)), packed
        )
        indexes = offsets = b""
        for channel, found in places.items():
            offsets += struct.pack("<HQ", channel, self._size + len(chunk) + len(indexes))
            indexes += _record(_Op.MESSAGE_INDEX, struct.pack("<H", channel), _sized(bytes(found)))
        self._index(
            _Op.CHUNK_INDEX,
            span,
            struct.pack("<QQ", self._size, len(chunk)),
            _sized(offsets),
            struct.pack("<Q", len(indexes)),
            _text("zstd"),
            struct.pack("<QQ", len(packed), len(plain)),
        )
        self._write(chunk + indexes)
        self.first_ns = self.first_ns if self.counts else entries[0][1]
        self.last_ns = entries[-1][1]
        self.counts.update(channel for channel, _, _ in entries)

    def finish(self) -> None:
        self._write(_record(_Op.DATA_END, struct.pack("<I", 0)))  # each chunk has its own checksum
        self._index(_Op.STATISTICS, self._statistics())
        summary = offsets = b""
        for op, records in sorted(self._summary.items()):
            if group := b"".join(records):
                place = struct.pack("<BQQ", op, self._size + len(summary), len(group))
                offsets += _record(_Op.SUMMARY_OFFSET, place)
                summary += group
        starts = struct.pack("<QQ", self._size, self._size + len(summary))
        checked = summary + offsets + _record(_Op.FOOTER, starts, bytes(4))[:-4]
        self._write(checked + struct.pack("<I", zlib.crc32(checked)) + MAGIC)

    def _statistics(self) -> bytes:
        channels, metadata, chunks = (
            len(self._summary[op]) for op in (_Op.CHANNEL, _Op.METADATA_INDEX, _Op.CHUNK_INDEX)
        )
        totals = (self.counts.total(), len(self._schemas), channels, 0, metadata, chunks)
        each = b"".join(struct.pack("<HQ", *pair) for pair in sorted(self.counts.items()))
        return struct.pack("<QHIIIIQQ", *totals, self.first_ns, self.last_ns) + _sized(each)

    def _declare(self, op: _Op, *parts: bytes) -> None:
        """A record that the summary repeats."""
        self._index(op, *parts)
        self._write(self._summary[op][-1])

    def _index(self, op: _Op, *parts: bytes) -> None:
        self._summary[op].append(_record(op, *parts))

    def _write(self, data: bytes) -> None:
        self._size += len(data)
        while data:
            data = data[self._file.write(data) :]


def _record(op: _Op, *parts: bytes) -> bytes:
    return struct.pack("<BQ", op, sum(map(len, parts))) + b"".join(parts)


def _sized(data: bytes) -> bytes:
    return struct.pack("<I", len(data)) + data


def _text(text: str) -> bytes:
    return _sized(text.encode(errors="replace"))


def _pairs(values: Mapping[str, str]) -> bytes:
    return _sized(b"".join(_text(key) + _text(value) for key, value in values.items()))
