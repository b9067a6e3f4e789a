"""Finds track files, tells their format by their contents, and hands each to its reader."""

from __future__ import annotations

import logging
import re
from itertools import chain
from pathlib import Path

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.bags.recognition import bag_files, is_bag, visible_entries
from rendezvous_planner.formats.limits import MAX_TRACK_BYTES, MAX_TRACKS
from rendezvous_planner.formats.text import read_blocks, whole_lines
from rendezvous_planner.formats.tracks.cleaning import clean
from rendezvous_planner.formats.tracks.columns import find_track_header, header_by_position
from rendezvous_planner.formats.tracks.fixes import Fixes, GeoTrack, Reading
from rendezvous_planner.formats.tracks.gpx import read_gpx
from rendezvous_planner.formats.tracks.nmea import looks_like_nmea, read_nmea
from rendezvous_planner.formats.tracks.tabular import read_table
from rendezvous_planner.formats.unpack import first_bytes, read_unpacked
from rendezvous_planner.formats.xml_stream import looks_like_xml
from rendezvous_planner.world.settings.tracks import TrackSettings

_log = logging.getLogger(__name__)

_SNIFFED_BYTES = 32_768
_PACKED = re.compile(r"\.(gz|bz2|zstd|active)$", re.I)
_NOT_A_TRACK_NAME = re.compile(
    r"(read_?me|licen[cs]e|copying|notice|notes?|credits|authors|changelog|makefile)([._-].*)?|~\$.*"
    r"|.*(~|-wal|-shm|\.(md|rst|html?|pdf|docx?|png|jpe?g|gif|svg|mp4|mov|ya?ml|toml|ini|json"
    r"|geojson|py|ipynb|sh|bak|tmp|db))",
    re.I,
)


def read_track(path: Path, settings: TrackSettings) -> GeoTrack:
    reading = Reading(Path(path), settings)
    fixes, began_s = clean(_read_fixes(reading), reading)
    return GeoTrack(
        fixes.time_s,
        fixes.lat_deg,
        fixes.lon_deg,
        _name(reading.path),
        dict(reading.dropped),
        reading.how,
        tuple(reading.warnings),
        began_s,
    )


def track_paths(folder: Path) -> list[Path]:
    """Every file and bag in a folder, sorted, but for those that are plainly something else."""
    entries = visible_entries(folder)
    if (folder / "metadata.yaml").is_file() and bag_files(folder):
        return [folder]
    paths: list[Path] = []
    unread: list[Path] = []
    for path in entries:
        if path.is_dir():
            (paths if is_bag(path) else unread).append(path)
        elif not _NOT_A_TRACK_NAME.fullmatch(path.name):
            paths.append(path)
    note = f"folders inside it, such as {unread[0].name}, are not searched" if unread else ""
    if not paths:
        cause = "holds no tracks (GPX, NMEA or CSV files, or bags)"
        raise InputError(folder, f"{cause}; {note}" if note else cause)
    if note:
        _log.warning("%s: %s", folder, note)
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
        from rendezvous_planner.formats.tracks.bag import read_bag  # Loads the rosbags library.

        return read_bag(reading)
    for _ in read_unpacked(path, max_bytes=MAX_TRACK_BYTES):
        pass  # Finds a compression bomb many times sooner than parsing it would.
    head = first_bytes(path, _SNIFFED_BYTES)
    # A receiver may put its own binary messages between the sentences.
    has_nmea = looks_like_nmea(head.decode("latin-1"))
    if not has_nmea:
        _refuse_other_formats(path, head)
    encoding = reading.settings.encoding
    blocks = read_blocks(path, max_bytes=MAX_TRACK_BYTES, encoding=encoding, allow_binary=has_nmea)
    start = next((block for block in blocks if block.strip()), "")
    text = chain([start], blocks)
    if looks_like_xml(start):
        return read_gpx(text, reading)
    header = find_track_header(start, reading.settings)
    lines = whole_lines(text, path)
    if not header and looks_like_nmea(start):
        return read_nmea(lines, reading)
    return read_table(header or header_by_position(start, reading), lines, reading)


def _refuse_other_formats(path: Path, start: bytes) -> None:
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(path, "is a workbook or a zip archive; save it as CSV, or unpack it")
    if start[8:12] == b".FIT" or start.startswith((b"ULog", b"\xb5\x62\x01")):
        raise InputError(path, "is a binary log (FIT, ULog or UBX); convert it to GPX or CSV")
