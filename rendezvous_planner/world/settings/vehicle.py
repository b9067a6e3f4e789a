"""Settings of the link to the car."""

from rendezvous_planner.world.settings.base import Section


class VehicleSettings(Section):
    source: str = "topic"
    """Where the car's position comes from."""
