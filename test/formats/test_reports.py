from dataclasses import replace

import pytest
from support.driving import drive
from support.missions import small

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.reports import load_all_reports, load_reports

NOON_S = 1_619_611_200.0
DRIVE = replace(drive((0, 0), (100, 0)), began_s=NOON_S)
HEADER = "received,time,lat,lon,speed_mps,course_deg,accuracy_m\n"
ROWS = (
    "2021-04-28T12:00:02.400Z,2021-04-28T12:00:02Z,48.0,11.0002,10,90,3.02\n"
    "2021-04-28T12:00:02.500Z,2021-04-28T12:00:01Z,48.0,11.0001,0.1,,\n"
    "2021-04-28T12:00:03.300Z,,48.0,11.0003,7,,1.51\n"
)


def read(tmp_path, text):
    (tmp_path / "drive.csv").write_text(text)
    return load_reports(tmp_path / "drive.csv", DRIVE, small())


@pytest.mark.parametrize(
    "text", [HEADER + ROWS, (HEADER + ROWS).replace(",", ";").replace("48.0", "48,0")]
)
def test_reports_keep_their_order_and_lateness_on_the_drives_clock(tmp_path, text):
    heard = read(tmp_path, text)
    assert [each.time_s for each in heard] == pytest.approx([2.4, 2.5, 3.3])
    moving, standing, unknown = (each.data for each in heard)
    assert [moving.time_s, standing.time_s, unknown.time_s] == pytest.approx([2, 1, 3.3])
    assert moving.velocity_mps == pytest.approx((10, 0))
    assert (standing.velocity_mps.tolist(), unknown.velocity_mps) == ([0, 0], None)
    assert [moving.variance_m2, standing.variance_m2] == pytest.approx([4, 0])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,lat,lon\n1,48,11\n", "line 1: should have the columns received,time"),
        (HEADER, "no rows"),
        (HEADER + ROWS.replace("48.0", "north"), "line 2: has no time of arrival, or no position"),
        (HEADER + ROWS.replace("T12", "T14"), r"the first report is \+7,202 s from its start"),
        (HEADER + ROWS.replace("48.0", "48.1"), "is of another car"),
    ],
)
def test_a_file_that_does_not_fit_is_refused_with_the_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"drive.csv: .*{cause}"):
        read(tmp_path, text)


def test_each_drive_needs_reports_of_its_own_name(tmp_path):
    read(tmp_path, HEADER + ROWS)
    assert len(load_all_reports(tmp_path, [DRIVE], small())[0]) == 3
    with pytest.raises(InputError, match="no reports named after the drive 'other'"):
        load_all_reports(tmp_path, [replace(DRIVE, name="other")], small())
