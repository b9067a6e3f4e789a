"""Private. Reads recorded drives: GPX, NMEA, CSV and bags."""

from rendezvous_planner.files.tracks.fixes import GeoTrack
from rendezvous_planner.files.tracks.reading import read_track, track_paths

__all__ = ["GeoTrack", "read_track", "track_paths"]
