"""Settings of the aircraft, and of where it may fly and land."""

from typing import Annotated, Literal

from pydantic import Field, model_validator

from rendezvous_planner.world.settings.base import NonNegative, Point, Positive, Section, Share


class PowerCurve(Section):
    """Level flight draws `hover_w + drag * airspeed²` watts."""

    hover_w: Positive
    """Power in a hover."""
    drag: NonNegative
    """Extra power, in watts for each (m/s)² of airspeed."""


class PowerSettings(Section):
    loaded: PowerCurve
    """With the parcel."""
    empty: PowerCurve
    """Without it."""
    uncertainty: Share = 0.15
    """Share by which true power may exceed the model, until the battery shows otherwise."""
    correct_in_flight: bool = True
    """Scale the model by what the battery reports. Turn off where the gauge is not physical."""


class VerticalLeg(Section):
    duration_s: NonNegative = 0.0
    """How long it takes."""
    energy_j: NonNegative = 0.0
    """What it costs, with the parcel."""


class UasSettings(Section):
    start: Point
    """Where the aircraft starts."""
    odometry_origin: Point = (0.0, 0.0)
    """Where `uas/odom` reads zero. Set it for MAVROS; `px4_bridge` needs the default."""
    max_speed_mps: Annotated[Positive, Field(le=150)]
    """Limit on both ground speed and airspeed. No higher than the autopilot's own limit."""
    max_accel_mps2: Positive
    """Limit on horizontal acceleration."""
    response_s: Positive = 0.4
    """Time in which the aircraft follows 63% of a small step in the velocity setpoint."""
    energy_j: Positive
    """Usable energy of a full battery, with which a simulated flight starts."""
    reserve_j: NonNegative
    """Energy that should be left after landing."""
    floor_j: NonNegative | None = None
    """What it never knowingly lands below; by default half the reserve. It is raised, if need be,
    to pay for `gauge_uncertainty` and for every delay that the time-outs allow."""
    gauge_uncertainty: Annotated[Share, Field(le=0.5)] = 0.05
    """Share of a full battery by which the gauge may read high."""
    position_noise_m: NonNegative = 0.5
    """Standard deviation of its own position, where `uas/odom` states none."""
    power: PowerSettings
    """The power model."""
    takeoff: VerticalLeg = VerticalLeg()
    """The climb to flying height. With no duration, a simulated aircraft starts airborne."""
    landing: VerticalLeg = VerticalLeg()
    """The descent at a site."""
    launch: Literal["now", "when_best"] = "now"
    """Leave on `start`, or wait on the ground for the best moment, which may never come."""

    @model_validator(mode="after")
    def _reserve_fits(self) -> "UasSettings":
        for name, kept_j in (("reserve_j", self.reserve_j), ("floor_j", self.floor_j or 0.0)):
            if kept_j > self.energy_j:
                raise ValueError(f"{name} ({kept_j:g}) exceeds energy_j ({self.energy_j:g})")
        return self

    @model_validator(mode="after")
    def _parcel_has_weight(self) -> "UasSettings":
        # The safety rule keeps the way home open for the loaded aircraft, as the dearer one.
        loaded, empty = self.power.loaded, self.power.empty
        extra_drag_w = max(empty.drag - loaded.drag, 0.0) * self.max_speed_mps**2
        if empty.hover_w + extra_drag_w > loaded.hover_w:
            raise ValueError("power.empty draws more than power.loaded; are the two swapped?")
        return self


class SiteSettings(Section):
    landing: Point
    """Where to land after the handover."""
    abort: Annotated[tuple[Point, ...], Field(min_length=1, max_length=100)] | None = None
    """Where the aircraft may land with the parcel. By default, the landing site."""
    radius_m: Positive = 2.0
    """How near a site the descent begins."""
