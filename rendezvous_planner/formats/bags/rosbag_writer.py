"""Makes a rosbag2 of an MCAP file: message definitions, quality of service and metadata.yaml."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from io import FileIO
from typing import Any

import yaml
from rosbags.interfaces import Nodetype

from rendezvous_planner import __version__
from rendezvous_planner.formats.bags.mcap_writer import McapWriter
from rendezvous_planner.formats.messages.own import definitions
from rendezvous_planner.formats.messages.topics import Topic
from rendezvous_planner.formats.messages.typestore import typestore

FILE = "bag_0.mcap"
LISTING = "metadata.yaml"

Stamped = tuple[Topic, int, bytes]  # with the time of recording in ns, and the message in CDR

_VERSION = 5  # of metadata.yaml: what Humble writes, and every later release reads
_KEEP_LAST, _RELIABLE, _VOLATILE, _AUTOMATIC = 1, 1, 2, 1


class RosbagWriter:
    """A topic is declared with its first message."""

    def __init__(self, file: FileIO) -> None:
        self.mcap = McapWriter(file, f"rendezvous_planner {__version__}")
        self._channels: dict[Topic, int] = {}

    def write(self, messages: Sequence[Stamped]) -> None:
        self.mcap.add_chunk(
            [(self._channel(topic), at_ns, data) for topic, at_ns, data in messages]
        )

    def finish(self) -> str:
        """Ends the MCAP file, and gives the text of metadata.yaml."""
        information = self._information()
        # `ros2 bag` looks here when it is given the bare file.
        self.mcap.add_metadata("rosbag2", {"serialized_metadata": _as_yaml(information)})
        self.mcap.finish()
        return _as_yaml({"rosbag2_bagfile_information": information})

    def _channel(self, topic: Topic) -> int:
        if topic not in self._channels:
            self._channels[topic] = self.mcap.add_channel(
                f"/{topic.name}",
                topic.type_name,
                _full_definition(topic.type_name),
                {"offered_qos_profiles": _quality(topic)},
            )
        return self._channels[topic]

    def _information(self) -> dict[str, Any]:
        return {
            "version": _VERSION,
            "storage_identifier": "mcap",
            **self._extent(),
            "topics_with_message_count": [
                {
                    "topic_metadata": {
                        "name": f"/{topic.name}",
                        "type": topic.type_name,
                        "serialization_format": "cdr",
                        "offered_qos_profiles": _quality(topic),
                    },
                    "message_count": self.mcap.counts[channel],
                }
                for topic, channel in self._channels.items()
            ],
            "compression_format": "",  # the chunks' compression is MCAP's own affair
            "compression_mode": "",
            "relative_file_paths": [FILE],
            "files": [{"path": FILE, **self._extent()}],
        }

    def _extent(self) -> dict[str, Any]:
        return {
            "starting_time": {"nanoseconds_since_epoch": self.mcap.first_ns},
            "duration": {"nanoseconds": self.mcap.last_ns - self.mcap.first_ns},
            "message_count": self.mcap.counts.total(),
        }


def _quality(topic: Topic) -> str:
    """What this package's publishers offer. A duration of 0 means none."""
    profile = {
        "history": _KEEP_LAST,
        "depth": topic.depth,
        "reliability": _RELIABLE,
        "durability": _VOLATILE,
        "deadline": {"sec": 0, "nsec": 0},
        "lifespan": {"sec": 0, "nsec": 0},
        "liveliness": _AUTOMATIC,
        "liveliness_lease_duration": {"sec": 0, "nsec": 0},
        "avoid_ros_namespace_conventions": False,
    }
    return _as_yaml([profile])


def _full_definition(type_name: str) -> str:
    """The type's .msg text, and that of each type it uses. This package's keep their comments."""
    own, rule = definitions(), "=" * 80 + "\n"

    def text(name: str) -> str:
        return own.get(name) or typestore().generate_msgdef(name, ros_version=2)[0].split(rule)[0]

    used = dict.fromkeys(_types_in(type_name))
    return text(type_name) + "".join(
        f"{rule}MSG: {name.replace('/msg/', '/')}\n{text(name)}" for name in used
    )


def _types_in(type_name: str) -> Iterable[str]:
    field: Any
    for _, field in typestore().fielddefs[type_name][1]:
        form, detail = field[1][0] if field[0] in (Nodetype.ARRAY, Nodetype.SEQUENCE) else field
        if form == Nodetype.NAME:
            yield detail
            yield from _types_in(detail)


def _as_yaml(data: Any) -> str:
    return yaml.safe_dump(data, sort_keys=False)
