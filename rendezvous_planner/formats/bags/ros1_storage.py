"""Scans a ROS 1 bag from its start, so that it needs no index."""

from __future__ import annotations

import io
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.bags.storage import Channel, Record, Scan, ros2_name

MAGIC = b"#ROSBAG V2.0\n"

_MESSAGE, _BAG_HEADER, _CHUNK, _CONNECTION = b"\x02", b"\x03", b"\x05", b"\x07"
_Header = dict[bytes, bytes]


def records(path: Path, scan: Scan) -> Iterator[Record]:
    channels: dict[bytes, Channel] = {}
    with path.open("rb") as file:
        file.seek(len(MAGIC))
        for header, data in _unchunked(file, scan):
            if header[b"op"] == _MESSAGE:
                seconds, nanoseconds = struct.unpack("<II", header[b"time"])
                yield channels[header[b"conn"]], seconds * 10**9 + nanoseconds, data
            elif header[b"op"] == _CONNECTION:
                details = _fields(data)
                channels[header[b"conn"]] = Channel(
                    header[b"topic"].decode(),
                    ros2_name(details[b"type"].decode()),
                    "ros1",
                    details[b"message_definition"].decode(errors="replace"),
                )


def _unchunked(file: BinaryIO, scan: Scan) -> Iterator[tuple[_Header, bytes]]:
    for header, data in _split(file, scan):
        if header[b"op"] == _BAG_HEADER:
            if header.get(b"encryptor"):
                raise InputError(scan.path, "is encrypted; run `rosbag decrypt` on it")
            scan.cut_short |= (
                not 0 < struct.unpack("<Q", header[b"index_pos"])[0] <= scan.size_bytes
            )
        elif header[b"op"] == _CHUNK:
            compression = header[b"compression"].decode()
            if not data and compression != "none":
                # The chunk that was being written has no length yet, and runs to the file's end.
                data = scan.read(file, scan.size_bytes - file.tell())
            contents = scan.unpack(data, compression)
            yield from _split(io.BytesIO(contents), Scan(scan.path, len(contents)))
        else:
            yield header, data


def _split(file: BinaryIO, scan: Scan) -> Iterator[tuple[_Header, bytes]]:
    """Whole records, and also the start of a chunk that was cut."""
    while header_length := int.from_bytes(file.read(4), "little"):
        head = scan.read(file, header_length + 4)
        if len(head) < header_length + 4:
            return
        header, length = _fields(head[:-4]), int.from_bytes(head[-4:], "little")
        data = scan.read(file, length)
        if len(data) == length or header[b"op"] == _CHUNK:
            yield header, data


def _fields(data: bytes) -> _Header:
    fields = {}
    at = 0
    while at < len(data):
        (length,) = struct.unpack_from("<I", data, at)
        name, _, value = data[at + 4 : at + 4 + length].partition(b"=")
        fields[name] = value
        at += 4 + length
    return fields
