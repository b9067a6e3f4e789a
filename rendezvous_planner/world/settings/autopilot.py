"""Settings of the link to the autopilot."""

from typing import Annotated

from pydantic import Field

from rendezvous_planner.world.settings.base import Count, NonNegative, Positive, Section

_Id = Annotated[Count, Field(ge=1, le=255)]


class AutopilotSettings(Section):
    address: str = "udpin:127.0.0.1:14540"
    """`udpin:HOST:PORT` to listen, `udpout:HOST:PORT` to call, or `DEVICE,BAUD` for serial."""
    system_id: _Id | None = None
    """The aircraft's `MAV_SYS_ID`. Without it, there must be only one autopilot on the link."""
    component_id: _Id = 1
    """The autopilot's `MAV_COMP_ID`."""
    batteries: Annotated[tuple[_Id, ...], Field(min_length=1)] | None = None
    """The batteries that fly the aircraft, numbered from 1 as in PX4. By default all that are
    plugged in, unless marked as a payload's or the avionics'."""
    clock_tolerance_s: Positive = 6.0
    """No take-off if this computer's clock is further than this from the autopilot's. PX4 lets
    its own stray up to 5 s from satellite time."""
    use_clock: bool = False
    """Take ROS time from the autopilot, for a simulator that does not run in real time."""
    height_m: Annotated[Positive, Field(ge=2, le=500)] = 10.0
    """Flying height above home."""
    command_timeout_s: Annotated[Positive, Field(ge=0.3, le=10)] = 1.0
    """Age at which a velocity command expires, and the aircraft stops and holds."""
    hold_s: Annotated[NonNegative, Field(le=60)] = 4.0
    """How long to hold for fresh commands before handing the aircraft to PX4's Return."""
    start_tolerance_m: Positive = 50.0
    """No take-off further than this from `uas.start`: the mission is for another place."""
    simulated_car: bool = False
    """`fly` plays the car and the gripper itself. Never for a real delivery."""

    @property
    def is_rehearsal(self) -> bool:
        """Both the aircraft and the car are simulated. One setting left on does not make it so."""
        return self.use_clock and self.simulated_car
