"""The same drive, in tables from many devices and spreadsheets."""

import math
from datetime import timedelta, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.track_files import (
    DRIVE,
    START,
    assert_is_the_drive,
    ddmm,
    epoch_s,
    plain_row,
    read,
    table,
)

from rendezvous_planner.errors import InputError


def elapsed_s(time):
    return (time - START).total_seconds()


def dms(angle):
    minutes, seconds = divmod(abs(angle) * 3600, 60)
    return f"{minutes // 60:.0f}°{minutes % 60:.0f}'{seconds:.4f}\""


def in_zone(time, hours):
    return time.replace(tzinfo=timezone.utc).astimezone(timezone(timedelta(hours=hours)))


TIMES = {
    "ISO": lambda t: t.isoformat(),
    "ISO with nanoseconds": lambda t: f"{t.isoformat()}.000000000Z",
    "ISO without marks": lambda t: f"{t:%Y%m%dT%H%M%SZ}",
    "a zone that changes": lambda t: in_zone(t, 1 + (t > START)).isoformat(),
    "a named zone that changes": lambda t: (
        f"{in_zone(t, 1 + (t > START)):%Y-%m-%d %H:%M:%S} {'CEST' if t > START else 'CET'}"
    ),
    "American": lambda t: f"{t.month}/{t.day}/{t.year} {t:%I:%M:%S %p}",
    "German": lambda t: f"{t:%d.%m.%y %H:%M:%S}",
    "Finnish": lambda t: f"{t:%d.%m.%Y %H.%M.%S}",
    "a month by name": lambda t: f"{t:%d-%b-%Y %H:%M:%S}.000",
    "ctime": lambda t: t.ctime(),
    "Java": lambda t: f"{t:%a %b %d %H:%M:%S} GMT+01:00 {t:%Y}",
    "JavaScript": lambda t: f"{t:%a %b %d %Y %H:%M:%S} GMT-0500 (Central Daylight Time)",
    "Exif": lambda t: f"{t:%Y:%m:%d %H:%M:%S}Z",
    "a file's name": lambda t: f"{t:%Y-%m-%d_%H-%M-%S}",
    "milliseconds after a colon": lambda t: f"{t:%Y-%m-%d %H:%M:%S}:000",
    "fourteen digits": lambda t: f"{t:%Y%m%d%H%M%S}",
    "the time of day": lambda t: f"{t:%H:%M:%S}",
    "full-width digits": lambda t: f"{t:%H:%M:%S}".replace("2", "\uff12"),
    "hhmmss": lambda t: f"{t:%H%M%S}.00",
    "hhmmsscc": lambda t: f"{t:%H%M%S}00",
    "minutes and seconds": lambda t: f"{t:%M:%S}.0",
    "seconds of the day": lambda t: str(epoch_s(t) % 86400),
    "epoch s": lambda t: str(epoch_s(t)),
    "epoch ms": lambda t: f"{epoch_s(t)}000",
    "epoch us": lambda t: f"{epoch_s(t)}000000",
    "epoch ns": lambda t: f"{epoch_s(t)}000000000",
    "elapsed s": lambda t: str(elapsed_s(t)),
    "elapsed s with the unit": lambda t: f"{elapsed_s(t)} s",
    "elapsed ms": lambda t: str(1000 * elapsed_s(t)),
    "us since boot that look like an epoch": lambda t: f"{1.5e9 + 1e6 * elapsed_s(t):.0f}",
    "spreadsheet days": lambda t: f"{25569 + epoch_s(t) / 86400:.10f}",
}

