"""Each conversion goes through real serialisation, with rosbags' classes and with rclpy's."""

import dataclasses
import math
import re
from enum import IntEnum
from typing import get_args, get_origin, get_type_hints

import numpy as np
import pytest

from rendezvous_planner.autonomy.driver.values import LEVELS, Fix, Forecast
from rendezvous_planner.autonomy.values import BatteryReading, Branch, Plan, UasState
from rendezvous_planner.formats.messages import own, standard, typestore
from rendezvous_planner.formats.messages.factory import seconds, stamp
from rendezvous_planner.world.attitude import Attitude
from rendezvous_planner.world.vectors import Array, vector


def through_rosbags(message):
    store, type_name = typestore.typestore(), message.__msgtype__
    return store.deserialize_cdr(store.serialize_cdr(message, type_name), type_name)


@pytest.fixture(params=["rosbags", pytest.param("rclpy", marks=pytest.mark.ros)])
def wire(request):
    """A factory, and a function that sends a message through its library's serialisation."""
    if request.param == "rosbags":
        return typestore.make, through_rosbags
    from rclpy.serialization import deserialize_message, serialize_message

    from rendezvous_planner.ros.shared.factory import make

    return make, lambda message: deserialize_message(serialize_message(message), type(message))


def filled(hint, rng, name=""):
    """A value of the type, with something different in every field."""
    if hint == Array:
        shapes = {"progress_m": (len(LEVELS), 5), "waypoints_m": (4, 2), "road_m": (6, 2)}
        return rng.normal(size=shapes.get(name, 2))
    if get_origin(hint) is tuple:
        return tuple(filled(get_args(hint)[0], rng) for _ in range(3))
    if dataclasses.is_dataclass(hint):
        return hint(**{key: filled(each, rng, key) for key, each in get_type_hints(hint).items()})
    if issubclass(hint, IntEnum):
        return hint(rng.integers(len(hint)))
    number = round(rng.uniform(0, 1000), 6)
    return {float: number, int: int(number), bool: number > 500, str: f"Straße {number}"}[hint]


def assert_same(found, expected):
    np.testing.assert_equal(dataclasses.asdict(found), dataclasses.asdict(expected))


@pytest.mark.parametrize("kind", own.MIRRORS, ids=lambda kind: kind.__name__)
def test_every_field_survives_the_trip(wire, kind):
    make, send = wire
    data = filled(kind, np.random.default_rng(1))
    assert_same(own.from_message(kind, send(own.to_message(make, data))), data)


def test_an_unplanned_branch_survives_the_trip(wire):
    make, send = wire
    plan = dataclasses.replace(
        filled(Plan, np.random.default_rng(2)),
        pnr_time_s=math.nan,
        abort=Branch(np.empty((0, 2)), np.empty(0), math.nan),
    )
    assert_same(own.from_message(Plan, send(own.to_message(make, plan))), plan)


@pytest.mark.ros
@pytest.mark.parametrize("kind", [Forecast, Plan])
def test_what_rclpy_sends_is_what_rosbags_reads(kind):
    from rclpy.serialization import serialize_message

    from rendezvous_planner.ros.shared.factory import make

    data = filled(kind, np.random.default_rng(3))
    sent = serialize_message(own.to_message(make, data))
    message = typestore.typestore().deserialize_cdr(sent, own.type_name_of(kind))
    assert_same(own.from_message(kind, message), data)


@pytest.mark.parametrize("kind", own.MIRRORS, ids=lambda kind: kind.__name__)
def test_the_constants_are_the_enums(kind):
    declared = re.findall(r"^uint8 (\w+)=(\d+)", own.definitions()[own.type_name_of(kind)], re.M)
    enums = [hint for hint in get_type_hints(kind).values() if isinstance(hint, type(IntEnum))]
    assert {name: int(value) for name, value in declared} == {
        f"{enum.__name__.upper()}_{member.name}": member.value for enum in enums for member in enum
    }


@pytest.mark.parametrize("time_s", [0.0, 0.3, 59.9, 1_766_212_456.123456])
def test_a_stamp_keeps_the_time_exactly(time_s):
    assert seconds(stamp(typestore.make, time_s)) == time_s


