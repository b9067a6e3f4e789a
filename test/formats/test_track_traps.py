"""Files that invite a wrong reading: each gives the right drive, or says what is wrong."""

import bz2
import gzip
import json
from datetime import timedelta

import pytest
from support.north_drive import (
    BEGAN,
    as_csv,
    as_gpx,
    assert_drives_north,
    north,
    rows,
    sentences,
)
from support.track_files import epoch_s, read

from rendezvous_planner.errors import InputError

RMC = "GNRMC,{t:%H%M%S}.00,A,{place},19.4,0.0,170326,,,{mode}"
GLL = "GNGLL,{place},{t:%H%M%S}.00,A,{mode}"
RTKLIB = (
    "% program   : X\n% obs start : 2026/03/17 09:00:00.0 GPST (week2410 205200.0s)\n"
    "% (lat/lon/height=WGS84/ellipsoidal,Q=1:fix,2:float,5:single,ns=# of satellites)\n"
    "%  GPST          latitude(deg) longitude(deg)  height(m)   Q  ns"
)
UBX = b"\xb5\x62\x01\x07" + bytes([0, 1, 2] * 30)
OUTAGE = range(20, 30)

WHOLE = {
    "date and time under one name": rows(RTKLIB, "{t:%Y/%m/%d %T}.000  {lat}  {lon}  300.0  1  9"),
    "week and seconds under one name": rows(
        RTKLIB, lambda s: f"2410 {205218 + s}.000  {{lat}}  {{lon}}  300.0  1  9"
    ),
    "the same with commas, into a new week": rows(
        "%  GPST , latitude(deg),longitude(deg)",
        lambda s: "{},{}.0,{{lat}},{{lon}}".format(*divmod(2411 * 604800 - 30 + s, 604800)),
    ),
    "under the name of a zone": rows("% JST lat lon Q", "{t:%Y/%m/%d %T}.000 {lat} {lon} 1"),
    "a space in the time": rows("time lat lon", "{t} {lat} {lon}"),
    "several, in a later column": rows("n time lat lon", "{s} {t:%d %b %Y %r} UTC {lat} {lon}"),
    "the time of upload first": rows(
        "created_at,recorded_at,lat,lng",
        lambda s: f"{BEGAN + timedelta(seconds=s // 10 * 10 + 11 + s / 100)},{{t}},{{lat}},{{lon}}",
    ),
    "the time of the fix under an unknown name": rows(
        "server_time,taken,lat,lng",
        lambda s: f"{BEGAN + timedelta(seconds=s // 10 * 10 + 11 + s / 100)},{{t}},{{lat}},{{lon}}",
    ),
    "a status that tells of events": rows(
        "time,lat,lon,status", lambda s: "{t},{lat},{lon}," + ("None" if s % 20 else "Braking")
    ),
    "a status that tells of jobs": rows(
        "time,lat,lon,status", lambda s: f"{{t}},{{lat}},{{lon}},{1 + s // 25}"
    ),
    **{
        f"{name} of {rare} and {usual}, with every satellite in view": rows(
            f"time,lat,lon,{name},sats",
            lambda s, kinds=(usual, rare): f"{{t}},{{lat}},{{lon}},{kinds[s % 20 == 0]},9",
        )
        for name, usual, rare in [("status", "None", "Braking"), ("status", 1, 3), ("mode", 0, 3)]
    },
    **{
        f"a {name} that is no fix's": rows(
            f"time,lat,lon,{name}", lambda s, low=low: f"{{t}},{{lat}},{{lon}},{low + s // 25}"
        )
        for name, low in [("mode", -1), ("gps_mode", 0)]
    },
    "an accuracy in millimetres": rows(
        "time,lat,lon,hAcc", lambda s: f"{{t}},{{lat}},{{lon}},{500 if s in OUTAGE else 14}"
    ),
    "the ids of one car's messages": rows(
        "time,lat,lon,id", lambda s: f"{{t}},{{lat}},{{lon}},{s % 2}"
    ),
    "GGA's qualities": rows(
        "time,lat,lon,fix_type", lambda s: f"{{t}},{{lat}},{{lon}},{'145'[s // 25]}"
    ),
    "cells padded with zeros": rows(
        "INDEX,TAG,DATE,TIME,LATITUDE N/S,LONGITUDE E/W,VOX",
        "{s}\0\0\0\0,T,{t:%y%m%d,%H%M%S},{lat}N,00{lon}E," + "\0" * 45,
    ),
    "NMEA among UBX, in gzip": gzip.compress(
        UBX.join(f"{each}\r\n".encode() for each in sentences(RMC))
    ),
    "NMEA under an unused header": "# Fix,Provider,LatitudeDegrees,LongitudeDegrees,TimeMillis\n"
    + "".join(f"NMEA,{each},1773738000000\n" for each in sentences(RMC)),
    "X and Y": rows("X,Y,time", "{lon},{lat},{t}"),
    "POINT_X and POINT_Y": rows("FID,POINT_Y,POINT_X,time", "{s},{lat},{lon},{t}"),
    "timestamps": rows("timestamps,lat,lon", "{epoch}.0,{lat},{lon}"),
    "a name from the end of the vocabulary": rows("时间,纬度,经度", "{epoch},{lat},{lon}"),
    "reports in order of arrival": rows(
        "received,time,lat,lon,speed_mps,course_deg,accuracy_m",
        "2026-03-17T09:02:00Z,{t:%FT%T}Z,{lat},{lon},,,",
        north([1, 0, *range(2, 20), *range(40, 61), 50, *range(20, 40)]),
    ),
}


