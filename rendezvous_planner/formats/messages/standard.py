"""ROS's standard messages, to and from the components' data."""

from __future__ import annotations

import math
import re
from functools import lru_cache

import numpy as np

from rendezvous_planner.autonomy.driver.values import Fix, Sighting
from rendezvous_planner.autonomy.values import BatteryReading, Branch, UasState, WindReading
from rendezvous_planner.formats.messages.factory import (
    BODY_FRAME,
    Factory,
    Message,
    header,
    seconds,
)
from rendezvous_planner.world.attitude import LEVEL, Attitude
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.settings.base import LatLon
from rendezvous_planner.world.vectors import Array, vector

_STATUS_NO_FIX, _STATUS_FIX, _SERVICE_GPS = -1, 0, 1
_COVARIANCE_UNKNOWN, _COVARIANCE_APPROXIMATED = 0, 1
_AIRCRAFT_AXES = frozenset({"ned", "frd"})
_ILL_HEALTHS = {2: "overheated", 3: "dead", 4: "over its voltage", 5: "failed"}  # of BatteryState
_UNKNOWN_VOLTAGE_V = 65.535  # MAVLink's "unknown", which MAVROS passes on as a number


def fix_to_message(make: Factory, fix: Fix) -> Message:
    """A NavSatFix. The velocity goes apart, through `velocity_to_message`."""
    known = fix.variance_m2 > 0
    return make(
        "sensor_msgs/msg/NavSatFix",
        header=header(make, fix.time_s, "vehicle"),
        status=make(
            "sensor_msgs/msg/NavSatStatus",
            status=_STATUS_FIX if fix.has_fix else _STATUS_NO_FIX,
            service=_SERVICE_GPS,
        ),
        latitude=float(fix.lat_deg),
        longitude=float(fix.lon_deg),
        altitude=math.nan,
        position_covariance=np.eye(3).ravel() * (fix.variance_m2 if known else 0.0),
        position_covariance_type=_COVARIANCE_APPROXIMATED if known else _COVARIANCE_UNKNOWN,
    )


def fix_from_message(message: Message, velocity_mps: Array | None = None) -> Fix:
    east_m2, north_m2 = float(message.position_covariance[0]), float(message.position_covariance[4])
    return Fix(
        time_s=seconds(message.header.stamp),
        lat_deg=float(message.latitude),
        lon_deg=float(message.longitude),
        velocity_mps=velocity_mps,
        variance_m2=(east_m2 + north_m2) / 2 if east_m2 > 0 and north_m2 > 0 else 0.0,
        has_fix=bool(message.status.status >= _STATUS_FIX),
    )


def velocity_to_message(
    make: Factory, time_s: float, velocity_mps: Array, climb_mps: float = 0.0
) -> Message:
    """A TwistStamped, east, north and up: the car's velocity, or a command."""
    return make(
        "geometry_msgs/msg/TwistStamped",
        header=header(make, time_s),
        twist=_twist(make, velocity_mps[0], velocity_mps[1], climb_mps),
    )


def velocity_from_message(message: Message) -> Array:
    return vector(message.twist.linear.x, message.twist.linear.y)


def sighting_to_message(make: Factory, sighting: Sighting) -> Message:
    """A PoseStamped. Only its position is used."""
    at = pose(make, sighting.optical_m[:2], sighting.optical_m[2])
    return make(
        "geometry_msgs/msg/PoseStamped",
        header=header(make, sighting.time_s, "camera_optical"),
        pose=at,
    )


def sighting_from_message(message: Message) -> Sighting:
    """From a PoseStamped, or a TransformStamped."""
    at = message.pose.position if hasattr(message, "pose") else message.transform.translation
    return Sighting(seconds(message.header.stamp), np.array((at.x, at.y, at.z), dtype=float))


def accel_to_message(make: Factory, time_s: float, accel_mps2: Array) -> Message:
    """An AccelStamped, east and north."""
    accel = make("geometry_msgs/msg/Accel", linear=_vector3(make, *accel_mps2))
    return make("geometry_msgs/msg/AccelStamped", header=header(make, time_s), accel=accel)


def accel_from_message(message: Message) -> Array:
    return vector(message.accel.linear.x, message.accel.linear.y)


def wind_to_message(make: Factory, wind: WindReading) -> Message:
    """A TwistWithCovarianceStamped, east and north, as MAVROS sends it."""
    twist = make(
        "geometry_msgs/msg/TwistWithCovariance",
        twist=_twist(make, *wind.velocity_mps),
        covariance=_planar_covariance(wind.std_mps),
    )
    return make(
        "geometry_msgs/msg/TwistWithCovarianceStamped",
        header=header(make, wind.time_s),
        twist=twist,
    )


def wind_from_message(message: Message) -> WindReading:
    linear, std_mps = message.twist.twist.linear, _planar_std(message.twist.covariance)
    return WindReading(seconds(message.header.stamp), vector(linear.x, linear.y), std_mps)


