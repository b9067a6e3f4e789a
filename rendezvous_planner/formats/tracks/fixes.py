"""A track as a reader finds it, and as it is once cleaned."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.geodesy import distances_m
from rendezvous_planner.world.frame import LocalFrame
from rendezvous_planner.world.settings.tracks import TrackSettings, how_to_set
from rendezvous_planner.world.track import Track
from rendezvous_planner.world.vectors import Array

Mask = NDArray[np.bool_]

NO_FIX = "receiver had no fix"
CUT_SHORT = "the file is cut short, and read up to there"


@dataclass(frozen=True)
class Reading:
    """The reading of one file: what was asked for, and what has been decided and dropped."""

    path: Path
    settings: TrackSettings
    takes_many: bool = False  # whether it may hold several drives, as in a history
    how: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    dropped: Counter[str] = field(default_factory=Counter)

    def ambiguous(self, cause: str, key: str, value: str, place: str | None = None) -> InputError:
        """An error that ends with the setting that settles it."""
        return InputError(self.path, f"{cause}; {how_to_set(key, value)}", place)

    def not_one_drive(self, cause: str, place: str | None = None) -> InputError:
        if self.how["format"] == "table":
            cause += ". Split the file, or name the column that tells drives apart"
            return self.ambiguous(cause, "vehicle_column", "NAME", place)
        return InputError(self.path, f"{cause}. Split the file into single drives", place)

    def drop(self, reason: str, count: int) -> None:
        if count:
            self.dropped[reason] += int(count)


@dataclass(frozen=True, eq=False)
class Fixes:
    """In the file's order. NaN stands for what could not be read."""

    time_s: Array
    lat_deg: Array
    lon_deg: Array

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, chosen: Mask | NDArray[np.intp]) -> Fixes:
        return Fixes(self.time_s[chosen], self.lat_deg[chosen], self.lon_deg[chosen])

    def without(self, unwanted: Mask, reason: str, reading: Reading) -> Fixes:
        count = int(np.count_nonzero(unwanted))
        reading.drop(reason, count)
        return self[~unwanted] if count else self

    def steps_m(self) -> Array:
        return distances_m(self.lat_deg[:-1], self.lon_deg[:-1], self.lat_deg[1:], self.lon_deg[1:])


@dataclass(frozen=True, eq=False)
class GeoTrack(Fixes):
    """At least two fixes, all usable, with time strictly rising from 0."""

    name: str
    dropped: Mapping[str, int]  # how many, for each reason
    how: Mapping[str, str]  # the format, columns and units that were used
    warnings: tuple[str, ...]
    began_s: float  # what the file's own clock read at time 0

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1])

    @property
    def length_m(self) -> float:
        return float(self.steps_m().sum())

    def to_local(self, frame: LocalFrame) -> Track:
        position_m = frame.to_local(self.lat_deg, self.lon_deg)
        return Track(self.name, self.time_s, position_m, self.began_s)
