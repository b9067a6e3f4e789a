"""Settings of the handover, and of the camera that may guide it."""

from typing import Annotated, Literal

from pydantic import Field

from rendezvous_planner.world.settings.base import Count, NonNegative, Number, Positive, Section


class CameraSettings(Section):
    position_m: tuple[Number, Number, Number] = (0.0, 0.0, 0.0)
    """Where it is on the aircraft: forward, left and up from the parcel."""
    roll_pitch_yaw_deg: tuple[Number, Number, Number] = (180.0, 0.0, -90.0)
    """Of its optical frame in `base_link`. By default it looks down, the image's top forward."""
    field_of_view_deg: Annotated[Number, Field(ge=10, le=170)] = 90.0
    """Across the image's narrower side."""
    range_m: Positive = 15.0
    """The furthest from which the marker is detected."""
    noise_share: Annotated[Positive, Field(le=0.2)] = 0.01
    """Standard deviation of a detection, as a share of its range."""
    marker_frame: str | None = None
    """Take the marker from `/tf` under this name, such as apriltag_ros's `36h11:0`."""


class HandoverSettings(Section):
    sensor: Literal["satellite", "marker"] = "satellite"
    """`satellite` releases within metres, from flying height. `marker` descends to a marker."""
    radius_m: Positive = 5.0
    """Greatest horizontal distance from the car."""
    relative_speed_mps: Positive = 2.0
    """Greatest speed relative to the car."""
    hold_s: NonNegative = 3.0
    """How long both must seem to hold, without a break, before the release."""
    min_chance: Annotated[Number, Field(ge=0.5, le=0.995)] = 0.95
    """Release only when the parcel is at least this likely to leave inside both limits."""
    release_delay_s: Annotated[NonNegative, Field(le=3)] = 0.0
    """From the signal until the parcel leaves the gripper."""
    confirm_timeout_s: Positive = 15.0
    """How long after the first signal to give up on its confirmation."""
    max_attempts: Annotated[Count, Field(ge=1)] = 6
    """An attempt begins on reaching the car, or descending to its marker, and ends on losing it."""
    patience_s: Positive = 300.0
    """How long to go on trying, from first reaching the car."""
    height_m: Annotated[Number, Field(ge=0.5, le=50)] = 2.0
    """With a marker, the height above it at the release."""
    marker_timeout_s: Annotated[Number, Field(ge=0.2, le=2)] = 0.5
    """Age at which the marker counts as lost, and the aircraft climbs."""
    climb_mps: Positive = 2.0
    """How fast to climb away from the car."""
    sink_mps: Positive = 1.2
    """How fast to descend to it."""
    camera: CameraSettings = CameraSettings()
    """The camera that sees the marker."""