def odometry_to_message(make: Factory, uas: UasState) -> Message:
    """An Odometry, whose twist is in the body's frame."""
    east_mps, north_mps = uas.velocity_mps.tolist()
    body_mps = uas.attitude.inverse().turn(east_mps, north_mps, uas.climb_mps)
    return make(
        "nav_msgs/msg/Odometry",
        header=header(make, uas.time_s),
        child_frame_id=BODY_FRAME,
        pose=make(
            "geometry_msgs/msg/PoseWithCovariance",
            pose=pose(make, uas.position_m, uas.height_m, uas.attitude),
            covariance=_planar_covariance(uas.position_std_m),
        ),
        twist=make("geometry_msgs/msg/TwistWithCovariance", twist=_twist(make, *body_mps)),
    )


def odometry_origin_m(mission: Mission) -> Array:
    """Where odometry reads zero, in the mission's frame."""
    origin = mission.settings.uas.odometry_origin
    if isinstance(origin, LatLon):
        return mission.frame.to_local(origin.lat, origin.lon)
    return vector(*origin)


def odometry_from_message(message: Message, origin_m: Array | float = 0.0) -> UasState | None:
    """With the twist turned from the body's frame into the map's. None unless it is all finite."""
    position, linear = message.pose.pose.position, message.twist.twist.linear
    turn = message.pose.pose.orientation
    attitude = Attitude(turn.w, turn.x, turn.y, turn.z).unit()
    east_mps, north_mps, climb_mps = attitude.turn(linear.x, linear.y, linear.z)
    if not math.isfinite(position.x + position.y + east_mps + north_mps):
        return None
    return UasState(
        seconds(message.header.stamp),
        origin_m + vector(position.x, position.y),
        vector(east_mps, north_mps),
        float(position.z),
        climb_mps,
        attitude,
        _planar_std(message.pose.covariance),
        _frame_fault(message.header.frame_id) or _frame_fault(message.child_frame_id),
    )


@lru_cache(maxsize=8)
def _frame_fault(frame_id: str) -> str:
    """By REP 103, a frame whose axes are not ROS's says so in a suffix."""
    if _AIRCRAFT_AXES.isdisjoint(re.split(r"[\W_]", frame_id.lower())):
        return ""
    return f"odometry is in the frame {frame_id}, but must be east-north-up, forward-left-up"


def battery_to_message(
    make: Factory,
    reading: BatteryReading,
    full_j: float,
    voltage_v: float = math.nan,
    current_a: float = math.nan,
) -> Message:
    """A BatteryState. As in ROS, current is negative while discharging."""
    return make(
        "sensor_msgs/msg/BatteryState",
        header=header(make, reading.time_s, BODY_FRAME),
        voltage=float(voltage_v),
        current=float(current_a),
        percentage=float(np.clip(reading.energy_j / full_j, 0.0, 1.0)),
        present=True,
        **dict.fromkeys(("temperature", "charge", "capacity", "design_capacity"), math.nan),
    )


def battery_from_message(message: Message, full_j: float) -> BatteryReading:
    """`full_j` is the mission's `uas.energy_j`. Whatever is unknown or out of range reads NaN."""
    share = float(message.percentage)
    if math.isnan(share) and message.capacity > 0:
        share = float(message.charge / message.capacity)
    unplugged = math.isclose(message.voltage, _UNKNOWN_VOLTAGE_V, abs_tol=1e-4)
    known = 0.0 <= share <= 1.0 and not unplugged
    illness = _ILL_HEALTHS.get(message.power_supply_health, "") if message.present else "absent"
    fault = illness and f"the battery is marked {illness}"
    energy_j = share * full_j if known else math.nan
    return BatteryReading(seconds(message.header.stamp), energy_j, fault)


def branch_to_message(make: Factory, time_s: float, branch: Branch, height_m: float) -> Message:
    """A Path, each pose stamped with the time at which it is reached."""
    poses = [
        make(
            "geometry_msgs/msg/PoseStamped",
            header=header(make, float(reached_s)),
            pose=pose(make, waypoint_m, height_m),
        )
        for waypoint_m, reached_s in zip(branch.waypoints_m, branch.times_s, strict=True)
    ]
    return make("nav_msgs/msg/Path", header=header(make, time_s), poses=poses)


def point(make: Factory, position_m: Array, height_m: float = 0.0) -> Message:
    east_m, north_m = map(float, position_m)
    return make("geometry_msgs/msg/Point", x=east_m, y=north_m, z=float(height_m))


def pose(
    make: Factory, position_m: Array, height_m: float = 0.0, attitude: Attitude = LEVEL
) -> Message:
    parts = {name: float(part) for name, part in attitude._asdict().items()}
    return make(
        "geometry_msgs/msg/Pose",
        position=point(make, position_m, height_m),
        orientation=make("geometry_msgs/msg/Quaternion", **parts),
    )


def _twist(make: Factory, x_mps: float, y_mps: float, z_mps: float = 0.0) -> Message:
    return make("geometry_msgs/msg/Twist", linear=_vector3(make, x_mps, y_mps, z_mps))


def _vector3(make: Factory, x: float, y: float, z: float = 0.0) -> Message:
    return make("geometry_msgs/msg/Vector3", x=float(x), y=float(y), z=float(z))


def _planar_covariance(std: float) -> Array:
    return np.diag([std**2, std**2, 0.0, 0.0, 0.0, 0.0]).ravel()


def _planar_std(covariance: Array) -> float:
    """Of the worse axis of a 6 by 6 covariance. Zero, negative and NaN all mean unknown, or 0."""
    return math.sqrt(max(0.0, float(covariance[0]), float(covariance[7])))
