"""One flight, as other recorders, other names and other clocks would have left it."""

import sqlite3
from contextlib import closing
from copy import deepcopy
from itertools import chain

import pytest
from support.bags import EPOCH_NS, entries_of, run, save, summary_of, verdict

from rendezvous_planner.autonomy.driver.values import Condition
from rendezvous_planner.errors import InputError

UNREAD = ("/driver_forecast", "/rendezvous_candidates", "/plan")


@pytest.fixture
def entries(flown):
    """As `ros2 bag record` would have it: with no requests. The mission stays, for the seed."""
    return entries_of(flown.bag, ("/recording/start", *UNREAD))


@pytest.fixture
def assert_replays(flown, tmp_path):
    def check(bag, *options):
        replayed = summary_of("replay", bag, *options, out=tmp_path / "again")
        assert verdict(replayed) == verdict(flown.summary)
        assert replayed["replay"]["aircraft"] == "recorded"
        assert replayed["replay"]["steering_gap_mps"] < 0.01
        return replayed["replay"]

    return check


def since_1970(entries):
    for entry in entries:
        entry.time_ns += EPOCH_NS
        entry.restamp(entry.time_ns)
    return entries


def copy_of(entries, topic, name):
    copies = deepcopy([entry for entry in entries if entry.topic == topic])
    for entry in copies:
        entry.topic = name
    return copies


def test_a_ros_1_bag_in_a_namespace_on_the_wall_clock(entries, tmp_path, assert_replays):
    for entry in since_1970(entries):
        entry.topic = "/uav1" + entry.topic.replace("vehicle/fix", "gps")
    found = assert_replays(save(tmp_path / "flight.bag", entries, "ROS1"))
    assert found["topics"]["vehicle/fix"] == "/uav1/gps"


def test_a_sqlite3_bag_with_no_definitions_as_humble_writes(entries, tmp_path, assert_replays):
    (file,) = save(tmp_path / "bag", entries, "SQLITE3").glob("*.db3")
    with closing(sqlite3.connect(file)) as database:
        database.execute("DROP TABLE message_definitions")
    assert_replays(file)


def test_simulated_stamps_recorded_by_the_wall_clock_at_speed(entries, tmp_path, assert_replays):
    for entry in entries:
        entry.time_ns = EPOCH_NS + entry.time_ns // 5
    assert_replays(save(tmp_path / "bag", entries))


def test_stamps_that_are_zero_or_on_another_clock(entries, tmp_path, assert_replays):
    for entry in since_1970(entries):
        if entry.topic.startswith("/vehicle"):
            entry.restamp(0)
        elif entry.topic == "/uas/battery":
            entry.restamp(entry.time_ns - EPOCH_NS + 10**9)
    (note,) = assert_replays(save(tmp_path / "bag", entries))["notes"]
    assert note.startswith("/uas/battery is stamped")


@pytest.mark.parametrize("on_the_wall_clock", [True, False])
def test_of_a_loop_the_longest_pass_is_replayed(
    entries, tmp_path, assert_replays, on_the_wall_clock
):
    passes = [deepcopy(entries[200:400]), entries, deepcopy(entries[1:100])]
    for number, each in enumerate(passes):
        for entry in each:
            entry.time_ns += on_the_wall_clock * (EPOCH_NS + number * 100 * 10**9)
    found = assert_replays(save(tmp_path / "bag", chain(*passes)))
    assert "Of 3 stretches the longest, number 2" in found["notes"][0]


def test_topics_that_could_be_one_input_are_listed_with_the_option_that_settles_it(
    entries, tmp_path, assert_replays
):
    twins = copy_of(entries, "/vehicle/fix", "/van/fix") + copy_of(entries, "/vehicle/fix", "/gps")
    bag = save(tmp_path / "bag", [e for e in entries if e.topic != "/vehicle/fix"] + twins)
    with pytest.raises(InputError, match="/gps, /van/fix; use --topic vehicle/fix=NAME"):
        run("replay", bag)
    assert_replays(bag, "--topic", "vehicle/fix=/van/fix")


def test_a_flight_without_its_battery_is_simulated_and_still_compared(flown, entries, tmp_path):
    bag = save(tmp_path / "bag", [entry for entry in entries if entry.topic != "/uas/battery"])
    replayed = summary_of("replay", bag, out=tmp_path / "again")
    assert verdict(replayed) == verdict(flown.summary)
    assert replayed["replay"]["aircraft"] == "simulated"
    assert replayed["replay"]["decisions_agree"]


def test_fixes_that_came_before_the_driver_model_had_started_are_left_out(flown, tmp_path):
    entries = since_1970(entries_of(flown.bag))
    early = [copy_of(entries, topic, topic)[0] for topic in ("/driver_forecast", "/vehicle/fix")]
    early[0].data.car.condition = Condition.UNSEEN
    for entry in early:
        entry.time_ns -= 4 * 10**9
        entry.restamp(entry.time_ns)
    replayed = summary_of("replay", save(tmp_path / "bag", early + entries), out=tmp_path / "again")
    assert replayed["replay"]["steering_gap_mps"] == 0
    assert "did not use them: 1." in replayed["replay"]["notes"][0]


def test_a_bag_with_no_car_and_no_flight_is_refused(entries, tmp_path):
    bag = save(tmp_path / "bag", [entry for entry in entries if entry.topic == "/uas/odom"])
    with pytest.raises(InputError, match="has no sensor_msgs/msg/NavSatFix; it has /uas/odom"):
        run("replay", bag, "--mission", "paper")
