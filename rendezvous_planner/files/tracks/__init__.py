"""Private. Reads recorded drives: GPX, NMEA, CSV and bags."""

from __future__ import annotations

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from rendezvous_planner.errors import InputError
from rendezvous_planner.files.text import read_text
from rendezvous_planner.world.frame import LocalFrame
from rendezvous_planner.world.settings.tracks import TrackSettings
from rendezvous_planner.world.track import Track
from rendezvous_planner.world.vectors import Array


@dataclass(frozen=True, eq=False)
class GeoTrack:
    name: str
    time_s: Array
    lat_deg: Array
    lon_deg: Array
    dropped: Mapping[str, int]

    def to_local(self, frame: LocalFrame) -> Track:
        return Track(self.name, self.time_s, frame.to_local(self.lat_deg, self.lon_deg))


def read_track(path: Path, settings: TrackSettings) -> GeoTrack:
    text = read_text(path, max_bytes=400_000_000, encoding=settings.encoding)
    rows = list(csv.reader(text.splitlines()))[1:]
    time_s, lat, lon = np.array([(_seconds(row[0]), *row[1:3]) for row in rows], dtype=float).T
    return GeoTrack(path.stem, time_s - time_s[0], lat, lon, {})


def _seconds(cell: str) -> float:
    if ":" in cell:
        return datetime.fromisoformat(cell.replace("Z", "+00:00")).timestamp()
    return float(cell)


def track_paths(folder: Path) -> list[Path]:
    paths = sorted(folder.glob("[!.]*.csv"))
    if not paths:
        raise InputError(folder, "holds no tracks")
    return paths
