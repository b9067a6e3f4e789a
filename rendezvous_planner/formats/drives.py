"""Recorded drives in a mission's frame, checked against its routes."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.mission.layout import MAX_RANGE_M
from rendezvous_planner.formats.tracks import GeoTrack, read_track, track_paths
from rendezvous_planner.world.frame import LocalFrame
from rendezvous_planner.world.jitter import jitter_m, smoothed
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.route import Route
from rendezvous_planner.world.settings.mission import MissionSettings
from rendezvous_planner.world.settings.tracks import TrackSettings
from rendezvous_planner.world.track import Track

_log = logging.getLogger(__name__)

_PAIRS_AT_ONCE = 200_000  # of a fix and a segment: bounds the memory that a long track takes


def load_drive(path: str | PathLike[str], mission: Mission) -> Track:
    """A track to fly against. Raises InputError if it never comes near a route."""
    recorded, stray = _read_near(Path(path), mission.settings, mission.frame, mission.routes)
    if stray:
        raise InputError(path, stray)
    _pass_on_warnings({Path(path): recorded})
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
    folder: Path, settings: MissionSettings, frame: LocalFrame, routes: tuple[Route, ...]
) -> tuple[Track, ...]:
    """The earlier drives that touch a route. The others are passed over, with a warning."""
    used, strays = {}, []
    for path in track_paths(folder):
        recorded, stray = _read_near(path, settings, frame, routes)
        if stray:
            strays.append(f"{path.name} {stray}")
        else:
            used[path] = recorded
    if not used:
        raise InputError(folder, f"no earlier drive touches a route: {strays[0]}")
    if strays:
        _log.warning("%s: passed over %d drive(s); %s", folder, len(strays), strays[0])
    _pass_on_warnings(used)
    return tuple(recorded.to_local(frame) for recorded in used.values())


def _read_near(
    path: Path, settings: MissionSettings, frame: LocalFrame, routes: tuple[Route, ...]
) -> tuple[GeoTrack, str]:
    """The track, and why it is a stray. What settles one odd file must not spoil the others."""

    def read(how: TrackSettings) -> tuple[GeoTrack, str]:
        recorded = read_track(path, how)
        return recorded, _why_stray(recorded, settings, frame, routes)

    def unaided(misfit: str) -> tuple[GeoTrack, str] | None:
        if settings.tracks == TrackSettings():
            return None
        try:
            recorded, stray = read(TrackSettings())
        except InputError:
            return None
        note = f"read without --read and `tracks`, since with them it fails ({misfit})"
        return None if stray else (replace(recorded, warnings=(note, *recorded.warnings)), "")

    try:
        recorded, stray = read(settings.tracks)
    except InputError as error:
        if found := unaided(error.cause.partition(";")[0]):
            return found
        raise
    return (unaided(stray) if stray else None) or (recorded, stray)


def _pass_on_warnings(tracks: Mapping[Path, GeoTrack]) -> None:
    notes = [f"{path}: {warning}" for path, each in tracks.items() for warning in each.warnings]
    if notes:
        _log.warning("%s%s", notes[0], f" (and {len(notes) - 1} more)" if len(notes) > 1 else "")


def _why_stray(
    recorded: GeoTrack, settings: MissionSettings, frame: LocalFrame, routes: tuple[Route, ...]
) -> str:
    """Empty if the track comes within a route's corridor."""
    range_m = frame.range_m(recorded.lat_deg, recorded.lon_deg).min()
    if range_m > MAX_RANGE_M:
        swapped = frame.range_m(recorded.lon_deg, recorded.lat_deg).min() <= MAX_RANGE_M
        hint = "; latitude and longitude seem to be swapped" if swapped else ""
        return f"is nowhere near the routes: {range_m / 1000:,.0f} km from the origin{hint}"
    position_m, nearest_m = recorded.to_local(frame).position_m, np.inf
    for route in routes:
        step = max(1, _PAIRS_AT_ONCE // len(route.points_m))
        for first in range(0, len(position_m), step):
            nearest_m = min(nearest_m, route.project(position_m[first : first + step])[1].min())
            if nearest_m <= settings.driver.corridor_m:
                return ""
    return (
        f"is nowhere near the routes: {nearest_m:,.0f} m away at its nearest, "
        f"and driver.corridor_m is {settings.driver.corridor_m:g}"
    )
