"""A history as people keep one: exports of many trips, copies, and files that are no drive."""

from datetime import timedelta

import pytest
from support.missions import small
from support.north_drive import BEGAN, as_csv, as_gpx, north, rows
from support.track_files import gpx, gpx_track

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.drives import load_drive

PLACE = {
    "origin": {"lat": 46.203, "lon": 9.299},
    "routes": [
        {"name": "north", "points": [{"lat": 46.2, "lon": 9.3}, {"lat": 46.21, "lon": 9.3}]}
    ],
}
TRIPS = [north(pace=1 + n / 10, began=BEGAN + timedelta(hours=2 * n)) for n in range(5)]
DAY = [fix for trip in TRIPS for fix in trip]


def history(folder, files, source="", **overrides):
    for name, text in files.items():
        (folder / name).write_text(text)
    return small(**PLACE, history=folder / source, **overrides).earlier_drives


@pytest.mark.parametrize("source", ["", "export"])
@pytest.mark.parametrize(
    "text",
    [
        as_csv(DAY),
        as_gpx(DAY),
        gpx("".join(map(gpx_track, TRIPS))),
        rows("trip_id,time,lat,lon", lambda s: f"{s // 7200},{{t}},{{lat}},{{lon}}", DAY),
        rows("trip,time_s,lat,lon", lambda s: f"{s // 7200},{s % 7200},{{lat}},{{lon}}", DAY),
        rows("run,time_s,lat,lon", lambda s: f"{s // 7200},{s % 7200},{{lat}},{{lon}}", DAY),
    ],
    ids=["one day", "in GPX", "GPX tracks", "a trip column", "times from 0", "an unknown name"],
)
def test_one_export_gives_each_of_its_trips(tmp_path, caplog, text, source):
    drives = history(tmp_path, {"export": text}, source)
    assert [(each.name, each.duration_s) for each in drives] == [
        (f"export {n}", 60) for n in range(1, 6)
    ]
    lengths_m = [each.position_m[-1, 1] - each.position_m[0, 1] for each in drives]
    assert lengths_m == pytest.approx([600.2 * (1 + n / 10) for n in range(5)], abs=0.1)
    assert not caplog.messages


def test_a_fleets_export_gives_every_vehicle_or_the_one_asked_for(tmp_path):
    def row(s):
        return f"{'ab'[s // 7200 % 2]},{s // 7200},{{t}},{{lat}},{{lon}}"

    files = {"fleet.csv": rows("vehicle,trip,time,lat,lon", row, DAY)}
    assert len(history(tmp_path, files)) == 5
    assert len(history(tmp_path, files, tracks__vehicle="b")) == 2
    with pytest.raises(InputError, match="has no c, only a, b"):
        history(tmp_path, files, tracks__vehicle="c")
    assert len(history(tmp_path, {"fleet.csv": as_csv(DAY)}, tracks__vehicle="c")) == 5


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("false_start.csv", as_csv(north([0]))),
        ("drive.kml", "<kml><Placemark/></kml>"),
        ("second.json", '{"locations": []}'),
        ("notes.csv", "day,weather\n1,2\n"),
        ("empty.gpx", ""),
    ],
    ids=lambda value: value[:16],
)
def test_a_bad_file_costs_only_itself_and_is_named(tmp_path, caplog, name, text):
    files = {"good.csv": as_csv(), "LICENSE.txt": "Use it freely.", name: text}
    assert [each.name for each in history(tmp_path, files)] == ["good"]
    assert [name in message for message in caplog.messages] == [True]


def test_a_history_of_nothing_but_bad_files_is_refused_with_the_cause(tmp_path):
    with pytest.raises(InputError, match=r"false_start\.csv: has 1 usable fix"):
        history(tmp_path, {"false_start.csv": as_csv(north([0]))})


def test_a_bad_trip_costs_only_itself(tmp_path, caplog):
    text = rows("trip,time,lat,lon", lambda s: f"{s // 7200},{{t}},{{lat}},{{lon}}", DAY[:-60])
    assert len(history(tmp_path, {"export.csv": text})) == 4
    assert "passed over 1 drive(s); one has 1 usable fix" in caplog.text


def test_a_drive_is_not_passed_over_for_its_name(tmp_path):
    files = {"good.csv": as_csv(), "license_AB123.csv": as_csv(TRIPS[1])}
    assert len(history(tmp_path, files)) == 2


def test_a_drive_in_two_formats_counts_once_and_a_copy_is_pointed_out(tmp_path, caplog):
    files = {"a.csv": as_csv(), "a.gpx": as_gpx(), "a.kml": "<kml/>", "b.csv": as_csv(TRIPS[1])}
    assert [each.name for each in history(tmp_path, files)] == ["a", "b"]
    assert "a.gpx: passed over a drive that a.csv also holds" in caplog.text
    (tmp_path / "a.gpx").unlink()
    assert len(history(tmp_path, {"c.csv": as_csv()})) == 3
    assert "c.csv: repeats a drive of a.csv, and both count" in caplog.text


def test_a_drive_that_loses_many_fixes_says_so(tmp_path, caplog):
    text = rows("time,lat,lon,fix", lambda s: f"{{t}},{{lat}},{{lon}},{3 * (s > 20)}")
    (tmp_path / "drive.csv").write_text(text)
    assert load_drive(tmp_path / "drive.csv", small(**PLACE)).duration_s == 39
    assert "21 fixes are dropped, most for: receiver had no fix" in caplog.text
