"""Settings of the link to the autopilot."""

from typing import Annotated

from pydantic import Field

from rendezvous_planner.world.settings.base import NonNegative, Positive, Section


class AutopilotSettings(Section):
    address: str = "udpin:127.0.0.1:14540"
    """`udpin:HOST:PORT` to listen, `udpout:HOST:PORT` to call, or `DEVICE,BAUD` for serial."""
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
