"""Recorded drives in a mission's frame, checked against its routes."""

from __future__ import annotations

import logging
import math
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.mission.layout import MAX_RANGE_M
from rendezvous_planner.formats.tracks import GeoTrack, read_track, read_trips, track_paths
from rendezvous_planner.formats.tracks.cleaning import LOSSLESS
from rendezvous_planner.world.frame import LocalFrame
from rendezvous_planner.world.jitter import jitter_m, smoothed
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.route import Route
from rendezvous_planner.world.settings.mission import MissionSettings
from rendezvous_planner.world.settings.tracks import TrackSettings
from rendezvous_planner.world.track import Track

_log = logging.getLogger(__name__)

_PAIRS_AT_ONCE = 200_000  # of a fix and a segment: bounds the memory that a long track takes
_MAX_NAMED = 10
_SAME_M = 2.0
_NOTABLE_LOSS = 0.1


def load_drive(path: str | PathLike[str], mission: Mission) -> Track:
    """A track to fly against. Raises InputError if it never comes near a route."""
    area = _Area(mission.settings, mission.frame, mission.routes)
    near, strays = area.read(lambda how: [read_track(Path(path), how)])
    if strays:
        raise InputError(path, strays[0])
    (recorded,) = near
    _pass_on_warnings([(Path(path), recorded)])
    track = recorded.to_local(mission.frame)
    noise_m = jitter_m(track, mission.settings.handover.relative_speed_mps)
    if noise_m:
        _log.warning("%s: smoothed, as its %.2f m of noise is no car's motion", path, noise_m)
    return smoothed(track, noise_m) if noise_m else track


def load_drives(folder: str | PathLike[str], mission: Mission) -> list[Track]:
    """Every track in a folder. Results are filed by name, so the names must differ."""
    drives: dict[str, Track] = {}
    for path in track_paths(Path(folder)):
        drive = load_drive(path, mission)
        if drives.setdefault(drive.name, drive) is not drive:
            raise InputError(path, f"another track in this folder is also named '{drive.name}'")
    return list(drives.values())


def load_history(
    source: Path, settings: MissionSettings, frame: LocalFrame, routes: tuple[Route, ...]
) -> tuple[Track, ...]:
    """The drives in a folder or a file that touch a route. All else costs only a warning."""
    area = _Area(settings, frame, routes)
    used: list[tuple[Path, GeoTrack]] = []
    strays: list[str] = []
    errors: list[InputError] = []
    for path in track_paths(source) if source.is_dir() else [source]:
        try:
            near, causes = area.read(partial(read_trips, path))
        except InputError as error:
            errors.append(error)
            continue
        used += [(path, trip) for trip in near]
        strays += [f"{path.name} {cause}" for cause in causes]
    if not used and not strays:
        raise errors[0]
    for refusal in errors[:_MAX_NAMED]:
        _log.warning("passed over %s", refusal)
    if len(errors) > _MAX_NAMED:
        _log.warning("%s: passed over %d more files", source, len(errors) - _MAX_NAMED)
    if not used:
        raise InputError(source, f"no earlier drive touches a route: {strays[0]}")
    if strays:
        _log.warning("%s: passed over %d drive(s); %s", source, len(strays), strays[0])
    _pass_on_warnings(used)
    return _without_other_forms([(path, trip.to_local(frame)) for path, trip in used])


def _without_other_forms(drives: list[tuple[Path, Track]]) -> tuple[Track, ...]:
    """A drive saved in two formats counts once. Told by its motion, since the clocks may differ."""
    seen: dict[int, list[tuple[Path, list[float]]]] = defaultdict(list)
    kept, notes = [], []
    for path, drive in drives:
        shape_m = drive.position_at(np.linspace(0, drive.duration_s, 5)).ravel().tolist()
        peers = seen[round(drive.duration_s)]
        twin = next((p for p, other_m in peers if math.dist(shape_m, other_m) < _SAME_M), None)
        if twin and twin.suffix != path.suffix:
            notes.append(f"{path}: passed over a drive that {twin.name} also holds")
            continue
        if twin:
            notes.append(f"{path}: repeats a drive of {twin.name}, and both count")
        kept.append(drive)
        peers.append((path, shape_m))
    _warn_once(notes)
    return tuple(kept)


def _pass_on_warnings(tracks: list[tuple[Path, GeoTrack]]) -> None:
    notes = [f"{path}: {warning}" for path, each in tracks for warning in each.warnings]
    kept: Counter[Path] = Counter()
    for path, each in tracks:
        kept[path] += len(each)
    for path, each in tracks:
        lost = Counter({why: count for why, count in each.dropped.items() if why not in LOSSLESS})
        if lost.total() > _NOTABLE_LOSS * kept[path]:
            cause = lost.most_common(1)[0][0]
            notes.append(f"{path}: {lost.total():,} fixes are dropped, most for: {cause}")
    _warn_once(notes)


def _warn_once(notes: list[str]) -> None:
    if notes:
        _log.warning("%s%s", notes[0], f" (and {len(notes) - 1} more)" if len(notes) > 1 else "")


@dataclass(frozen=True)
class _Area:
    settings: MissionSettings
    frame: LocalFrame
    routes: tuple[Route, ...]

    def read(
        self, read: Callable[[TrackSettings], list[GeoTrack]]
    ) -> tuple[list[GeoTrack], list[str]]:
        """The tracks near a route, and why each other is a stray."""

        def sorted_out(how: TrackSettings) -> tuple[list[GeoTrack], list[str]]:
            judged = [(track, self._why_stray(track)) for track in read(how)]
            return [track for track, why in judged if not why], [why for _, why in judged if why]

        def unaided(misfit: str) -> tuple[list[GeoTrack], list[str]] | None:
            """What settles one odd file must not spoil the others."""
            if self.settings.tracks == TrackSettings():
                return None
            try:
                near, strays = sorted_out(TrackSettings())
            except InputError:
                return None
            if not near or (self.settings.tracks.vehicle and "vehicles" in near[0].how):
                return None  # Other vehicles do not stand in for the one that was asked for.
            note = f"read without --read and `tracks`, since with them it fails ({misfit})"
            return [replace(near[0], warnings=(note, *near[0].warnings)), *near[1:]], strays

        try:
            near, strays = sorted_out(self.settings.tracks)
        except InputError as error:
            if found := unaided(error.cause.partition(";")[0]):
                return found
            raise
        return (None if near else unaided(strays[0])) or (near, strays)

    def _why_stray(self, recorded: GeoTrack) -> str:
        """Empty if the track comes within a route's corridor."""
        frame, corridor_m = self.frame, self.settings.driver.corridor_m
        range_m = frame.range_m(recorded.lat_deg, recorded.lon_deg).min()
        if range_m > MAX_RANGE_M:
            swapped = frame.range_m(recorded.lon_deg, recorded.lat_deg).min() <= MAX_RANGE_M
            hint = "; latitude and longitude seem to be swapped" if swapped else ""
            return f"is nowhere near the routes: {range_m / 1000:,.0f} km from the origin{hint}"
        position_m, nearest_m = recorded.to_local(frame).position_m, np.inf
        for route in self.routes:
            step = max(1, _PAIRS_AT_ONCE // len(route.points_m))
            for first in range(0, len(position_m), step):
                nearest_m = min(nearest_m, route.project(position_m[first : first + step])[1].min())
                if nearest_m <= corridor_m:
                    return ""
        return (
            f"is nowhere near the routes: {nearest_m:,.0f} m away at its nearest, "
            f"and driver.corridor_m is {corridor_m:g}"
        )
