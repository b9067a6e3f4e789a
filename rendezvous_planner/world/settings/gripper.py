"""Settings of the gripper."""

from typing import Literal

from rendezvous_planner.world.settings.base import Section


class GripperSettings(Section):
    via: Literal["topic", "autopilot"] = "topic"
    """`topic`: your node obeys `handover/release`. `autopilot`: the bridge has PX4 open it."""
    proof: Literal["sensor", "none"] = "sensor"
    """`sensor`: `handover/confirmed` shows that the parcel has gone. `none`: it is only an
    acknowledgement, so the way home is still priced as loaded."""
