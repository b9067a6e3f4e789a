"""Makes a rosbag2 of an MCAP file: message definitions, quality of service and metadata.yaml."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, BinaryIO, cast

import yaml
from mcap.writer import Writer
from rosbags.interfaces import Nodetype

from rendezvous_planner import __version__
from rendezvous_planner.formats.messages.own import definitions
from rendezvous_planner.formats.messages.topics import Topic
from rendezvous_planner.formats.messages.typestore import typestore

FILE = "bag_0.mcap"
LISTING = "metadata.yaml"

Stamped = tuple[Topic, int, bytes]  # with the time of recording in ns, and the message in CDR

_VERSION = 5  # of metadata.yaml: what Humble writes, and every later release reads
_KEEP_LAST, _RELIABLE, _VOLATILE, _AUTOMATIC = 1, 1, 2, 1


class RosbagWriter:
    """A topic is declared with its first message. Times must never fall."""

    def __init__(self, file: BinaryIO, metadata: Mapping[str, Mapping[str, str]]) -> None:
        self._schemas: dict[str, int] = {}
        self._channels: dict[Topic, int] = {}
        self._counts: Counter[Topic] = Counter()
        self._first_ns = self._last_ns = 0
        self._mcap = cast(Any, Writer(file))  # Only some of its methods are typed.
        self._mcap.start("ros2", f"rendezvous_planner {__version__}")
        for name, values in metadata.items():
            # A file's name may hold bytes that are no text.
            texts = {key: text.encode(errors="replace").decode() for key, text in values.items()}
            self._mcap.add_metadata(name, texts)
        self._mcap.flush()

    def write(self, messages: Sequence[Stamped]) -> None:
        """Ends a chunk and hands it to the system, so that a later cut leaves it readable."""
        if not self._counts:
            self._first_ns = messages[0][1]
        self._last_ns = messages[-1][1]
        for topic, time_ns, data in messages:
            self._mcap.add_message(self._channel(topic), time_ns, data, publish_time=time_ns)
            self._counts[topic] += 1
        self._mcap.flush()

    def finish(self) -> str:
        """Ends the MCAP file, and gives the text of metadata.yaml."""
        information = self._information()
        # `ros2 bag` looks here when it is given the bare file.
        self._mcap.add_metadata("rosbag2", {"serialized_metadata": _as_yaml(information)})
        self._mcap.finish()
        return _as_yaml({"rosbag2_bagfile_information": information})

    def _channel(self, topic: Topic) -> int:
        if (name := topic.type_name) not in self._schemas:
            definition = _full_definition(name).encode()
            self._schemas[name] = self._mcap.register_schema(name, "ros2msg", definition)
        if topic not in self._channels:
            offered = {"offered_qos_profiles": _quality(topic)}
            self._channels[topic] = self._mcap.register_channel(
                f"/{topic.name}", "cdr", self._schemas[name], offered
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
                    "message_count": self._counts[topic],
                }
                for topic in self._channels
            ],
            "compression_format": "",  # the chunks' compression is MCAP's own affair
            "compression_mode": "",
            "relative_file_paths": [FILE],
            "files": [{"path": FILE, **self._extent()}],
        }

    def _extent(self) -> dict[str, Any]:
        return {
            "starting_time": {"nanoseconds_since_epoch": self._first_ns},
            "duration": {"nanoseconds": self._last_ns - self._first_ns},
            "message_count": self._counts.total(),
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