@pytest.mark.parametrize("case", WHOLE)
def test_every_fix_is_read_and_nothing_is_warned_of(tmp_path, case):
    track = read(tmp_path, WHOLE[case])
    assert_drives_north(track)
    assert not track.warnings


def test_the_drive_begins_at_its_first_fix_by_the_files_own_clock(tmp_path):
    assert read(tmp_path, WHOLE["reports in order of arrival"]).began_s == epoch_s(BEGAN)
    assert read(tmp_path, LOSSY["a clock since boot"][0]).began_s == epoch_s(BEGAN) + 15


def marked(name, good, bad, seconds, place="{lat},{lon}"):
    def row(s):
        return f"{{t}},{place},{bad}" if s in seconds else f"{{t}},{{lat}},{{lon}},{good}"

    return rows(f"time,lat,lon,{name}", row), seconds


def clock(unset):
    return rows("time,lat,lon", lambda s: (unset if s < 15 else "{epoch}") + ",{lat},{lon}")


MASTS = (8, 30, 31, 47)
STRAYED = [(t, lat, lon + 0.001 * (s in MASTS)) for s, (t, lat, lon) in enumerate(north())]
NO_FIX, NETWORK = "receiver had no fix", "position from the network, not from satellites"
COARSE = "accuracy far worse than the rest"

# The file, the seconds that must go, and why.
LOSSY = {
    "status 1 before lock": (
        *marked("Status,NSats", "3,9", "1,0", range(15), "46.199,9.3"),
        NO_FIX,
    ),
    "status 1 with two satellites": (*marked("Status,NSats", "3,9", "1,2", range(15)), NO_FIX),
    "no satellites": (*marked("satellites", 9, 0, OUTAGE), NO_FIX),
    "fix_type 1": (*marked("fix_type", 3, 1, OUTAGE, "46.20171,9.3"), NO_FIX),
    "fix_type 1 beside RTK": (*marked("fix_type", 6, 1, OUTAGE, "46.20171,9.3"), NO_FIX),
    "gpsd's mode": (*marked("gps_mode", 3, 1, OUTAGE), NO_FIX),
    "a flag": (*marked("gnssFixOK", 1, 0, OUTAGE), NO_FIX),
    "an enum's name": (*marked("fix_type", "TYPE_3D_FIX", "TYPE_NO_FIX", OUTAGE), NO_FIX),
    "RMC in mode N": ("\n".join(sentences(RMC, OUTAGE)), OUTAGE, NO_FIX),
    "GLL in mode N": ("\n".join(sentences(GLL, OUTAGE)), OUTAGE, NO_FIX),
    "a provider": (*marked("provider", "gps", "network", MASTS, "{lat},9.301"), NETWORK),
    "a source": (*marked("source", "fused", "cell", MASTS, "{lat},9.301"), NETWORK),
    "GPX's <src>": (
        as_gpx(STRAYED, lambda s: f"<src>{'network' if s in MASTS else 'gps'}</src><fix>3d</fix>"),
        MASTS,
        NETWORK,
    ),
    **{
        name: (*marked(name, 4, 900, MASTS, "{lat},9.301"), COARSE)
        for name in ("horizontalAccuracy", "HORIZONTALACCURACY", "acc", "hAcc(m)", "eph")
    },
    "mostly coarse": (*marked("accuracy", 4, 900, range(10, 60), "46.21,9.31"), COARSE),
    "nothing but the motion": (*marked("n", 1, 1, (8, 10, 47), "{lat},9.302"), "impossible jump"),
    "a clock since boot": (clock("{s}"), range(15), "clock not yet set"),
    "a clock from 2080": (clock("34717248{s:02}"), range(15), "clock not yet set"),
    "a clock from 2000": (clock("9466848{s:02}"), range(15), "clock not yet set"),
}


