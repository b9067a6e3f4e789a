"""Opens any bag behind one interface: rosbag2 as a folder or a bare file, and ROS 1."""

from __future__ import annotations

import re
import struct
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from operator import itemgetter
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats import limits
from rendezvous_planner.formats.bags import mcap_storage, ros1_storage, sqlite_storage
from rendezvous_planner.formats.bags.decoding import decoder
from rendezvous_planner.formats.bags.recognition import bag_files, visible_entries
from rendezvous_planner.formats.bags.storage import ZSTD_MAGIC, Channel, Record, Scan
from rendezvous_planner.formats.text import read_text
from rendezvous_planner.formats.unpack import BLOCK_BYTES, check_file, first_bytes

_STORAGES = {
    mcap_storage.MAGIC: mcap_storage.records,
    ros1_storage.MAGIC: ros1_storage.records,
    sqlite_storage.MAGIC: sqlite_storage.records,
}
_BYTES_TO_HOLD_A_MESSAGE = 150
_LISTED_FILE = re.compile(r"""^ *- ["']?(?!path:)(.+\.(?:mcap|db3))(?:\.zstd)?["']?$""", re.M)


@dataclass(frozen=True)
class BagTopic:
    name: str
    type: str  # spelt as in ROS 2: sensor_msgs/msg/NavSatFix
    count: int


@dataclass(frozen=True)
class Message:
    topic: str
    time_ns: int  # when it was recorded
    data: Any  # has the message's fields as attributes, with arrays as NumPy's


@dataclass(frozen=True)
class Bag:
    """Holds no open file: each call of `messages` reads the bag again."""

    path: Path
    files: tuple[Path, ...]
    topics: tuple[BagTopic, ...]  # those with messages, by name
    metadata: Mapping[str, Mapping[str, str]]  # MCAP's metadata records, by name
    warnings: tuple[str, ...]  # what is cut short or missing

    def topics_of(self, message_type: str) -> list[BagTopic]:
        return [topic for topic in self.topics if topic.type == message_type]

    def find_topic(self, message_type: str, chosen: str | None, how_to_choose: str) -> str:
        """The one topic of this type. `how_to_choose` ends the error if there are several."""
        fitting = self.topics_of(message_type)
        if not fitting:
            raise InputError(self.path, f"has no {message_type}; it has {_list(self.topics)}")
        named = [t for t in fitting if chosen is None or t.name.strip("/") == chosen.strip("/")]
        if len(named) == 1:
            return named[0].name
        cause = "has several topics to choose from" if chosen is None else f"has no {chosen} among"
        raise InputError(self.path, f"{cause}: {_list(fitting)}; {how_to_choose}")

    def messages(self, topics: Collection[str], *, as_written: bool = False) -> Iterator[Message]:
        """In order of recording time, unless `as_written`. Those of one time are never swapped."""
        decoders, records = {}, self._select(topics)
        for channel, time_ns, raw in records if as_written else sorted(records, key=itemgetter(1)):
            try:
                if channel not in decoders:
                    decoders[channel] = decoder(channel)
                data = decoders[channel](raw)
            except Exception as error:  # Decoders are generated code, and may raise anything.
                cause = f"a {channel.type} cannot be decoded: {str(error)[:200]}"
                raise InputError(self.path, cause, channel.topic) from None
            yield Message(channel.topic, time_ns, data)

    def _select(self, topics: Collection[str]) -> Iterator[Record]:
        wanted, total_bytes = set(topics), 0
        for scan in map(_new_scan, self.files):
            for channel, time_ns, raw in _records(scan):
                if channel.topic not in wanted:
                    continue
                is_packed = channel.encoding == "cdr" and raw.startswith(ZSTD_MAGIC)
                data = scan.unpack(raw, "zstd") if is_packed else raw
                total_bytes += len(data) + _BYTES_TO_HOLD_A_MESSAGE
                if total_bytes > limits.MAX_BAG_SELECTED_BYTES:
                    limit = limits.megabytes(limits.MAX_BAG_SELECTED_BYTES)
                    raise InputError(self.path, f"the topics read exceed the limit of {limit}")
                yield channel, time_ns, data


def open_bag(path: Path) -> Bag:
    """Takes a bag's folder, its metadata.yaml, or one file. Reads up to the cut if there is one."""
    if path.name == "metadata.yaml" and path.is_file():
        path = path.parent
    files = bag_files(path) if path.is_dir() else [path]
    if not files:
        inner = [each for each in visible_entries(path) if each.is_dir() and bag_files(each)]
        hint = f"; did you mean {inner[0]}?" if inner else ""
        raise InputError(path, f"is a folder with no .mcap, .db3 or .bag file in it{hint}")
    # A recorder that is killed just after it splits leaves an empty file.
    scans = [_new_scan(file) for file in [f for f in files if not _is_empty(f)] or files]
    channels: Counter[Channel] = Counter(record[0] for scan in scans for record in _records(scan))
    counts: Counter[tuple[str, str]] = Counter()
    for channel, count in channels.items():
        counts[channel.topic, channel.type] += count
    cut = [
        f"{scan.path.name} is cut short, and read up to there" for scan in scans if scan.cut_short
    ]
    return Bag(
        path,
        tuple(scan.path for scan in scans),
        tuple(BagTopic(*key, count) for key, count in sorted(counts.items())),
        {name: values for scan in scans for name, values in scan.metadata.items()},
        (*cut, *_missing_files(path, files)),
    )


def _is_empty(file: Path) -> bool:
    return file.is_file() and not file.stat().st_size


def _new_scan(file: Path) -> Scan:
    return Scan(file, check_file(file, max_bytes=limits.MAX_BAG_BYTES))


def _missing_files(path: Path, files: list[Path]) -> list[str]:
    """metadata.yaml serves only for this: all else in it is also in the bag's files."""
    listing = path / "metadata.yaml"
    if not listing.is_file() or _is_empty(listing):
        return []
    listed = _LISTED_FILE.findall(read_text(listing, max_bytes=limits.MAX_LISTING_BYTES))
    missing = {Path(name).name for name in listed} - {f.name.removesuffix(".zstd") for f in files}
    return [f"{name} is listed in metadata.yaml, but missing" for name in sorted(missing)]


def _records(scan: Scan) -> Iterator[Record]:
    try:
        with _unpacked(scan) as plain:
            start = first_bytes(plain)
            storage = next((s for magic, s in _STORAGES.items() if start.startswith(magic)), None)
            if storage is None:
                raise InputError(scan.path, "is not an MCAP, sqlite3 or ROS 1 (version 2) bag")
            yield from storage(plain, scan)
    except InputError:
        raise
    except OSError as error:
        raise InputError(scan.path, f"cannot be read: {error.strerror}") from None
    except (struct.error, KeyError, ValueError):
        raise InputError(scan.path, "is damaged: a record is malformed") from None


@contextmanager
def _unpacked(scan: Scan) -> Iterator[Path]:
    if not first_bytes(scan.path).startswith(ZSTD_MAGIC):
        yield scan.path
        return
    with scan.path.open("rb") as packed, NamedTemporaryFile() as plain:
        plain.writelines(scan.unpack_blocks(iter(partial(packed.read, BLOCK_BYTES), b""), "zstd"))
        plain.flush()
        scan.size_bytes = plain.tell()
        yield Path(plain.name)


def _list(topics: Collection[BagTopic]) -> str:
    names = [f"{topic.name} ({topic.count} of {topic.type})" for topic in topics]
    return ", ".join(names[:20]) + ", ..." * (len(names) > 20) or "no messages"
