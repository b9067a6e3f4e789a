"""Settings of the gripper."""

from typing import Literal

from rendezvous_planner.world.settings.base import Section


class GripperSettings(Section):
    proof: Literal["sensor", "none"] = "sensor"
    """`sensor`: `handover/confirmed` shows that the parcel has gone. `none`: it is only an
    acknowledgement, so the way home is still priced as loaded."""