@pytest.mark.parametrize("case", LOSSY)
def test_what_is_not_the_cars_position_is_dropped_and_counted(tmp_path, case):
    text, lost, reason = LOSSY[case]
    track = read(tmp_path, text)
    assert_drives_north(track, [s for s in range(61) if s not in lost])
    assert (track.dropped, track.warnings) == ({reason: len(lost)}, ())


def two_cars(name, period_s, apart_deg, in_turns=True):
    ours, theirs = (range(first, 21 * period_s, period_s) for first in (0, period_s // 2))
    drive = north(ours) + north(theirs, lon=9.3 + apart_deg)
    return rows(
        f"time,lat,lon,gear,{name}",
        lambda s: f"{{t}},{{lat}},{{lon}},{s % 5},{'bo' if s % period_s else 'ana'}",
        sorted(drive) if in_turns else drive,
    )


@pytest.mark.parametrize("in_turns", [True, False])
@pytest.mark.parametrize(
    ("name", "period_s", "apart_deg"),
    [
        ("driver", 30, 0.02),
        *((n, 2, 0.0015) for n in ("track_id", "id", "user", "name", "session")),
    ],
)
def test_the_column_that_tells_two_cars_apart_is_found_under_any_name(
    tmp_path, name, period_s, apart_deg, in_turns
):
    text = two_cars(name, period_s, apart_deg, in_turns)
    with pytest.raises(InputError, match=f'"{name}" has several drives: ana, bo.*vehicle=ana'):
        read(tmp_path, text)
    assert_drives_north(read(tmp_path, text, vehicle="ana"), range(0, 21 * period_s, period_s))


@pytest.mark.parametrize(
    ("period_s", "run", "behind_deg", "beside_deg"),
    [(1, 1, 0.0003, 0), (150, 1, 0, 0.02), (30, 10, 0, 0.02)],
    ids=["in convoy", "seldom heard", "in batches"],
)
def test_users_that_take_turns_need_no_wide_zigzag(tmp_path, period_s, run, behind_deg, beside_deg):
    def user(s):
        return s // period_s // run % 2

    seconds = range(0, 60 * period_s, period_s)
    drive = [
        (t, lat - behind_deg * user(s), lon + beside_deg * user(s))
        for s, (t, lat, lon) in zip(seconds, north(seconds), strict=True)
    ]
    text = rows("user,time,lat,lon", lambda s: f"{'ab'[user(s)]},{{t}},{{lat}},{{lon}}", drive)
    with pytest.raises(InputError, match='"user" has several drives: a, b'):
        read(tmp_path, text)
    track = read(tmp_path, text, vehicle="a")
    assert track.time_s.tolist() == [s for s in seconds if not user(s)]
    assert set(track.lon_deg) == {9.3}


def test_a_drive_that_is_written_newest_first_keeps_the_clock_that_was_set(tmp_path):
    def row(s):
        return ("{s}" if s < 40 else "{epoch}") + ",{lat},{lon}"

    assert_drives_north(read(tmp_path, rows("time,lat,lon", row, north()[::-1])), range(40, 61))


def test_two_cars_that_nothing_tells_apart_are_never_one_drive_in_silence(tmp_path):
    def mixed(period_s, lon):
        times_s = range(0, 40 * period_s, period_s)
        return as_gpx(sorted(north(times_s[::2]) + north(times_s[1::2], lon)))

    with pytest.raises(InputError, match="mixes several vehicles"):
        read(tmp_path, mixed(1, 9.3015))
    assert "mixed several vehicles" in read(tmp_path, mixed(60, 9.33)).warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        marked("n", 1, 1, OUTAGE, "46.20171,9.3")[0],
        rows("time_s,lat,lon", lambda s: f"{s // 10 * 10 + s / 100},{{lat}},{{lon}}"),
        as_csv(north(pace=10)),
    ],
    ids=["a frozen position", "times in bursts", "360 km/h"],
)
def test_steps_that_no_car_could_drive_are_warned_of(tmp_path, text):
    assert "no car could have driven" in read(tmp_path, text).warnings[0]


