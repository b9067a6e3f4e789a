"""What is dropped from a track, and what is kept."""

import random
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.track_files import DRIVE, START, assert_is_the_drive, plain_row, read, table

from rendezvous_planner.errors import InputError

FAULTS = {
    "no readable position": lambda t, a, o: (t, "#N/A", o),
    "receiver had no fix": lambda t, a, o: (t, 0, 0),
    "position out of range": lambda t, a, o: (t, 95, o),
    "impossible jump": lambda t, a, o: (t, a + 0.1, o),
}


def read_drive(folder, drive):
    return read(folder, table("time,lat,lon", plain_row, drive))


def read_eastward(folder, times_s, metres):
    rows = (f"{t},0.5,{1 + m / 111_315:.8f}" for t, m in zip(times_s, metres, strict=True))
    return read(folder, "\n".join(["time_s,lat,lon", *rows]))


@given(st.sets(st.integers(0, len(DRIVE) - 1), min_size=1, max_size=3), st.sampled_from([*FAULTS]))
def test_each_bad_fix_costs_one_fix_and_is_counted(tmp_path_factory, bad, reason):
    drive = [FAULTS[reason](*fix) if i in bad else fix for i, fix in enumerate(DRIVE)]
    track = read_drive(tmp_path_factory.getbasetemp(), drive)
    assert_is_the_drive(track, without=sorted(bad))
    assert track.dropped == {reason: len(bad)}


@given(st.integers(0, len(DRIVE) - 1), st.sampled_from([-9000, -2, 2, 9000]))
def test_one_wild_stamp_costs_one_fix(tmp_path_factory, bad, days):
    drive = [(t + timedelta(days * (i == bad)), a, o) for i, (t, a, o) in enumerate(DRIVE)]
    track = read_drive(tmp_path_factory.getbasetemp(), drive)
    assert_is_the_drive(track, without=[bad])
    assert sum(track.dropped.values()) == 1


@pytest.mark.parametrize("back", [2, 3, 10])
def test_an_old_row_that_turns_up_late_is_the_one_dropped(tmp_path, back):
    track = read_drive(tmp_path, [*DRIVE[:20], DRIVE[20 - back], *DRIVE[20:]])
    assert_is_the_drive(track)
    assert track.dropped == {"time runs backwards": 1}


def test_repeated_rows_are_dropped(tmp_path):
    track = read_drive(tmp_path, sorted(DRIVE * 2))
    assert_is_the_drive(track)
    assert track.dropped == {"repeated time": len(DRIVE)}


def test_rows_that_are_reversed_or_shuffled_are_put_in_order(tmp_path):
    for drive in (DRIVE[::-1], random.Random(1).sample(DRIVE, len(DRIVE)), DRIVE[20:] + DRIVE[:20]):
        assert_is_the_drive(read_drive(tmp_path, drive))


def test_a_clock_that_starts_again_is_not_sorted_into_one_drive(tmp_path):
    with pytest.raises(InputError, match="fix 31: time goes back by 29 s"):
        read_eastward(tmp_path, [*range(30)] * 2, range(0, 600, 10))


def test_local_time_that_falls_back_an_hour_is_not_sorted_into_a_gap(tmp_path):
    hour = timedelta(hours=1)
    with pytest.raises(InputError, match="time goes back by 3,59"):
        read_drive(tmp_path, [(t - hour * (i >= 20), a, o) for i, (t, a, o) in enumerate(DRIVE)])


def test_fixes_that_share_a_whole_second_are_spread_over_it(tmp_path):
    track = read_eastward(tmp_path, np.arange(50) // 5, 2 * np.arange(50))
    np.testing.assert_allclose(track.time_s, 0.2 * np.arange(50))


def test_a_held_position_is_not_a_stop_but_a_stop_is(tmp_path):
    times_s = np.arange(600) / 10
    driven_s = np.floor(np.minimum(times_s, 20) + np.maximum(times_s - 40, 0))
    track = read_eastward(tmp_path, times_s, 10 * driven_s)
    speeds_mps = track.steps_m() / np.diff(track.time_s)
    np.testing.assert_allclose(speeds_mps, [10] * 20 + [0] + [10] * 19, atol=0.01)
    assert track.time_s[20:22].tolist() == [20, 40]


def test_the_logger_is_believed_when_it_says_there_was_no_fix(tmp_path):
    for name, good, bad in (("VALID", "SPS", "No fix"), ("fix", 3, 0), ("status", 0, -1)):
        rows = [f"{plain_row(*fix)},{bad if fix[0] == START else good}" for fix in DRIVE]
        track = read(tmp_path, "\n".join([f"time,lat,lon,{name}", *rows]))
        assert_is_the_drive(track, without=[0])


def test_a_last_row_cut_in_the_middle_of_a_number_is_dropped(tmp_path):
    text = table("time,lat,lon,height", lambda *fix: f"{plain_row(*fix)},500")
    track = read(tmp_path, text[:-7])
    assert_is_the_drive(track, without=[-1])
    assert track.dropped == {"row cut short": 1}


def test_a_stray_quote_spoils_no_other_row(tmp_path):
    text = table("time,lat,lon,note", lambda *fix: f"{plain_row(*fix)},ok")
    assert_is_the_drive(read(tmp_path, text.replace(",ok", ',"oops', 1)))


def test_a_drive_across_the_date_line_keeps_its_length(tmp_path):
    track = read(tmp_path, "time,lat,lon\n0,0,179.9999\n1,0,180\n2,0,-179.9999")
    assert track.length_m == pytest.approx(22.26, abs=0.01)
