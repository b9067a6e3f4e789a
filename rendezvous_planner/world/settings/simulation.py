"""The simulator's truth. No flight component reads these."""

from typing import Annotated, Literal

from pydantic import Field

from rendezvous_planner.world.settings.base import EastNorth, NonNegative, Positive, Section, Share


class SimulationSettings(Section):
    driver: Literal["stop_and_go", "paper"] = "stop_and_go"
    """City traffic, or the paper's driver, who follows a history indexed by time."""
    route: str | None = None
    """The route taken. By default it is drawn by the routes' weights."""
    car_gap_s: NonNegative = 0.0
    """With several cars, each sets out this long after the one before."""
    deviation_mps: NonNegative = 1.4
    """How much the paper's driver exaggerates the historical speed, up and down."""
    light_spacing_m: Annotated[Positive, Field(ge=20)] = 350.0
    """Mean distance between traffic lights."""
    erratic_chance: Share = 0.0
    """Chance of a driver whose speed swings widely, and who stops anywhere."""
    long_stop_chance: Share = 0.0
    """Chance of one stop of two to five minutes."""
    wrong_turn_chance: Share = 0.0
    """Chance that the driver leaves every route."""
    turn_round_chance: Share = 0.0
    """Chance that the driver turns round and goes back."""
    outage_chance: Share = 0.0
    """Chance that the car's receiver goes silent once."""
    outage_s: Positive = 20.0
    """How long that lasts."""
    true_wind_mps: EastNorth | None = None
    """The true wind, whatever the mission states. By default it is `wind_mps`."""
    wind_error_mps: NonNegative = 0.0
    """Up to this is added to the true wind, in any direction, for the whole flight."""
    gust_mps: NonNegative = 0.0
    """Standard deviation of the gusts, on each axis."""
    power_excess: NonNegative = 0.0
    """True power exceeds the model by up to this share."""
    gauge_error: Share = 0.0
    """Share of a full battery by which the gauge reads high. It never reads more than full."""
    jam_chance: Share = 0.0
    """Chance that the gripper never opens."""
    autopilot: Literal["ideal", "px4"] = "ideal"
    """`ideal` lags by `uas.response_s`. `px4` has PX4's velocity loop, and takes time to tilt."""
    uas_error_m: NonNegative = 0.5
    """Standard deviation of the wandering error in the aircraft's own position."""
    odometry_gap_chance: Share = 0.0
    """Chance that odometry stops once, in the first 100 s of flight."""
    odometry_gap_s: Positive = 6.0
    """How long that lasts."""
    receiver: Literal["ideal", "rtk", "phone"] = "ideal"
    """The car's receiver. `rtk` and `phone` bring their own values for the next seven settings,
    where those are not given."""
    fix_rate_hz: Literal[1, 2, 5, 10] = 5
    """How often the car's receiver reports."""
    position_noise_m: NonNegative = 0.7
    """Its standard deviation in position, on each axis."""
    speed_noise_mps: NonNegative = 0.2
    """Its standard deviation in velocity, on each axis."""
    bias_m: NonNegative = 0.0
    """Standard deviation of its wandering bias, on each axis."""
    delay_s: NonNegative = 0.0
    """The least time that a fix takes to arrive."""
    jitter_s: NonNegative = 0.0
    """Up to this is added to each fix's delay, so that they may arrive out of order."""
    backlog: bool = False
    """The fixes of an outage arrive after it, among the new ones."""
    clock_error_s: NonNegative = 0.0
    """The clock that stamps the fixes is off by up to this, either way."""
    whole_seconds: bool = False
    """Its stamps are cut to whole seconds."""
    marker_height_m: NonNegative = 1.5
    """Height of the marker above the road."""
    camera_delay_s: Annotated[NonNegative, Field(le=2)] = 0.1
    """From an image to its detection. There are ten images a second."""
    lost_frame_chance: Share = 0.1
    """Chance that a marker in view is not detected."""
    false_marker_chance: Share = 0.01
    """Chance that an image gives a detection at a random place in view."""
