"""Reads latitudes and longitudes in the ways they are written, and works out their unit."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.tables.names import words
from rendezvous_planner.formats.tables.numbers import number_and_unit, numbers, tidy
from rendezvous_planner.formats.tracks.fixes import Reading
from rendezvous_planner.world.settings.tracks import AngleUnit
from rendezvous_planner.world.vectors import Array

_PART = r"(\d{1,12}(?:\.\d*)?)"
_SECONDS = rf"(?<![\d.]) ?{_PART} ?(?:\"|''|\u2032\u2032|\u201d)?"
_MINUTES = rf"(?<![\d.]) ?{_PART} ?['\u2032\u2019:M]?"
_ANGLE = re.compile(
    rf"([A-Z]?) ?([-+]?) ?{_PART} ?(?:°|DEG(?:REES)?|D|:)?(?:{_MINUTES}(?:{_SECONDS})?)? ?([A-Z]?)"
)
_DEGREES_PER_UNIT = {
    "degrees": 1.0,
    "e5": 1e-5,
    "e6": 1e-6,
    "e7": 1e-7,
    "semicircles": 180 / 2**31,
    "radians": 180 / math.pi,
}
_UNIT_WORDS: dict[str, AngleUnit] = {
    "rad": "radians",
    "radians": "radians",
    "semicircles": "semicircles",
    "microdegrees": "e6",
    "e 5": "e5",
    "e 6": "e6",
    "e 7": "e7",
    "ddmm": "ddmm",
    "nmea": "ddmm",
}


def angles(cells: Sequence[str], hemispheres: str) -> Array:
    """Takes `-87.65`, `87,65 W` and `W 87° 39' 0"`. `hemispheres` is NS or EW."""
    return numbers(cells, partial(_angle, hemispheres=hemispheres))


def _angle(cell: str, hemispheres: str) -> float:
    match = _ANGLE.fullmatch(tidy(cell).upper().replace(",", "."))
    if not match:
        value, unit = number_and_unit(cell)
        return math.nan if unit else value
    before, sign, degrees, minutes, seconds, after = match.groups("0")
    letter = before + after
    if letter not in ("", *hemispheres) or float(minutes) >= 60 or float(seconds) > 60:
        return math.nan
    size = float(degrees) + float(minutes) / 60 + float(seconds) / 3600
    return -size if sign == "-" or letter == hemispheres[1] else size


@np.errstate(invalid="ignore")  # NumPy 1.21 warns of NaN here.
def from_degrees_and_minutes(ddmm: Array) -> Array:
    degrees, minutes = np.divmod(np.abs(ddmm), 100)
    return np.where(minutes <= 60, np.sign(ddmm) * (degrees + minutes / 60), np.nan)


def in_degrees(lat: Array, lon: Array, lat_name: str, reading: Reading) -> tuple[Array, Array]:
    name = f" {' '.join(words(lat_name))} "
    named = (unit for word, unit in _UNIT_WORDS.items() if f" {word} " in name)
    unit = reading.settings.angle_unit or next(named, None) or _evident_unit(lat, lon, reading)
    reading.how["angle_unit"] = unit
    if unit == "ddmm":
        return from_degrees_and_minutes(lat), from_degrees_and_minutes(lon)
    return lat * _DEGREES_PER_UNIT[unit], lon * _DEGREES_PER_UNIT[unit]


def _evident_unit(lat: Array, lon: Array, reading: Reading) -> AngleUnit:
    known = np.isfinite(lat + lon) & ((lat != 0) | (lon != 0))
    if not known.any():
        return "degrees"
    sizes = np.abs([lat[known], lon[known]])
    lat_size, lon_size = np.median(sizes, axis=1)
    if lat_size <= 90 and lon_size <= 360:
        if sizes.size >= 20 and not (sizes % 1).any():
            cause = "positions are whole degrees: they were rounded, or go on in other columns"
            raise InputError(reading.path, cause)
        return "degrees"
    example = f"latitude {lat[known][0]:.12g}, longitude {lon[known][0]:.12g}"
    if lat_size <= 180 and lon_size <= 90:
        cause = f"{example} look swapped, so name both lon_column and lat_column"
        raise reading.ambiguous(cause, "lat_column", "NAME")
    if lat_size <= 9000 and lon_size <= 18000 and np.mean(sizes % 100 < 60) > 0.99:
        return "ddmm"
    cause = f"{example} are not degrees; the units known are e5, e6, e7, semicircles and ddmm"
    raise reading.ambiguous(cause, "angle_unit", "e7" if lat_size > 9e7 else "UNIT")
