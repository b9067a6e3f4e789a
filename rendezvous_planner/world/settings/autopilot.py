"""Settings of the link to the autopilot."""

from rendezvous_planner.world.settings.base import Positive, Section


class AutopilotSettings(Section):
    height_m: Positive = 10.0
    """Flying height above home."""
