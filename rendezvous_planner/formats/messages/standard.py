"""ROS's standard messages, to and from the components' data."""

from __future__ import annotations

import math

import numpy as np

from rendezvous_planner.autonomy.driver.values import Fix
from rendezvous_planner.autonomy.values import BatteryReading, Branch, UasState
from rendezvous_planner.formats.messages.factory import (
    BODY_FRAME,
    Factory,
    Message,
    header,
    seconds,
)
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.settings.base import LatLon
from rendezvous_planner.world.vectors import Array, vector

_STATUS_NO_FIX, _STATUS_FIX, _SERVICE_GPS = -1, 0, 1
_COVARIANCE_UNKNOWN, _COVARIANCE_APPROXIMATED = 0, 1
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


def velocity_to_message(make: Factory, time_s: float, velocity_mps: Array) -> Message:
    """A TwistStamped, east and north: the car's velocity, or a command."""
    return make(
        "geometry_msgs/msg/TwistStamped",
        header=header(make, time_s),
        twist=_twist(make, velocity_mps),
    )


def velocity_from_message(message: Message) -> Array:
    return vector(message.twist.linear.x, message.twist.linear.y)


def odometry_to_message(
    make: Factory, uas: UasState, height_m: float = 0.0, yaw_rad: float = 0.0
) -> Message:
    """An Odometry of a level aircraft. Yaw counts anticlockwise from east."""
    cos, sin = math.cos(yaw_rad), math.sin(yaw_rad)
    east_mps, north_mps = uas.velocity_mps
    body_mps = vector(cos * east_mps + sin * north_mps, cos * north_mps - sin * east_mps)
    return make(
        "nav_msgs/msg/Odometry",
        header=header(make, uas.time_s),
        child_frame_id=BODY_FRAME,
        pose=make(
            "geometry_msgs/msg/PoseWithCovariance",
            pose=pose(make, uas.position_m, height_m, yaw_rad),
        ),
        twist=make("geometry_msgs/msg/TwistWithCovariance", twist=_twist(make, body_mps)),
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
    w, x, y, z = turn.w, turn.x, turn.y, turn.z
    size = w * w + x * x + y * y + z * z
    scale = 2 / size if size > 0 else 0.0  # an orientation left at zero turns nothing
    east_mps = linear.x + scale * (
        (x * y - w * z) * linear.y + (x * z + w * y) * linear.z - (y * y + z * z) * linear.x
    )
    north_mps = linear.y + scale * (
        (x * y + w * z) * linear.x + (y * z - w * x) * linear.z - (x * x + z * z) * linear.y
    )
    if not math.isfinite(position.x + position.y + east_mps + north_mps):
        return None
    position_m = origin_m + vector(position.x, position.y)
    return UasState(seconds(message.header.stamp), position_m, vector(east_mps, north_mps))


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
    return BatteryReading(seconds(message.header.stamp), share * full_j if known else math.nan)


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


def pose(make: Factory, position_m: Array, height_m: float = 0.0, yaw_rad: float = 0.0) -> Message:
    half_rad = yaw_rad / 2
    return make(
        "geometry_msgs/msg/Pose",
        position=point(make, position_m, height_m),
        orientation=make(
            "geometry_msgs/msg/Quaternion", z=math.sin(half_rad), w=math.cos(half_rad)
        ),
    )


def _twist(make: Factory, velocity_mps: Array) -> Message:
    x_mps, y_mps = map(float, velocity_mps)
    linear = make("geometry_msgs/msg/Vector3", x=x_mps, y=y_mps)
    return make("geometry_msgs/msg/Twist", linear=linear)
