"""Settings that settle what is ambiguous in a track file."""

from rendezvous_planner.world.settings.base import Section


class TrackSettings(Section):
    encoding: str | None = None
    """The text encoding, where the file does not mark it."""
