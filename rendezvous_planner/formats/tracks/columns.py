"""Decides which columns of a table hold a track."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.tables.names import Meaning, vocabulary, words
from rendezvous_planner.formats.tables.numbers import numbers
from rendezvous_planner.formats.tables.table import (
    Header,
    Table,
    column_number,
    find_header,
    numbered_header,
)
from rendezvous_planner.formats.tracks.fixes import Reading
from rendezvous_planner.world.settings.tracks import TrackSettings

IS_JSON = "is JSON; a track must be GPX, NMEA, CSV or a bag"

_OF_A_POSITION = vocabulary(
    "gps gnss location position pos field deg degree degrees grad decimal dd wgs 84 n s e w"
    " rad radians semicircles ddmm nmea 5 6 7"
)
_NOT_A_POSITION = vocabulary(
    "acc accel acceleration accuracy err error std sd sigma var dir direction hem hemi hemisphere"
    " ref indicator vel velocity speed g stick"
)
_LAT_WORDS = vocabulary(
    "lat latitude latitud latitudine lati lattitude breite breitengrad breedtegraad szerokość"
    " gpslat gpslatitude latdeg широта 纬度 緯度 위도"
)
_LON_WORDS = vocabulary(
    "lon long lng longitude longitud longitudine longi longtitude länge laenge längengrad"
    " lengtegraad długość gpslon gpslong gpslongitude londeg долгота 经度 経度 經度 경도"
)
LAT = Meaning(_LAT_WORDS, _OF_A_POSITION, _NOT_A_POSITION | _LON_WORDS)
LON = Meaning(_LON_WORDS, _OF_A_POSITION, _NOT_A_POSITION | _LAT_WORDS)
_PAIR = Meaning(
    vocabulary("location position coordinates coords gps latlng latlon latlong wkt geometry geom")
    | _LAT_WORDS,
    _OF_A_POSITION | _LON_WORDS,
)
# As GIS programs export points. They count only where no name says latitude or longitude.
_X, _Y = (Meaning(vocabulary(axis), vocabulary("point coord coordinate gps")) for axis in "xy")
_HEMISPHERES = {
    "NS": {"n", "s", "north", "south", "nord", "süd"},
    "EW": {"e", "w", "east", "west", "ost"},
}
# What `ros2 topic echo --csv` prints of a NavSatFix, which it does not name.
_NAV_SAT_FIX = ("sec", "nanosec", "frame", "status.status", "service", "latitude", "longitude")
_NAV_SAT_FIX_WIDTH = 18
_IS_ROS_ECHO = re.compile(r"\s*\d+[,;\t] ?\d+[,;\t][^,;\t]*[,;\t] ?-?[0-2][,;\t] ?\d+[,;\t]")


@dataclass(frozen=True)
class TrackColumns:
    """Each is a column's index. `lat` and `lon` are the same where one cell holds both."""

    lat: int
    lon: int
    north_south: int | None
    east_west: int | None

    def indices(self) -> set[int]:
        columns = (self.lat, self.lon, self.north_south, self.east_west)
        return {index for index in columns if index is not None}


def find_track_header(start: str, settings: TrackSettings) -> Header | None:
    def has(names: Sequence[str], wanted: str | None, meaning: Meaning) -> bool:
        if wanted and not wanted.isdigit():
            return wanted.casefold() in (name.casefold() for name in names)
        return bool(meaning.ranked(names))

    def has_both(names: Sequence[str]) -> bool:
        return has(names, settings.lat_column, LAT) and has(names, settings.lon_column, LON)

    separator = settings.separator
    return (
        find_header(start, has_both, separator)
        or find_header(start, lambda names: bool(_pair_columns(names)), separator, spaces=False)
        or find_header(start, lambda names: bool(_X.exact(names) and _Y.exact(names)), separator)
    )