LAYOUTS = {
    "GPSBabel": (
        "No,Latitude,Longitude,Name,FIX,Date,Time",
        lambda t, a, o: f'1,{a},{o},"a, b","3d",{t:%Y/%m/%d,%H:%M:%S}',
    ),
    "a logger with hemisphere columns": (
        "INDEX,RCR,DATE,TIME,VALID,LATITUDE,N/S,LONGITUDE,E/W,HEIGHT,",
        lambda t, a, o: f"1,S,{t:%Y/%m/%d,%H:%M:%S}.000,SPS,{-a},S,{-o},W,3 m,",
    ),
    "a logger with letters in its cells": (
        "INDEX,TAG,DATE,TIME,LATITUDE N/S,LONGITUDE E/W",
        lambda t, a, o: f"1\0\0,T,{t:%y%m%d,%H%M%S},{-a}S,0{-o}W",
    ),
    "NMEA's fields": (
        "utc,lat,lat_dir,lon,lon_dir",
        lambda t, a, o: f"{t:%H%M%S},{ddmm(a)},S,{ddmm(o)},W",
    ),
    "hemispheres in the names": (
        "t [min],Lat (°S),Lon (°W)",
        lambda t, a, o: f"{elapsed_s(t) / 60},{-a},{-o}",
    ),
    "degrees, minutes and seconds": (
        "time\tlat\tlon",
        lambda t, a, o: f"{t}\t{dms(a)}S\tW {dms(o)}",
    ),
    "a German spreadsheet": (
        "sep=;\nFahrtenbuch;;;\nDatum;Uhrzeit;Breitengrad;Längengrad\n;;°;°",
        lambda t, a, o: f"{t:%d.%m.%Y} 00:00;{t:%H:%M:%S};" + f"{a};{o}".replace(".", ","),
    ),
    "quoted decimal commas": (
        "time,lat,lon",
        lambda t, a, o: f"{t}," + f'"{a}"|"{o}"'.replace(".", ",").replace("|", ","),
    ),
    "notes that look like a header": (
        "Latitude and longitude,in degrees\nStart lat,-33.4,Start lon,-70.6\n\ntime,lat,lon",
        plain_row,
    ),
    "a phone's sensor log": (
        "loggingTime(txt),locationTimestamp_since1970(s),locationLatitude(WGS84),"
        "locationLongitude(WGS84),accel_lat",
        lambda t, a, o: f"{t + timedelta(seconds=t.second % 2 / 2)},{epoch_s(t)},{a},{o},0.1",
    ),
    "Android's GNSS log": (
        "# Raw,utcTimeMillis,Svid\n# Fix,Provider,LatitudeDegrees,LongitudeDegrees,UnixTimeMillis"
        "\n# Status,UnixTimeMillis\n#",
        lambda t, a, o: f"Raw,1,2\nFix,GPS,{a},{o},{epoch_s(t)}000\nNMEA,$GPGSA,A,3,1",
    ),
    "a fleet export": (
        "Vehicle ID,Server time,GPS time,Address,Lat,Lng,Home lat,Home lng",
        lambda t, a, o: f'7,{START + (t - START) * 2},{t},"1 Main St,\nSantiago",{a},{o},1.5,2.5',
    ),
    "rostopic echo -p": (
        "%time,field.header.stamp,field.status.status,field.latitude,field.longitude",
        lambda t, a, o: f"{epoch_s(t)}{t.second:02}0000000,{epoch_s(t)}000000000,0,{a},{o}",
    ),
    "ros2 topic echo --csv": (
        "",
        lambda t, a, o: f"{epoch_s(t)},500,gps,0,1,{a},{o},5.0,{'0.0,' * 9}0",
    ),
    "seconds and nanoseconds": (
        "header.stamp.sec,header.stamp.nanosec,latitude,longitude",
        lambda t, a, o: f"{epoch_s(t) - t.second % 2},{t.second % 2 * 999999999},{a},{o}",
    ),
    "a column for each part of the time": (
        "year month day hour minute second lat lon",
        lambda t, a, o: f"{t:%Y  %m %d %H %M %S} {a}   {o}",
    ),
    "a date beside elapsed time": (
        "date,time_s,lat,lon",
        lambda t, a, o: f"{t.date()},{elapsed_s(t)},{a},{o}",
    ),
    "one cell for the position": ("when,Location", lambda t, a, o: f'{t},"{a}, {o}"'),
    "a name that gives the wrong unit": (
        "time_s,lat,lon",
        lambda t, a, o: f"{epoch_s(t)}000,{a},{o}",
    ),
    "an odometer named Trip": (
        "time,lat,lon,Trip",
        lambda t, a, o: f"{t},{a},{o},{elapsed_s(t) / 100:.1f}",
    ),
    "an OBD app": (
        "GPS Time, Device Time, Longitude, Latitude,GPS Speed (Meters/second)",
        lambda t, a, o: (
            f"{t:%a %b %d %H:%M:%S} CDT {t:%Y},{t:%d-%b-%Y %H:%M:%S}.{t.second},{o},{a},-"
        ),
    ),
    "WKT": ("time|geometry", lambda t, a, o: f"{t}|POINT ({o} {a})"),
    "whole numbers": (
        "timestampMs,latitudeE7,longitudeE7",
        lambda t, a, o: f"{epoch_s(t)}000,{a * 1e7:.0f},{o * 1e7:.0f}",
    ),
    "radians": (
        "t,lat_rad,lon_rad",
        lambda t, a, o: f"{t},{math.radians(a)},{math.radians(o)}",
    ),
    "longitudes from 0 to 360": ("time,lat,lon", lambda t, a, o: f"{t},{a},{o + 360}"),
}

