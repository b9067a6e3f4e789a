"""Reads a reports file: what a car's receiver sent, and when each report arrived."""

from __future__ import annotations

import logging
import math
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np

from rendezvous_planner.autonomy.driver.values import Fix
from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.heard import Heard
from rendezvous_planner.formats.tables.numbers import numbers, tidy
from rendezvous_planner.formats.tables.table import Table, find_header
from rendezvous_planner.formats.text import read_text
from rendezvous_planner.formats.tracks import track_paths
from rendezvous_planner.formats.tracks.fixes import Reading
from rendezvous_planner.formats.tracks.stamps import looks_like_stamp, read_stamps
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.settings.tracks import TrackSettings
from rendezvous_planner.world.track import Track
from rendezvous_planner.world.vectors import Array, lengths, vector

_log = logging.getLogger(__name__)

_NEEDED = ("received", "time", "lat", "lon")
_OPTIONAL = ("speed_mps", "course_deg", "accuracy_m")
_MAX_BYTES = 100_000_000
_STDS_IN_68 = 1.51  # the radius that holds 68% of a round Gaussian
_STANDING_MPS = 0.5  # slower, a receiver gives no course
_SAME_CAR_M = 500.0


def load_reports(path: str | PathLike[str], drive: Track, mission: Mission) -> list[Heard[Fix]]:
    """In order of arrival, with times counted as the drive's are."""
    path = Path(path)
    lines, columns = _columns(path)
    unread = np.isnan([columns[name] for name in ("received", "lat", "lon")]).any(axis=0)
    if unread.any():
        cause, place = "has no time of arrival, or no position", f"line {lines[unread][0]}"
        if 2 * unread.sum() > len(lines):
            raise InputError(path, cause, place)
        _log.warning("%s: %s %s; passed over %d such rows", path, place, cause, unread.sum())
    received_s, stamp_s, lat_deg, lon_deg, speed_mps, course_deg, accuracy_m = (
        each[~unread] for each in columns.values()
    )
    stamp_s = np.where(np.isnan(stamp_s), received_s, stamp_s) - drive.began_s
    received_s = received_s - drive.began_s
    _check_fit(path, drive, received_s, mission.frame.to_local(lat_deg, lon_deg))
    variance_m2 = np.nan_to_num(accuracy_m.clip(min=0) / _STDS_IN_68) ** 2
    rows = np.transpose((received_s, stamp_s, lat_deg, lon_deg, speed_mps, course_deg, variance_m2))
    return [
        Heard(arrival_s, Fix(time_s, lat, lon, _velocity_mps(speed, course), variance))
        for arrival_s, time_s, lat, lon, speed, course, variance in sorted(
            rows.tolist(), key=lambda row: row[0]
        )
        if arrival_s >= 0
    ]


def load_all_reports(
    folder: str | PathLike[str], drives: Sequence[Track], mission: Mission
) -> list[list[Heard[Fix]]]:
    """For each drive, from the file of the same stem."""
    paths = {path.stem: path for path in track_paths(Path(folder))}
    if missing := [drive.name for drive in drives if drive.name not in paths]:
        raise InputError(folder, f"has no reports named after the drive '{missing[0]}'")
    return [load_reports(paths[drive.name], drive, mission) for drive in drives]


def _columns(path: Path) -> tuple[np.ndarray, dict[str, Array]]:
    text = read_text(path, max_bytes=_MAX_BYTES)
    header = find_header(text, lambda names: set(_NEEDED) <= set(map(_plain, names)))
    if header is None:
        raise InputError(path, f"should have the columns {','.join(_NEEDED + _OPTIONAL)}", "line 1")
    index = {_plain(name): column for column, name in enumerate(header.names)}
    table = Table(path, header, [text])
    if overfull := table.overfull_sample():
        raise InputError(path, "has more cells than the header has names", f"line {overfull[0][0]}")
    read = table.read([index[name] for name in _NEEDED + _OPTIONAL if name in index])
    columns = {}
    for name in _NEEDED + _OPTIONAL:
        cells = read.cells(index[name]) if name in index else [""] * len(read.lines)
        is_stamp = name in _NEEDED[:2] and any(map(looks_like_stamp, cells[:100]))
        columns[name] = (
            read_stamps(cells, Reading(path, TrackSettings())) if is_stamp else numbers(cells)
        )
    return read.lines, columns


def _plain(name: str) -> str:
    return tidy(name).lower().replace(" ", "_")


def _check_fit(path: Path, drive: Track, received_s: Array, position_m: Array) -> None:
    during = (received_s >= 0) & (received_s <= drive.duration_s)
    if not during.any():
        raise InputError(
            path,
            f"nothing arrives during the drive '{drive.name}': the first report is "
            f"{received_s[0]:+,.0f} s from its start, and `received` should be "
            "on the clock of the drive's stamps",
        )
    off_m = np.median(lengths(position_m[during] - drive.position_at(received_s[during])))
    if not off_m <= _SAME_CAR_M:
        raise InputError(path, f"is of another car: {off_m:,.0f} m from the drive '{drive.name}'")


def _velocity_mps(speed_mps: float, course_deg: float) -> Array | None:
    if not course_deg >= 0:
        return vector() if 0 <= speed_mps < _STANDING_MPS else None
    course_rad = math.radians(course_deg)
    return (
        speed_mps * vector(math.sin(course_rad), math.cos(course_rad)) if speed_mps >= 0 else None
    )
