"""Every topic: its name, its type and its quality of service."""

from __future__ import annotations

from dataclasses import dataclass, replace

from rendezvous_planner.world.settings.driver import MAX_CARS


@dataclass(frozen=True)
class Topic:
    """Publishers are always reliable and volatile, which matches any volatile subscription."""

    name: str  # relative, except for those that ROS makes global
    type_name: str
    depth: int = 1  # of the queue; 1 where only the newest matters
    best_effort: bool = False  # how it is subscribed to, so that any publisher matches


_TWIST = "geometry_msgs/msg/TwistStamped"
_PATH = "nav_msgs/msg/Path"
_BOOL = "std_msgs/msg/Bool"

FIX = Topic("vehicle/fix", "sensor_msgs/msg/NavSatFix", depth=20, best_effort=True)
VELOCITY = Topic("vehicle/velocity", _TWIST, depth=20, best_effort=True)
# The fix and the velocity of each car, in the mission's order: vehicle/, vehicle2/ and so on.
CARS = (
    (FIX, VELOCITY),
    *(
        (replace(FIX, name=f"vehicle{n}/fix"), replace(VELOCITY, name=f"vehicle{n}/velocity"))
        for n in range(2, MAX_CARS + 1)
    ),
)
ODOMETRY = Topic("uas/odom", "nav_msgs/msg/Odometry", best_effort=True)
BATTERY = Topic("uas/battery", "sensor_msgs/msg/BatteryState", best_effort=True)
AUTOPILOT = Topic("uas/state", "rendezvous_planner/msg/AutopilotState", best_effort=True)
WIND = Topic("uas/wind", "geometry_msgs/msg/TwistWithCovarianceStamped", best_effort=True)
MARKER = Topic("vehicle/marker", "geometry_msgs/msg/PoseStamped", depth=5, best_effort=True)
TRANSFORMS = Topic("/tf", "tf2_msgs/msg/TFMessage", depth=20, best_effort=True)
TRUE_ODOMETRY = Topic("simulation/true_odom", "nav_msgs/msg/Odometry", best_effort=True)
CONFIRMED = Topic("handover/confirmed", _BOOL, depth=10, best_effort=True)

ESTIMATE = Topic("car_estimate", "rendezvous_planner/msg/CarEstimate")
FORECAST = Topic("driver_forecast", "rendezvous_planner/msg/DriverForecast")
FLEET = Topic("driver_forecasts", "rendezvous_planner/msg/DriverForecasts")
CANDIDATES = Topic("rendezvous_candidates", "rendezvous_planner/msg/RendezvousCandidates")
PLAN = Topic("plan", "rendezvous_planner/msg/Plan")
STATUS = Topic("mission_status", "rendezvous_planner/msg/MissionStatus")
COMMAND = Topic("cmd_vel", _TWIST, best_effort=True)
ACCEL = Topic("cmd_accel", "geometry_msgs/msg/AccelStamped", best_effort=True)
RELEASE = Topic("handover/release", _BOOL)

NEXT_FLIGHT = Topic("next_flight", "std_msgs/msg/String")
RENDEZVOUS_PATH = Topic("plan/rendezvous", _PATH)
ABORT_PATH = Topic("plan/abort", _PATH)
MARKERS = Topic("markers", "visualization_msgs/msg/MarkerArray", depth=10)
DIAGNOSTICS = Topic("/diagnostics", "diagnostic_msgs/msg/DiagnosticArray", depth=10)
CLOCK = Topic("/clock", "rosgraph_msgs/msg/Clock", best_effort=True)

INPUTS = (FIX, VELOCITY, MARKER, ODOMETRY, BATTERY, AUTOPILOT, WIND, CONFIRMED)
DECISIONS = (ESTIMATE, FORECAST, CANDIDATES, PLAN, STATUS, COMMAND, ACCEL, RELEASE)
ALL = (*INPUTS, *DECISIONS, RENDEZVOUS_PATH, ABORT_PATH, MARKERS, DIAGNOSTICS, CLOCK)


def of_further_cars(cars: int = MAX_CARS) -> list[Topic]:
    """The inputs that a mission with so many cars has, besides INPUTS."""
    return [topic for pair in CARS[1:cars] for topic in pair]
