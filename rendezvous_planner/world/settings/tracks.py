"""Settings that settle what is ambiguous in a track file."""

from typing import Annotated, Literal

from pydantic import ConfigDict, Field

from rendezvous_planner.world.settings.base import Section

Text = Annotated[str, Field(min_length=1, max_length=200)]
TimeUnit = Literal["s", "ms", "us", "ns", "min", "h", "days", "hhmmss", "hhmmsscc", "hhmmssmmm"]
AngleUnit = Literal["degrees", "ddmm", "e5", "e6", "e7", "semicircles", "radians"]
DateOrder = Literal["dmy", "mdy", "ymd"]


class TrackSettings(Section):
    """Each is worked out from the file unless it is set."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    encoding: Text | None = None
    """The text encoding, where the file does not mark it, such as `cp1251` or `shift_jis`."""
    separator: Literal["comma", "semicolon", "tab", "pipe", "space"] | None = None
    """What separates a table's cells."""
    lat_column: Text | None = None
    """The column of latitudes: its name, or its number from 1."""
    lon_column: Text | None = None
    """The column of longitudes: its name, or its number from 1."""
    time_column: Text | None = None
    """The column of times: its name, or its number from 1."""
    date_column: Text | None = None
    """The column of dates, where they stand apart from the times."""
    vehicle_column: Text | None = None
    """The column that tells vehicles or trips apart."""
    vehicle: Text | None = None
    """Which one to read, of the vehicles or trips in a table."""
    angle_unit: AngleUnit | None = None
    """The unit of latitude and longitude: `ddmm` is NMEA's, `e7` is degrees times 10⁷."""
    time_unit: TimeUnit | None = None
    """The unit of times that are plain numbers: `days` is a spreadsheet's."""
    time_format: Text | None = None
    """A `strptime` pattern for times that are not understood otherwise, such as `%M:%S`."""
    date_order: DateOrder | None = None
    """The order of day, month and year in a date such as 01/02/03."""
    gpx_track: Text | None = None
    """Which track of a GPX file to read: its name, or its number from 1."""
    topic: Text | None = None
    """Which NavSatFix or GPSFix topic of a bag to read."""
    checksums: bool = True
    """Drop NMEA sentences whose checksum is wrong."""


def how_to_set(key: str, value: str) -> str:
    """Both spellings of a setting, for the end of a message."""
    return f"use --read {key}={value}, or `tracks: {{{key}: {value}}}` in the mission file"
