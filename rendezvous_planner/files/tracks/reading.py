"""Finds track files, tells their format by their contents, and hands each to its reader."""

from __future__ import annotations

import re
from itertools import chain
from pathlib import Path

from rendezvous_planner.errors import InputError
from rendezvous_planner.files.bags.layout import bag_files, is_bag, visible_entries
from rendezvous_planner.files.limits import MAX_TRACK_BYTES, MAX_TRACKS
from rendezvous_planner.files.text import read_blocks, whole_lines
from rendezvous_planner.files.tracks.cleaning import clean
from rendezvous_planner.files.tracks.columns import find_track_header, header_by_position
from rendezvous_planner.files.tracks.fixes import Fixes, GeoTrack, Reading
from rendezvous_planner.files.tracks.gpx import read_gpx
from rendezvous_planner.files.tracks.nmea import looks_like_nmea, read_nmea
from rendezvous_planner.files.tracks.tabular import read_table
from rendezvous_planner.files.unpack import first_bytes
from rendezvous_planner.world.settings.tracks import TrackSettings

_PACKED = re.compile(r"\.(gz|bz2|zstd|active)$", re.I)
_NOT_A_TRACK_NAME = re.compile(
    r"(read_?me|licen[cs]e|copying|notice|notes?|credits|authors|changelog|makefile)([._-].*)?|~\$.*"
    r"|.*(~|-wal|-shm|\.(md|rst|html?|pdf|docx?|png|jpe?g|gif|svg|mp4|mov|ya?ml|toml|ini|json"
    r"|geojson|py|ipynb|sh|bak|tmp|db))",
    re.I,
)


def read_track(path: Path, settings: TrackSettings) -> GeoTrack:
    reading = Reading(Path(path), settings)
    fixes = clean(_read_fixes(reading), reading)
    return GeoTrack(
        fixes.time_s,
        fixes.lat_deg,
        fixes.lon_deg,
        _name(reading.path),
        dict(reading.dropped),
        reading.how,
        tuple(reading.warnings),
    )


def track_paths(folder: Path) -> list[Path]:
    """Every file and bag in a folder, sorted, but for those that are plainly something else."""
    entries = visible_entries(folder)
    if (folder / "metadata.yaml").is_file() and bag_files(folder):
        return [folder]
    paths = [
        path
        for path in entries
        if (is_bag(path) if path.is_dir() else not _NOT_A_TRACK_NAME.fullmatch(path.name))
    ]
    if not paths:
        raise InputError(folder, "holds no tracks (GPX, NMEA or CSV files, or bags)")
    if len(paths) > MAX_TRACKS:
        raise InputError(folder, f"holds more than the limit of {MAX_TRACKS:,} tracks")
    return paths


def _name(path: Path) -> str:
    if path.is_dir():
        return path.resolve().name
    return Path(_PACKED.sub("", path.name)).stem


def _read_fixes(reading: Reading) -> Fixes:
    path = reading.path
    if is_bag(path):
        from rendezvous_planner.files.tracks.bag import read_bag  # Loads the rosbags library.

        return read_bag(reading)
    _refuse_other_formats(path)
    blocks = read_blocks(path, max_bytes=MAX_TRACK_BYTES, encoding=reading.settings.encoding)
    start = next(blocks)
    text = chain([start], blocks)
    if re.match(r"\s*(```.*\s*)?<[?!a-zA-Z]", start):
        return read_gpx(text, reading)
    header = find_track_header(start, reading.settings)
    if not header and looks_like_nmea(start):
        return read_nmea(whole_lines(text, path), reading)
    lines = whole_lines(text, path)
    first = next(lines, "")  # An empty file is refused as such, and not for its lack of columns.
    if not first.strip():
        first += "\n" + next(lines, "")
    return read_table(header or header_by_position(start, reading), chain([first], lines), reading)


def _refuse_other_formats(path: Path) -> None:
    start = first_bytes(path) if path.is_file() else b""
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(path, "is a workbook or a zip archive; save it as CSV, or unpack it")
    if start[8:12] == b".FIT" or start.startswith((b"ULog", b"\xb5\x62\x01")):
        raise InputError(path, "is a binary log (FIT, ULog or UBX); convert it to GPX or CSV")
