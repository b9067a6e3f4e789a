"""Reads a rosbag2 sqlite3 file of any schema version, without writing beside it."""

from __future__ import annotations

import os
import shutil
import sqlite3
import struct
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from tempfile import TemporaryDirectory

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.bags.storage import Channel, Record, Scan, ros2_name
from rendezvous_planner.formats.unpack import first_bytes

MAGIC = b"SQLite format 3\0"

_SIZES = struct.Struct(">16xH10xI")  # of a page, where 1 means 65,536; and of the file, in pages


def records(path: Path, scan: Scan) -> Iterator[Record]:
    channels: dict[int, Channel] = {}
    try:
        with ExitStack() as stack:
            database = stack.enter_context(closing(_connect(path, scan, stack)))
            if scan.cut_short:
                database.execute("PRAGMA writable_schema=ON")  # Else it gives not even the start.
            channels = _channels(database, scan)
            yield from _messages(database, channels)
    except sqlite3.Error as error:
        if not (scan.cut_short and channels):
            raise InputError(scan.path, f"is damaged: {error}") from None


def _connect(path: Path, scan: Scan, stack: ExitStack) -> sqlite3.Connection:
    log = path.with_name(f"{path.name}-wal")
    has_log = log.is_file() and log.stat().st_size > 0
    page_bytes, pages = _SIZES.unpack(first_bytes(path, _SIZES.size))
    page_bytes = page_bytes if page_bytes > 1 else 65_536
    whole_pages, odd_bytes = divmod(path.stat().st_size, page_bytes)
    scan.cut_short |= whole_pages < pages and not has_log
    if not has_log and not odd_bytes:
        return sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)
    # A killed recorder leaves its last messages in the log, and reading that rewrites the files.
    folder = Path(stack.enter_context(TemporaryDirectory()))
    for original in (path, log) if has_log else (path,):
        shutil.copyfile(original, folder / original.name)
    # SQLite would make up the rest of a page that was cut, with zeros.
    os.truncate(folder / path.name, whole_pages * page_bytes)
    return sqlite3.connect(folder / path.name)


def _channels(database: sqlite3.Connection, scan: Scan) -> dict[int, Channel]:
    tables = {
        row[0] for row in database.execute("SELECT name FROM sqlite_master WHERE type='table'")
    }
    if not {"topics", "messages"} <= tables:
        raise InputError(scan.path, "is an SQLite database, but not a bag")
    definitions: dict[str, str] = {}
    if "message_definitions" in tables:
        query = "SELECT topic_type, encoded_message_definition FROM message_definitions"
        definitions.update(database.execute(query))
    rows = database.execute("SELECT id, name, type, serialization_format FROM topics")
    return {
        key: Channel(str(topic), ros2_name(str(name)), encoding, str(definitions.get(name) or ""))
        for key, topic, name, encoding in rows
    }


def _messages(database: sqlite3.Connection, channels: dict[int, Channel]) -> Iterator[Record]:
    query = "SELECT topic_id, CAST(timestamp AS INTEGER), CAST(data AS BLOB) FROM messages"
    for key, time_ns, data in database.execute(query):
        yield channels[key], time_ns or 0, data or b""
