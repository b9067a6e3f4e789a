"""Takes messages from the flight and writes them on a thread, so that no disk can hold it up."""

from __future__ import annotations

import logging
import os
import shutil
import threading
import time
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from io import BufferedWriter, FileIO
from pathlib import Path
from typing import BinaryIO

from rendezvous_planner.formats.bags.rosbag_writer import FILE, LISTING, RosbagWriter, Stamped
from rendezvous_planner.formats.messages.topics import Topic

_log = logging.getLogger(__name__)

MAX_WAITING_BYTES = 64_000_000  # a quarter of an hour of flight, or more
CLOSE_WITHIN_S = 10.0

_CHUNK_NS = 1_000_000_000  # of flight time, which in a simulation runs far ahead of real time
_CHUNK_S = 0.5  # of real time
_SYNC_S = 1.0
_LEFT_FREE_BYTES = 20_000_000  # for the summary, the trace, the report and the nodes' logs


class Spool:
    """Makes `folder` a bag. The first trouble ends the recording, with one warning and no error."""

    def __init__(self, folder: Path, metadata: Mapping[str, Mapping[str, str]]) -> None:
        self._folder, self._metadata = folder, metadata
        self._waiting: deque[Stamped] = deque()
        self._added_bytes = self._written_bytes = 0
        self._chunk_began_ns = 0
        self._is_closing = False
        self._stopped = threading.Lock()  # taken once, by whichever thread first meets trouble
        self._wake = threading.Event()
        self._thread = threading.Thread(target=self._run, name="bag", daemon=True)
        self._thread.start()

    @property
    def has_stopped(self) -> bool:
        return self._stopped.locked()

    def add(self, topic: Topic, time_ns: int, data: bytes) -> None:
        """Times must never fall."""
        if self._added_bytes - self._written_bytes > MAX_WAITING_BYTES:
            self.stop("the disk is too slow")
        if self.has_stopped:
            return
        if time_ns - self._chunk_began_ns >= _CHUNK_NS:
            self._chunk_began_ns = time_ns
            self._wake.set()
        self._added_bytes += len(data)
        self._waiting.append((topic, time_ns, data))

    def stop(self, cause: str) -> None:
        if self._stopped.acquire(blocking=False):
            _log.warning("%s: recording has stopped: %s. The flight goes on.", self._folder, cause)

    def close(self) -> None:
        self._is_closing = True
        self._wake.set()
        self._thread.join(CLOSE_WITHIN_S)
        if self._thread.is_alive():
            self.stop("the disk does not answer")

    def _run(self) -> None:
        try:
            self._folder.mkdir()
            with BufferedWriter(FileIO(self._folder / FILE, "x")) as file:
                listing = self._write_all(file)
            with (self._folder / LISTING).open("x", encoding="utf-8") as text:
                text.write(listing)
        except OSError as error:
            self.stop(error.strerror or str(error))

    def _write_all(self, file: BinaryIO) -> str:
        writer = RosbagWriter(file, self._metadata)
        least_free_bytes = min(_LEFT_FREE_BYTES, self._free_bytes() // 2)
        synced_s, is_last = time.monotonic(), False
        while not is_last:
            self._wake.wait(_CHUNK_S)
            self._wake.clear()
            is_last = self._is_closing or self.has_stopped
            if messages := [self._waiting.popleft() for _ in range(len(self._waiting))]:
                writer.write(messages)
                self._written_bytes += sum(len(data) for _, _, data in messages)
            if self._free_bytes() < least_free_bytes:
                self.stop("the disk is nearly full")
            if time.monotonic() - synced_s > _SYNC_S:
                _sync(file)
                synced_s = time.monotonic()
        listing = writer.finish()
        _sync(file)
        return listing

    def _free_bytes(self) -> int:
        return shutil.disk_usage(self._folder).free


def _sync(file: BinaryIO) -> None:
    """Against a loss of power. Not every file system can."""
    file.flush()
    with suppress(OSError):
        os.fsync(file.fileno())
