"""GPX and NMEA, folders of tracks, and the command."""

import gzip
import json
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.track_files import (
    DRIVE,
    assert_is_the_drive,
    ddmm,
    gga,
    gpx,
    gpx_points,
    gpx_track,
    plain_row,
    read,
    rmc,
    sentence,
    table,
)
from typer.testing import CliRunner

from rendezvous_planner.cli.main import build_app
from rendezvous_planner.cli.track_options import track_settings
from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.tracks import read_track, track_paths
from rendezvous_planner.world.settings.tracks import TrackSettings

CSV = table("time,lat,lon", plain_row)
GPX = gpx(gpx_track())
NMEA = table("", lambda *fix: f"{gga(*fix)}\n{rmc(*fix)}")

FORMS = {
    "GPX": GPX,
    "GPX in UTF-16 that says otherwise": GPX.replace("?>", ' encoding="UTF-8"?>').encode("utf-16"),
    "GPX after a blank line": "\n" + GPX,
    "GPX in gzip": gzip.compress(GPX.encode()),
    "GPX with tracks out of order": gpx(gpx_track(DRIVE[35:]) + gpx_track(DRIVE[:35])),
    "GPX with segments": GPX.replace("</trkpt>", "</trkpt></trkseg><trkseg>", 5),
    "GPX with waypoints too": gpx(gpx_points(DRIVE[3:9], "wpt") + gpx_track()),
    "GPX with only waypoints": gpx(gpx_points(tag="wpt")),
    "GPX with extensions": GPX.replace(
        "</trkpt>", "<extensions><x:time>1</x:time></extensions></trkpt>"
    ),
    "GPX that was never closed": GPX[: GPX.index("</trkseg>")] + '<trkpt lat="1',
    "GGA and RMC": NMEA,
    "GGA alone": table("", lambda *fix: gga(*fix, talker="GN")),
    "RMC alone": table("", lambda *fix: rmc(*fix, talker="BD")),
    "GLL": table("", lambda t, a, o: sentence(f"GLGLL,{ddmm(a)},S,{ddmm(o)},W,{t:%H%M%S},A")),
    "a dash cam's prefix": table("", lambda *fix: f"[1711929560000]{rmc(*fix)}\n$PGRMC,A,,1*00"),
    "no checksums": table("", lambda *fix: rmc(*fix)[:-3]),
    "binary messages in between": table("", lambda *fix: f"\xb5b\1\7\3\0\2\1\4{rmc(*fix)}"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_drive(tmp_path, form):
    track = read(tmp_path, FORMS[form])
    assert_is_the_drive(track)
    assert not track.dropped


def test_gpx_tracks_that_overlap_must_be_chosen_between(tmp_path):
    text = gpx(gpx_track([(t, a + 1, o) for t, a, o in DRIVE], "bus") + gpx_track(name="van"))
    with pytest.raises(InputError, match=r"1 bus, 2 van.*--read gpx_track="):
        read(tmp_path, text)
    assert_is_the_drive(read(tmp_path, text, gpx_track="van"))
    assert_is_the_drive(read(tmp_path, text, gpx_track=2))


def test_bad_and_void_sentences_are_dropped_and_counted(tmp_path):
    lines = [rmc(*fix) for fix in DRIVE]
    lines[3] = lines[3].replace(",S,", ",N,")
    lines[5] = rmc(*DRIVE[5], status="V")
    lines[7] = gga(*DRIVE[7], quality=0)
    lines[9] = lines[9][:40]
    track = read(tmp_path, "\n".join(lines))
    assert_is_the_drive(track, without=[3, 5, 7, 9])
    assert track.dropped == {"bad checksum": 2, "receiver had no fix": 2}


def test_checksums_that_are_all_wrong_can_be_passed_over(tmp_path):
    text = NMEA.replace("$GP", "$GN")
    with pytest.raises(InputError, match="--read checksums=false"):
        read(tmp_path, text)
    assert_is_the_drive(read(tmp_path, text, checksums=False))


REFUSED = {
    "entities": '<!DOCTYPE gpx [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><gpx>&b;</gpx>',
    "nested deeper": "<gpx>" + "<a>" * 100,
    "tag or comment over the limit": '<gpx><trk a="' + "a" * 10**7,
    "line over the limit": "time,lat,lon\n" + "1," * 10**6,
    "line 5: is not valid XML": gpx("\n\n\n<trk></rte>"),
    "no <time>": gpx('<trk><trkpt lat="1" lon="2"/><trkpt lat="1" lon="3"/></trk>'),
    "2,000 columns": "time,lat,lon\n" + "1," * 3000,
    "is empty": " \n\n",
    "is <kml>": "<kml></kml>",
    "is JSON": '{"type": "LineString", "coordinates": [[1, 2], [3, 4]]}',
    "workbook": "PK\3\4",
    "is not GPX, NMEA, a table or a bag": "hello",
    "1 usable fix": "time,lat,lon\n0,1,1",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_is_not_a_track_is_refused_with_the_cause(tmp_path, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, REFUSED[cause])


@pytest.mark.filterwarnings("error")
@settings(max_examples=300)
@given(
    st.sampled_from([CSV, GPX, NMEA]),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 40), st.binary(max_size=6)), max_size=6),
)
def test_a_damaged_file_gives_a_sound_track_or_a_message(tmp_path_factory, text, edits):
    data = bytearray(text.encode())
    for where, removed, inserted in edits:
        at = int(where * len(data))
        data[at : at + removed] = inserted
    with suppress(InputError):
        track = read(tmp_path_factory.getbasetemp(), bytes(data))
        assert track.time_s[0] == 0
        assert (np.diff(track.time_s) > 0).all()
        assert np.isfinite(track.length_m)


