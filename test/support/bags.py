"""Runs commands in this process, and saves a bag again as another recorder would have."""

import json
from dataclasses import dataclass
from typing import Any

from rosbags.rosbag1 import Writer as Ros1Writer
from rosbags.rosbag2 import StoragePlugin, Writer
from typer.testing import CliRunner

from rendezvous_planner.cli.main import build_app
from rendezvous_planner.formats.bags.source import open_bag
from rendezvous_planner.formats.messages.typestore import typestore

EPOCH_NS = 1_790_000_000_123_456_000


def run(*words):
    """What a command prints, if it exits with 0. Bad input raises InputError."""
    result = CliRunner().invoke(build_app(), [str(word) for word in words], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def summary_of(*words, out):
    run(*words, "--out", out)
    return json.loads((out / "summary.json").read_text())


def verdict(summary):
    return [summary[key] for key in ("decision", "decision_time_s", "outcome", "reason")]


@dataclass
class Entry:
    topic: str
    time_ns: int
    data: Any

    def restamp(self, stamp_ns):
        time = self.data.header.stamp if hasattr(self.data, "header") else self.data
        if hasattr(time, "nanosec"):
            time.sec, time.nanosec = divmod(stamp_ns, 10**9)


def entries_of(path, without=()):
    """`without` lists how the names of topics to leave out begin."""
    bag = open_bag(path)
    names = [topic.name for topic in bag.topics if not topic.name.startswith(tuple(without))]
    return [Entry(each.topic, each.time_ns, each.data) for each in bag.messages(names)]


def save(path, entries, storage="MCAP"):
    """By the `rosbags` library, as "MCAP", "SQLITE3" or "ROS1"."""
    store = typestore()
    if storage == "ROS1":
        writer, serialize = Ros1Writer(path), store.serialize_ros1
    else:
        writer = Writer(path, version=8, storage_plugin=StoragePlugin[storage])
        serialize = store.serialize_cdr
    connections = {}
    with writer:
        for entry in entries:
            kind = entry.data.__msgtype__
            if entry.topic not in connections:
                connections[entry.topic] = writer.add_connection(entry.topic, kind, typestore=store)
            writer.write(connections[entry.topic], entry.time_ns, serialize(entry.data, kind))
    return path