def test_a_fast_car_that_brakes_hard_and_turns_back_is_believed(tmp_path):
    metres = [40 * s - 4 * s * s if s < 5 else 100 - 1.5 * (s - 5) ** 2 for s in range(20)]
    track = read(
        tmp_path,
        rows("t,lat,lon", lambda s: f"{s},{46 + metres[s] / 111_151},9.3", north(range(20))),
    )
    assert (len(track), track.warnings) == (20, ())


def test_cells_that_no_name_explains_are_warned_of(tmp_path):
    track = read(tmp_path, rows("time lat lon", "{epoch} {lat} {lon} 300.5"))
    assert_drives_north(track)
    assert "4 cells under 3 names" in track.warnings[0]


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        ("time name lat lon", "{epoch} van 7 {lat} {lon}", "the columns are shifted"),
        ("time,lat,lon", "{s},{t},{lat},{lon}", "if the first column numbers the rows"),
    ],
)
def test_cells_that_shift_the_position_are_refused(tmp_path, header, row, cause):
    with pytest.raises(InputError, match=f"line 2: has . cells under . names; {cause}"):
        read(tmp_path, rows(header, row))


def test_x_and_y_in_metres_are_not_taken_for_degrees(tmp_path):
    with pytest.raises(InputError, match="no column of degrees"):
        read(tmp_path, rows("time,x,y", "{t},523146.0,51163{s:02}.0"))


@pytest.mark.parametrize("write", [as_gpx, as_csv])
def test_an_archive_that_is_cut_short_is_read_up_to_there(tmp_path, write):
    text = write(north(range(601))).encode()
    packed = gzip.compress(text)
    assert len(read(tmp_path, packed[:-8])) == 601
    for cut in (packed[:-8], packed[:1000], packed[:1507], bz2.compress(text)[:-4]):
        track = read(tmp_path, cut)
        assert_drives_north(track, range(len(track)))
        assert track.warnings == ("the file is cut short, and read up to there",)


@pytest.mark.parametrize(
    "text",
    [
        rows("", '{t:%FT%T}Z\t*   \t{{"_type":"location","lat":{lat},"lon":{lon},"tst":{epoch}}}'),
        rows("", '{{"lat":{lat},"lon":{lon},"time":{epoch}}}'),
        json.dumps({"locations": [{"latitudeE7": 462000000, "longitudeE7": 93000000}]}, indent=1),
    ],
    ids=["behind a stamp", "in lines", "a timeline"],
)
def test_json_is_refused_as_json(tmp_path, text):
    with pytest.raises(InputError, match="is JSON"):
        read(tmp_path, text)


@pytest.mark.parametrize("element", ["<trk/>", "<wpt/>"])
def test_a_flood_of_empty_elements_is_refused_before_its_end_is_reached(tmp_path, element):
    with pytest.raises(InputError, match="has no track points"):
        read(tmp_path, "<gpx>" + element * 600_000 + "</not-even-xml>")