# The table, what the message must say, and the settings that settle it.
AMBIGUOUS = {
    "no header": (
        table("", lambda t, a, o: f"{o},{a},{t}"),
        "no header",
        {"lat_column": "2", "lon_column": "1", "time_column": "3"},
    ),
    "unknown names": (
        table("time,p,q", plain_row),
        "among time, p, q",
        {"lat_column": "P", "lon_column": "q"},
    ),
    "two latitudes": (
        table("time,lat_a,lon,lat_b", lambda t, a, o: f"{t},{a + 1},{o},{a}"),
        "both fit",
        {"lat_column": "lat_b"},
    ),
    "no known time": (
        table("n,lat,lon", lambda t, a, o: f"{elapsed_s(t)},{a},{o}"),
        "no column of times",
        {"time_column": "n"},
    ),
    "scaled angles": (
        table("time,lat,lon", lambda t, a, o: f"{t},{a * 1e7:.0f},{o * 1e7:.0f}"),
        "not degrees",
        {"angle_unit": "e7"},
    ),
    "minutes": (
        table("time,lat,lon", lambda t, a, o: f"{elapsed_s(t) / 60},{a},{o}"),
        "not evident",
        {"time_unit": "min"},
    ),
    "two parts to the time": (
        table("time,lat,lon", lambda t, a, o: f"{t:%M:%S},{a},{o}"),
        "minutes and seconds, or hours and minutes",
        {"time_format": "%M:%S"},
    ),
    "two vehicles": (
        table("time,lat,lon,vehicle", lambda t, a, o: f"{t},{a},{o},van\n{t},{a},{o + 1},bus"),
        "van, bus",
        {"vehicle": "van"},
    ),
    "two vehicles under an unknown name": (
        table("time,lat,lon,who", lambda t, a, o: f"{t},{a},{o},1\n{t},{a},{o + 1},2"),
        '"who" has several drives: 1, 2',
        {"vehicle": "1"},
    ),
    "two vehicles that look like a measurement": (
        table("time,lat,lon,who", lambda t, a, o: f"{t},{a},{o},1.1\n{t},{a},{o + 1},1.2"),
        "several vehicles",
        {"vehicle_column": "who", "vehicle": "1.1"},
    ),
}


@pytest.mark.parametrize("spelling", TIMES)
def test_each_spelling_of_time_gives_the_same_drive(tmp_path, spelling):
    text = table("time,lat,lon", lambda t, a, o: f"{TIMES[spelling](t)},{a},{o}")
    assert_is_the_drive(read(tmp_path, text))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_drive(tmp_path, layout):
    track = read(tmp_path, table(*LAYOUTS[layout]))
    assert_is_the_drive(track)
    assert not track.dropped


@pytest.mark.parametrize("case", AMBIGUOUS)
def test_what_is_ambiguous_names_the_setting_that_settles_it(tmp_path, case):
    text, cause, settings = AMBIGUOUS[case]
    key = next(iter(settings))
    with pytest.raises(InputError, match=f"{cause}.*--read {key}=.*tracks: {{{key}: "):
        read(tmp_path, text)
    assert_is_the_drive(read(tmp_path, text, **settings))


@given(
    spelling=st.sampled_from(sorted(TIMES)),
    order=st.permutations(range(4)),
    separator=st.sampled_from(",;\t|"),
    quote=st.sampled_from(["", '"']),
    decimal_comma=st.booleans(),
    title=st.sampled_from(["", "Trip 12\n\n", "# exported 2024-04-02\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_any_mix_of_ways_to_save_gives_the_same_drive(
    tmp_path_factory, spelling, order, separator, quote, decimal_comma, title, encoding, end
):
    mark = "," if decimal_comma and (quote or separator != ",") else "."
    rows = [("Time", "Latitude (°)", "LONG", "note")]
    rows += [(TIMES[spelling](t), *(str(x).replace(".", mark) for x in p), "é") for t, *p in DRIVE]
    lines = (separator.join(f"{quote}{row[i]}{quote}" for i in order) for row in rows)
    text = (title + "\n".join(lines)).replace("\n", end)
    saved = (text.replace("\uff12", "2") if encoding == "cp1252" else text).encode(encoding)
    assert_is_the_drive(read(tmp_path_factory.getbasetemp(), saved))


def test_the_order_of_day_and_month_is_asked_for_only_where_it_matters(tmp_path):
    def drive_to(date):
        return f"time,lat,lon\n01/02/2024 23:59:58,1,1\n{date} 00:00:01,1,1.0001"

    assert read(tmp_path, drive_to("02/02/2024")).duration_s == 3
    assert read(tmp_path, drive_to("01/03/2024")).duration_s == 3
    with pytest.raises(InputError, match="--read date_order="):
        read(tmp_path, drive_to("03/02/2024"))
    assert read(tmp_path, drive_to("03/02/2024"), date_order="dmy").duration_s == 86_403


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        ("time,lat,lon", lambda t, a, o: f"{t},{a},{o}".replace(".", ","), "decimal marks"),
        ("time,lat,lon", lambda t, a, o: f"{t},{o - 50},{a}", "swapped"),
        ("time,lat,lon", lambda t, a, o: f"{t:%m/%d/%Y %H:%M},{a},{o}", "cut off the seconds"),
        ("time,lat,lon", lambda t, a, o: f"{epoch_s(t):.5E},{a},{o}", "cut off the seconds"),
        ("time;lat;lon", lambda t, a, o: f"{t};{a * 1e7:,.0f};{o * 1e7:,.0f}", "not degrees"),
        ("t,lat_deg,lat_min,lon_deg", lambda t, a, o: f"{t},33,27.1,70", "whole degrees"),
        ("time,lat,lon", lambda t, a, o: f"{t},{a}E,{o}N", "line 2: .* is not a latitude"),
        ("time,lat,lon", lambda t, a, o: f"no. {t.second},{a},{o}", "line 2: .* as a time"),
    ],
)
def test_a_table_that_was_mangled_is_refused_with_the_cause(tmp_path, header, row, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, table(header, row))