def test_a_folder_gives_its_tracks_and_bags_in_order(tmp_path):
    for name in ("bag/bag_0.mcap", "plots/a.png", ".hidden/x.mcap"):
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text("x")
    with pytest.raises(InputError, match="holds no tracks"):
        track_paths(tmp_path / "plots")
    for name in ("b.gpx", "a.CSV", "log.txt", "README", "LICENSE.txt", "._a.CSV", "~$a.csv"):
        (tmp_path / name).write_text("x")
    assert [path.name for path in track_paths(tmp_path)] == ["a.CSV", "b.gpx", "bag", "log.txt"]


def test_the_command_reports_counts_and_reasons(tmp_path):
    (tmp_path / "a.csv").write_text(CSV.replace("lat,", "y,") + plain_row(*DRIVE[-1]))
    arguments = ["track", str(tmp_path / "a.csv"), "--read", "lat_column=y"]
    summary = json.loads(CliRunner().invoke(build_app(), [*arguments, "--json"]).stdout)
    assert (summary["fixes"], summary["dropped"], summary["duration_s"]) == (40, 1, 78)
    assert summary["length_m"] == pytest.approx(817.5, abs=0.2)
    assert "1: repeated time" in CliRunner().invoke(build_app(), arguments).stdout


def test_the_command_line_overrides_the_missions_settings():
    merged = track_settings(["time-unit=ms"], TrackSettings(time_unit="s", topic="fix"))
    assert merged == TrackSettings(time_unit="ms", topic="fix")
    for pair, cause in (("lat_col=a", "lat_column"), ("time_unit=eon", "'ms'"), ("x", "KEY=VALUE")):
        with pytest.raises(InputError, match=cause):
            track_settings([pair])


@pytest.mark.parametrize(
    ("name", "fixes", "dropped", "length_m"),
    [
        ("tracks/around-visnjan-with-car.gpx", 104, 0, 2_700),
        ("tracks/mtk_logger_m241.gpx", 1199, 0, 10_500),
        ("tracks/mtk_logger_m241.csv", 1199, 0, 10_500),
        ("tracks/iblue747.csv", 747, 0, 68_000),
        ("tracks/pixel6.nmea", 48, 0, 614),
        ("tracks/dresden_2014-03-26-000-Data.csv", 2158, 8642, 1_770),
        ("bags/husky_test1.bag", 989, 0, 395),
        ("bags/rviz_satellite_sample.bag", 151, 0, 3),
    ],
)
def test_real_tracks_have_their_known_counts_and_lengths(data, name, fixes, dropped, length_m):
    track = read_track(data / name, TrackSettings())
    assert (len(track), sum(track.dropped.values())) == (fixes, dropped)
    assert track.length_m == pytest.approx(length_m, rel=0.02, abs=1)


def test_the_gpx_and_the_csv_of_one_real_drive_agree(data):
    first, second = (
        read_track(data / f"tracks/mtk_logger_m241.{form}", TrackSettings())
        for form in ("gpx", "csv")
    )
    np.testing.assert_array_equal(first.time_s, second.time_s)
    np.testing.assert_allclose(first.lat_deg, second.lat_deg, atol=1e-6, rtol=0)
    np.testing.assert_allclose(first.lon_deg, second.lon_deg, atol=1e-6, rtol=0)