def test_a_stamp_just_below_a_whole_second_carries():
    time = stamp(typestore.make, 2 - 1e-12)
    assert (time.sec, time.nanosec) == (2, 0)


def test_the_twist_of_odometry_is_in_the_body_frame(wire):
    make, send = wire
    northbound = UasState(
        1.5, vector(3, 4), vector(0, 10), attitude=Attitude.of_angles(0, 0, math.pi / 2)
    )
    message = send(standard.odometry_to_message(make, northbound))
    assert (message.twist.twist.linear.x, message.twist.twist.linear.y) == pytest.approx((10, 0))
    assert standard.odometry_from_message(message).velocity_mps == pytest.approx([0, 10])


def test_the_velocity_of_a_tilted_aircraft_comes_out_level():
    from scipy.spatial.transform import Rotation

    attitude = Rotation.from_euler("zyx", [140, 25, -15], degrees=True)
    message = standard.odometry_to_message(typestore.make, UasState(0.0, vector(), vector()))
    turn, linear = message.pose.pose.orientation, message.twist.twist.linear
    turn.x, turn.y, turn.z, turn.w = attitude.as_quat()
    linear.x, linear.y, linear.z = attitude.inv().apply([7.0, -3.0, 1.0])
    assert standard.odometry_from_message(message).velocity_mps == pytest.approx([7, -3])


def test_odometry_that_is_not_finite_is_no_odometry():
    lost = UasState(0.0, vector(math.nan, 0), vector())
    assert (
        standard.odometry_from_message(standard.odometry_to_message(typestore.make, lost)) is None
    )


@pytest.mark.parametrize(
    ("fields", "expected_j"),
    [
        ({"percentage": 0.25}, 250.0),
        ({"percentage": 0.0}, 0.0),
        ({"percentage": math.nan, "charge": 1.0, "capacity": 4.0}, 250.0),
        ({"percentage": math.nan, "charge": math.nan, "capacity": math.nan}, math.nan),
        ({"percentage": -0.01}, math.nan),
        ({"percentage": 1.0, "voltage": 65.535}, math.nan),
        ({"percentage": 40.0}, math.nan),
    ],
)
def test_an_unknown_battery_never_reads_as_full(wire, fields, expected_j):
    make, send = wire
    message = send(make("sensor_msgs/msg/BatteryState", **fields))
    np.testing.assert_equal(standard.battery_from_message(message, 1000.0).energy_j, expected_j)


@pytest.mark.parametrize("energy_j", [750.0, math.nan])
def test_a_battery_reading_survives_the_trip(wire, energy_j):
    make, send = wire
    reading = BatteryReading(2.5, energy_j)
    message = send(standard.battery_to_message(make, reading, 1000.0))
    assert_same(standard.battery_from_message(message, 1000.0), reading)


@pytest.mark.parametrize("has_fix", [True, False])
def test_a_fix_survives_the_trip(wire, has_fix):
    make, send = wire
    fix = Fix(4.2, 41.86, -87.66, vector(1, 2), 0.49, has_fix)
    velocity = send(standard.velocity_to_message(make, fix.time_s, fix.velocity_mps))
    message = send(standard.fix_to_message(make, fix))
    assert_same(standard.fix_from_message(message, standard.velocity_from_message(velocity)), fix)


@pytest.mark.parametrize("variance_m2", [0.0, -1.0, math.nan])
def test_a_covariance_that_is_not_positive_is_unknown(variance_m2):
    message = standard.fix_to_message(typestore.make, Fix(0.0, 41.86, -87.66, variance_m2=9.0))
    message.position_covariance[0] = variance_m2
    assert standard.fix_from_message(message).variance_m2 == 0


def test_a_branch_becomes_a_path_with_its_times(wire):
    make, send = wire
    branch = Branch(np.array([[0.0, 0.0], [30.0, 40.0]]), np.array([1.0, 6.5]), 100.0)
    last = send(standard.branch_to_message(make, 1.0, branch, height_m=10)).poses[-1]
    position = last.pose.position
    assert (seconds(last.header.stamp), position.x, position.y, position.z) == (6.5, 30, 40, 10)
