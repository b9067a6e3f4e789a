"""Reads recorded drives: GPX, NMEA, CSV and bags."""

from rendezvous_planner.formats.tracks.fixes import GeoTrack
from rendezvous_planner.formats.tracks.reading import read_track, read_trips, track_paths

__all__ = ["GeoTrack", "read_track", "read_trips", "track_paths"]
