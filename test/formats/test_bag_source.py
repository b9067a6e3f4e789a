"""Bags written by the `rosbags` library, whole and damaged."""

import shutil
import sqlite3
from contextlib import closing
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mcap.writer import Writer
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore
from support.north_drive import assert_drives_north, north
from support.track_files import DRIVE, assert_is_the_drive, epoch_s

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.bags.source import BagTopic, open_bag
from rendezvous_planner.formats.bags.storage import zstd
from rendezvous_planner.formats.tracks import read_track
from rendezvous_planner.world.settings.tracks import TrackSettings

FIX = "sensor_msgs/msg/NavSatFix"
ROS1, ROS2 = get_typestore(Stores.ROS1_NOETIC), get_typestore(Stores.ROS2_JAZZY)


def fix_message(store, stamp_s, lat, lon, status):
    types = store.types
    stamp = types["builtin_interfaces/msg/Time"](stamp_s, 0)
    header = types["std_msgs/msg/Header"](*[0] * (store is ROS1), stamp, "gps")
    state = types["sensor_msgs/msg/NavSatStatus"](status, 1)
    return types[FIX](header, state, lat, lon, 0.0, np.zeros(9), 0)


def fill(writer, drive=DRIVE, topics=("/fix",), stamped=True, unfixed=()):
    is_ros1 = isinstance(writer, rosbag1.Writer)
    store, serialize = (ROS1, ROS1.serialize_ros1) if is_ros1 else (ROS2, ROS2.serialize_cdr)
    with writer:
        connections = [writer.add_connection(topic, FIX, typestore=store) for topic in topics]
        for index, (time, lat, lon) in enumerate(drive):
            message = fix_message(store, epoch_s(time) * stamped, lat, lon, -(index in unfixed))
            for connection in connections:
                writer.write(connection, epoch_s(time) * 10**9, serialize(message, FIX))


def write_ros2(path, storage="MCAP", compression=None, **contents):
    writer = rosbag2.Writer(path, version=9, storage_plugin=rosbag2.StoragePlugin[storage])
    if compression:
        writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
    fill(writer, **contents)
    return next(file for file in path.iterdir() if file.name != "metadata.yaml")


def write_ros1(path, compression=None):
    writer = rosbag1.Writer(path)
    if compression:
        writer.set_compression(writer.CompressionFormat[compression])
    fill(writer)
    return path


def track_of(path, **settings):
    return read_track(path, TrackSettings(**settings))


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    files = {
        "mcap": write_ros2(folder / "a"),
        "zstd": write_ros2(folder / "b", compression="STORAGE"),
        "sqlite": write_ros2(folder / "c", "SQLITE3"),
        "ros1": write_ros1(folder / "d.bag"),
    }
    return {kind: file.read_bytes() for kind, file in files.items()}


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3"])
@pytest.mark.parametrize("compression", [None, "FILE", "MESSAGE"])
def test_a_ros_2_bag_reads_as_a_folder_a_file_and_without_metadata(tmp_path, storage, compression):
    folder = tmp_path / "my bag #1?"
    file = write_ros2(tmp_path / "bag", storage, compression)
    file = (tmp_path / "bag").rename(folder) / file.name
    bag = open_bag(folder)
    assert (bag.topics, bag.warnings) == ((BagTopic("/fix", FIX, len(DRIVE)),), ())
    (folder / "metadata.yaml").unlink()
    assert_is_the_drive(track_of(folder))
    assert_is_the_drive(track_of(file))
    assert list(folder.iterdir()) == [file]


@pytest.mark.parametrize("compression", [None, "BZ2", "LZ4"])
def test_a_ros_1_bag_reads(tmp_path, compression):
    assert_is_the_drive(track_of(write_ros1(tmp_path / "a.bag", compression)))


def test_a_split_bag_comes_in_time_order_and_a_missing_part_is_told(tmp_path):
    (tmp_path / "bag").mkdir()
    for number, part in ((2, DRIVE[20:]), (10, DRIVE[19::-1])):
        write_ros2(tmp_path / f"{number}", drive=part).rename(tmp_path / f"bag/bag_{number}.mcap")
    (tmp_path / "bag/bag_11.mcap").touch()
    (tmp_path / "bag/metadata.yaml").write_text("files:\n  - bag_1.mcap\n  - bag_2.mcap\n")
    track = track_of(tmp_path / "bag")
    assert_is_the_drive(track)
    assert track.warnings == ("bag_1.mcap is listed in metadata.yaml, but missing",)


def test_an_old_bag_with_no_definitions_reads(tmp_path):
    file = write_ros2(tmp_path / "bag", "SQLITE3")
    with closing(sqlite3.connect(file)) as database:
        database.executescript("DROP TABLE message_definitions; DROP TABLE schema")
    assert_is_the_drive(track_of(file))


def test_messages_left_in_sqlites_log_are_read(tmp_path):
    file = write_ros2(tmp_path / "bag", "SQLITE3")
    with closing(sqlite3.connect(file)) as database:
        database.executescript(
            "PRAGMA journal_mode=WAL; INSERT INTO messages (topic_id, timestamp, data)"
            " SELECT topic_id, timestamp, data FROM messages"
        )
        shutil.copytree(tmp_path / "bag", tmp_path / "killed")
    assert open_bag(tmp_path / "killed").topics[0].count == 2 * len(DRIVE)