def header_by_position(start: str, reading: Reading) -> Header:
    """For a table with no names that are known: the columns must be given by number."""
    settings = reading.settings
    if start.lstrip().startswith(("{", "[")):
        raise InputError(reading.path, IS_JSON)
    header = numbered_header(start, settings.separator)
    if header and len(header.names) == _NAV_SAT_FIX_WIDTH and _IS_ROS_ECHO.match(start):
        return replace(header, names=_NAV_SAT_FIX + header.names[len(_NAV_SAT_FIX) :])
    named = find_header(start, lambda _: True, header.separator if header else settings.separator)
    if header and settings.lat_column and settings.lon_column:
        return named if named and len(named.names) == len(header.names) else header
    if not header and not named:
        raise InputError(reading.path, "is not GPX, NMEA, a table or a bag")
    found = f"among {named.listing()}" if named else "since there is no header"
    lacking = "longitude" if named and LAT.ranked(named.names) else "latitude"
    cause = (
        f"no column of {lacking} is known {found}; give the name or number of lat_column,"
        " lon_column and time_column (and the encoding, if the names look garbled)"
    )
    raise reading.ambiguous(cause, f"{lacking[:3]}_column", "NAME")


def choose_columns(table: Table, reading: Reading) -> TrackColumns:
    lat, lon = _position(table, "lat", LAT, reading), _position(table, "lon", LON, reading)
    return TrackColumns(lat, lon, _hemisphere(table, lat, "NS"), _hemisphere(table, lon, "EW"))


def given_column(table: Table, key: str, reading: Reading) -> int | None:
    wanted = getattr(reading.settings, key)
    if wanted is None:
        return None
    column = column_number(table.header, wanted)
    if column is None:
        cause = f"has no column {wanted!r}, only {table.header.listing()}"
        raise reading.ambiguous(cause, key, "NAME")
    return column


def _position(table: Table, axis: str, meaning: Meaning, reading: Reading) -> int:
    given = given_column(table, f"{axis}_column", reading)
    if given is not None:
        return given
    best = meaning.best(table.header.names) or _pair_columns(table.header.names)
    best = best or _in_degrees(table, axis, reading)
    filled = [c for c in best if any(re.search(r"\d", cell) for cell in table.sample_of(c)[:50])]
    best = filled or best[:1]
    if len({tuple(table.sample_of(column)) for column in best}) != 1:
        labels = " and ".join(map(table.header.label, best))
        raise reading.ambiguous(f"the columns {labels} both fit", f"{axis}_column", "NAME")
    return best[0]


def _in_degrees(table: Table, axis: str, reading: Reading) -> list[int]:
    """The columns named X or Y, unless they hold metres."""
    meaning, largest_deg = (_Y, 90) if axis == "lat" else (_X, 180)
    columns = meaning.exact(table.header.names)
    if not columns or np.any(np.abs(numbers(table.sample_of(columns[0]))) > largest_deg):
        cause = f"no column of degrees is known among {table.header.listing()}"
        cause += "; convert metres, such as UTM's, to WGS 84, or name both columns"
        raise reading.ambiguous(cause, f"{axis}_column", "NAME")
    return columns


def _pair_columns(names: Sequence[str]) -> list[int]:
    return [i for i in _PAIR.exact(names) if LAT.misfit(names[i]) is None]


def _hemisphere(table: Table, position: int, axis: str) -> int | None:
    """A column of N and S, or of E and W: beside the numbers, or else named for what it is."""
    names = table.header.names
    marks = {
        axis.lower(),
        "hemisphere",
        "hem",
        "hemi",
        "ref",
        *(_LAT_WORDS, _LON_WORDS)[axis == "EW"],
    }
    named = [i for i, name in enumerate(names) if marks & {*words(name), "".join(words(name))}]
    for column in (position + 1, *named, position - 1):
        if column != position and 0 <= column < len(names):
            cells = [cell.lower() for cell in table.sample_of(column)[:200]]
            is_beside = column in named or not _is_heading(names[column])
            if is_beside and 2 * sum(cell in _HEMISPHERES[axis] for cell in cells) > len(cells):
                return column
    return None


def _is_heading(name: str) -> bool:
    return bool({"heading", "course", "bearing", "direction", "rcr", "tag"} & set(words(name)))
