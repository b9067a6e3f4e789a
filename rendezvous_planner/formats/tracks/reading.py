"""Finds track files, tells their format by their contents, and hands each to its reader."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.bags.recognition import bag_files, is_bag, visible_entries
from rendezvous_planner.formats.limits import MAX_TRACK_BYTES, MAX_TRACKS
from rendezvous_planner.formats.tables.table import Header
from rendezvous_planner.formats.text import read_blocks, whole_lines
from rendezvous_planner.formats.tracks.cleaning import clean
from rendezvous_planner.formats.tracks.columns import IS_JSON, find_track_header, header_by_position
from rendezvous_planner.formats.tracks.fixes import CUT_SHORT, Fixes, GeoTrack, Reading
from rendezvous_planner.formats.tracks.gpx import read_gpx
from rendezvous_planner.formats.tracks.motion import doubts
from rendezvous_planner.formats.tracks.nmea import looks_like_nmea, read_nmea
from rendezvous_planner.formats.tracks.tabular import read_table
from rendezvous_planner.formats.unpack import CutShortError, read_unpacked
from rendezvous_planner.formats.xml_stream import looks_like_xml
from rendezvous_planner.world.settings.tracks import TrackSettings

_log = logging.getLogger(__name__)

_SNIFFED_BYTES = 32_768
_LONG_GAP_S = 600.0
_PACKED = re.compile(r"\.(gz|bz2|zstd|active)$", re.I)
_JSON_LINE = re.compile(r'\s*[^#\n{,;]*\{\s*"[^"\n]+"\s*:')
_NOT_A_TRACK_NAME = re.compile(
    r"~\$.*|.*(~|-wal|-shm|\.(md|rst|html?|pdf|docx?|png|jpe?g|gif|svg|mp4|mov|ya?ml|toml|ini"
    r"|py|ipynb|sh|bak|tmp|db))",
    re.I,
)
# These are tracks only if they read as such.
_DOCUMENT_NAME = re.compile(
    r"(read_?me|licen[cs]e|copying|notice|notes?|credits|authors|changelog|makefile)([._-].*)?",
    re.I,
)


def read_track(path: Path, settings: TrackSettings) -> GeoTrack:
    """The one drive in a file."""
    reading = Reading(Path(path), settings)
    (fixes,) = _read_drives(reading)
    return _track(*clean(fixes, reading), _name(reading.path), reading)


def read_trips(path: Path, settings: TrackSettings) -> list[GeoTrack]:
    """Every drive in a file: each vehicle's and each trip's, and parted at long gaps."""
    reading = Reading(Path(path), settings, takes_many=True)
    trips, errors = [], []
    for drive in _read_drives(reading):
        try:
            fixes, shift_s = clean(drive, reading)
        except InputError as error:
            errors.append(error)
            continue
        starts = np.flatnonzero(np.diff(fixes.time_s) > _LONG_GAP_S) + 1
        parts = np.split(np.arange(len(fixes)), starts)
        trips += [(fixes[part], shift_s) for part in parts if len(part) > 1]
    if not trips:
        raise errors[0] if errors else InputError(path, "has no two fixes within ten minutes")
    if errors:
        reading.warnings.append(f"passed over {len(errors)} drive(s); one {errors[0].cause}")
    name, later = _name(reading.path), Reading(reading.path, settings, how=reading.how)
    # What is said of the file as a whole is said once, with its first trip.
    return [
        _track(*trip, f"{name} {n}" if len(trips) > 1 else name, later if n > 1 else reading)
        for n, trip in enumerate(trips, start=1)
    ]


def _track(fixes: Fixes, shift_s: float, name: str, reading: Reading) -> GeoTrack:
    first_s = float(fixes.time_s[0])
    fixes = replace(fixes, time_s=fixes.time_s - first_s)
    warnings = list(dict.fromkeys(reading.warnings)) + doubts(fixes)
    thousandths = 1000 * np.concatenate((fixes.lat_deg, fixes.lon_deg))
    if len(fixes) >= 10 and np.abs(thousandths - thousandths.round()).max() < 1e-6:
        warnings.append("positions have three decimals at most, so may be 50 m or more out")
    if (gap_s := np.diff(fixes.time_s).max()) > _LONG_GAP_S:
        warnings.append(f"a gap of {gap_s:,.0f} s is crossed in a straight line")
    return GeoTrack(
        fixes.time_s,
        fixes.lat_deg,
        fixes.lon_deg,
        name,
        dict(reading.dropped),
        reading.how,
        tuple(warnings),
        shift_s + first_s,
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
        elif path.suffix.lower() in (".json", ".geojson"):
            _log.warning("%s: passed over, as it %s", path, IS_JSON)
        elif not _NOT_A_TRACK_NAME.fullmatch(path.name) and not _is_document(path):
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


def _is_document(path: Path) -> bool:
    if not _DOCUMENT_NAME.fullmatch(path.name):
        return False
    try:
        return not read_trips(path, TrackSettings())
    except InputError as error:
        if path.suffix.lower() not in ("", ".txt"):
            _log.warning("passed over %s", error)
        return True


def _name(path: Path) -> str:
    if path.is_dir():
        return path.resolve().name
    return Path(_PACKED.sub("", path.name)).stem


def _read_drives(reading: Reading) -> list[Fixes]:
    path = reading.path
    if is_bag(path):
        from rendezvous_planner.formats.tracks.bag import read_bag  # Loads the rosbags library.

        return [read_bag(reading)]
    head = b""
    with suppress(CutShortError):
        # To the end, which finds a compression bomb many times sooner than parsing it would.
        for block in read_unpacked(path, max_bytes=MAX_TRACK_BYTES):
            head = head or block[:_SNIFFED_BYTES]
    # A receiver may put its own binary messages between the sentences.
    has_nmea = looks_like_nmea(head.decode("latin-1"))
    if not has_nmea:
        _refuse_other_formats(path, head)
    encoding = reading.settings.encoding
    blocks = read_blocks(path, max_bytes=MAX_TRACK_BYTES, encoding=encoding, allow_binary=has_nmea)
    start = next((block for block in blocks if block.strip()), "")
    text = chain([start], blocks)
    if looks_like_xml(start):
        return read_gpx(_up_to_a_cut(text, reading), reading)
    header = find_track_header(start, reading.settings)
    lines = _up_to_a_cut(whole_lines(text, path), reading)
    if looks_like_nmea(start) and not (header and _has_rows(header, start)):
        return [read_nmea(lines, reading)]
    if _JSON_LINE.match(start):
        raise InputError(path, IS_JSON)
    return read_table(header or header_by_position(start, reading), lines, reading)


def _up_to_a_cut(blocks: Iterator[str], reading: Reading) -> Iterator[str]:
    try:
        yield from blocks
    except CutShortError:
        reading.warnings.append(CUT_SHORT)


def _has_rows(header: Header, start: str) -> bool:
    """A logger may describe records that it then never writes."""
    lines = (line for line in start.split("\n")[header.line :] if line.strip())
    return any(
        line.startswith(header.tag or "") and not line.startswith(("#", "$", "NMEA,"))
        for line in lines
    )


def _refuse_other_formats(path: Path, start: bytes) -> None:
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(path, "is a workbook or a zip archive; save it as CSV, or unpack it")
    if start[8:12] == b".FIT" or start.startswith((b"ULog", b"\xb5\x62\x01")):
        raise InputError(path, "is a binary log (FIT, ULog or UBX); convert it to GPX or CSV")
