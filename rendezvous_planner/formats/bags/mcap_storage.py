"""Scans an MCAP file from its start, so that it needs neither the summary nor the footer."""

from __future__ import annotations

import io
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.bags.storage import Channel, Record, Scan, ros2_name

MAGIC = b"\x89MCAP0\r\n"

_FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK, _METADATA, _DATA_END = 2, 3, 4, 5, 6, 12, 15
_RECORD = struct.Struct("<BQ")  # opcode, length
_MESSAGE_HEAD = struct.Struct("<H4xQ8x")  # channel, log time
_CHUNK_HEAD = struct.Struct("<24xI")  # checksum


def records(path: Path, scan: Scan) -> Iterator[Record]:
    schemas: dict[bytes, tuple[str, str]] = {}
    channels: dict[int, Channel] = {}
    with path.open("rb") as file:
        file.seek(len(MAGIC))
        for opcode, body in _unchunked(file, scan):
            if opcode == _MESSAGE:
                key, time_ns = _MESSAGE_HEAD.unpack_from(body)
                yield channels[key], time_ns, body[_MESSAGE_HEAD.size :]
            elif opcode == _SCHEMA:
                name, _, definition = _strings(body[2:], 3)
                schemas[body[:2]] = ros2_name(name), definition
            elif opcode == _CHANNEL:
                topic, encoding = _strings(body[4:], 2)
                name, definition = schemas.get(body[2:4], ("unknown", ""))
                key = int.from_bytes(body[:2], "little")
                channels[key] = Channel(topic, name, encoding, definition)
            elif opcode == _METADATA:
                title, pairs = _fields(body, 2)
                texts = _strings(pairs)
                scan.metadata[title.decode()] = dict(zip(texts[::2], texts[1::2], strict=True))


def _unchunked(file: BinaryIO, scan: Scan) -> Iterator[tuple[int, bytes]]:
    for opcode, body in _split(file, scan):
        if opcode in (_DATA_END, _FOOTER):
            return
        if opcode == _CHUNK:
            contents = _chunk_contents(body, scan)
            yield from _split(io.BytesIO(contents), Scan(scan.path, len(contents)))
        else:
            yield opcode, body
    scan.cut_short = True


def _split(file: BinaryIO, scan: Scan) -> Iterator[tuple[int, bytes]]:
    """Whole records, and also the start of a chunk that was cut."""
    # No record has the opcode 0: zeros are space that was never written.
    while len(head := file.read(_RECORD.size)) == _RECORD.size and head[0]:
        opcode, length = _RECORD.unpack(head)
        body = scan.read(file, length)
        if len(body) == length or opcode == _CHUNK:
            yield opcode, body


def _chunk_contents(body: bytes, scan: Scan) -> bytes:
    name_at = _CHUNK_HEAD.size + 4
    name_end = name_at + int.from_bytes(body[_CHUNK_HEAD.size : name_at], "little")
    data_at = name_end + 8
    if len(body) < data_at and scan.cut_short:
        return b""
    (checksum,) = _CHUNK_HEAD.unpack_from(body)
    data = body[data_at : data_at + int.from_bytes(body[name_end:data_at], "little")]
    contents = scan.unpack(data, body[name_at:name_end].decode())
    if checksum and not scan.cut_short and zlib.crc32(contents) != checksum:
        raise InputError(scan.path, "is damaged: a chunk's checksum is wrong")
    return contents


def _fields(data: bytes, count: int | None = None) -> list[bytes]:
    """The first `count` fields, or all, of a run in which each follows its length."""
    fields: list[bytes] = []
    at = 0
    while at < len(data) and len(fields) != count:
        (length,) = struct.unpack_from("<I", data, at)
        fields.append(data[at + 4 : at + 4 + length])
        at += 4 + length
    return fields


def _strings(data: bytes, count: int | None = None) -> list[str]:
    return [field.decode(errors="replace") for field in _fields(data, count)]