@pytest.mark.parametrize("kind", ["mcap", "ros1"])
def test_a_bag_cut_anywhere_gives_every_message_before_the_cut(tmp_path, whole, kind):
    data, latitudes = whole[kind], [lat for _, lat, _ in DRIVE]
    # From a message's latitude to its end.
    ends = [data.index(np.float64(lat).tobytes()) + 3 * 8 + 9 * 8 + 1 for lat in latitudes]
    for cut in range(20, ends[-1], 97):
        (tmp_path / "cut").write_bytes(data[:cut])
        bag = open_bag(tmp_path / "cut")
        found = [message.data.latitude for message in bag.messages(["/fix"])]
        assert found == latitudes[: sum(end <= cut for end in ends)]
        assert "cut short" in bag.warnings[0]


@given(st.sampled_from(["mcap", "zstd", "sqlite", "ros1"]), st.data())
def test_a_damaged_bag_gives_a_track_or_a_message(tmp_path_factory, whole, kind, data):
    damaged = bytearray(whole[kind])
    for at in data.draw(st.lists(st.integers(0, len(damaged) - 1), min_size=1, max_size=9)):
        damaged[at] ^= 0xFF
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(damaged)
    try:
        is_sound = (np.diff(track_of(path).time_s) > 0).all()
    except InputError as error:
        is_sound = error.source == str(path)
    assert is_sound


def test_a_compression_bomb_is_refused(tmp_path):
    (tmp_path / "bomb.mcap.zstd").write_bytes(zstd.compress(bytes(10**7)) * 20)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        open_bag(tmp_path)


def test_several_topics_are_listed_with_the_setting_that_picks_one(tmp_path):
    write_ros2(tmp_path / "bag", topics=("/car/fix", "/uas/fix"))
    with pytest.raises(InputError, match=r"/car/fix \(40.*/uas/fix \(40.*--read topic="):
        track_of(tmp_path / "bag")
    with pytest.raises(InputError, match="has no /bus among"):
        track_of(tmp_path / "bag", topic="/bus")
    assert_is_the_drive(track_of(tmp_path / "bag", topic="car/fix"))


def test_fixes_with_no_stamp_take_the_time_of_recording(tmp_path):
    track = track_of(write_ros2(tmp_path / "bag", stamped=False, unfixed=[4]))
    assert_is_the_drive(track, without=[4])
    assert track.dropped == {"receiver had no fix": 1}


def test_stamps_from_before_the_clock_was_set_are_dropped(tmp_path):
    early = [(datetime(1970, 1, 1), lat, lon) for _, lat, lon in DRIVE[:15]]
    track = track_of(write_ros2(tmp_path / "bag", drive=early + DRIVE[15:]))
    assert_is_the_drive(track, without=range(15))
    assert (track.dropped, track.warnings) == ({"clock not yet set": 15}, ())


@pytest.mark.parametrize("odd_bytes", [0, 4000])
def test_a_cut_sqlite_bag_gives_the_messages_before_the_cut(tmp_path, odd_bytes):
    file = write_ros2(tmp_path / "bag", "SQLITE3", drive=north(range(600)))
    data = file.read_bytes()
    file.write_bytes(data[: len(data) // 4096 * 3 // 4 * 4096 + odd_bytes])
    track = track_of(file)
    assert 300 < len(track) < 600
    assert_drives_north(track, range(len(track)))
    assert "cut short" in track.warnings[0]


RULE = "=" * 80
IDL = f"""{RULE}
IDL: sensor_msgs/msg/NavSatFix
#include "std_msgs/msg/Header.idl"
module sensor_msgs {{ module msg {{
struct Time {{ int32 sec; uint32 nanosec; }};
struct Header {{ sensor_msgs::msg::Time stamp; string frame_id; }};
struct Status {{ int8 status; uint16 service; }};
struct NavSatFix {{
  sensor_msgs::msg::Header header; sensor_msgs::msg::Status status;
  double latitude; double longitude; double altitude; double covariance[9]; uint8 kind;
}}; }}; }};
"""
GPS_FIX = "gps_msgs/msg/GPSFix"


@pytest.mark.parametrize(
    ("name", "encoding", "definition"),
    [(FIX, "ros2idl", IDL), (GPS_FIX, "ros2msg", ROS2.generate_msgdef(FIX, ros_version=2)[0])],
    ids=["IDL with includes", "GPSFix"],
)
def test_a_bag_is_read_by_its_own_definition(tmp_path, name, encoding, definition):
    definition = definition.replace("\nNavSatStatus ", "\nsensor_msgs/NavSatStatus ")
    with (tmp_path / "a.mcap").open("wb") as file:
        writer = Writer(file)
        writer.start("ros2")
        schema = writer.register_schema(name, encoding, definition.encode())
        channel = writer.register_channel("/fix", "cdr", schema)
        for time, lat, lon in DRIVE:
            data = ROS2.serialize_cdr(fix_message(ROS2, epoch_s(time), lat, lon, 0), FIX)
            writer.add_message(channel, 0, bytes(data), 0)
        writer.finish()
    assert_is_the_drive(track_of(tmp_path / "a.mcap"))
