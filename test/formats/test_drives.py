"""Tracks as a mission's history, and as the drive to fly against."""

import numpy as np
import pytest
from support.missions import small, small_text

from rendezvous_planner import InputError, load_mission, simulate
from rendezvous_planner.autonomy.driver.traffic import learn_traffic
from rendezvous_planner.formats.drives import load_drive, load_drives


def with_history(folder, **overrides):
    (folder / "mission.yaml").write_text(small_text())
    return load_mission(folder / "mission.yaml", {"history": folder / "history", **overrides})


def write_track(path, lat, lon, step_deg=2e-4):
    rows = (f"2024-05-01T10:00:{2 * i:02}Z,{lat},{lon + step_deg * i:.6f}\n" for i in range(20))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("time,lat,lon\n" + "".join(rows))
    return path


def test_a_history_needs_a_drive_on_the_routes_and_passes_over_strays(tmp_path, caplog):
    (tmp_path / "history").mkdir()
    with pytest.raises(InputError, match="holds no track"):
        with_history(tmp_path)
    write_track(tmp_path / "history" / "stray.csv", 48.05, 11.0)
    with pytest.raises(InputError, match="no earlier drive touches a route"):
        with_history(tmp_path)
    write_track(tmp_path / "history" / "good.csv", 48.0018, 11.0)
    assert [drive.name for drive in with_history(tmp_path).earlier_drives] == ["good"]
    assert "stray.csv is nowhere near the routes" in caplog.text


@pytest.mark.parametrize(
    ("lat", "lon", "cause"),
    [
        (48.02, 11.0, "m away at its nearest"),
        (11.0, 48.0, "swapped"),
        (-48.0018, -169.0, "km from"),
    ],
)
def test_a_drive_that_is_nowhere_near_the_routes_is_refused(tmp_path, lat, lon, cause):
    with pytest.raises(InputError, match=f"far.csv: is nowhere near the routes.*{cause}"):
        load_drive(write_track(tmp_path / "far.csv", lat, lon), small())


def test_two_drives_may_not_share_a_name(tmp_path):
    for name in ("a.csv", "a.tsv"):
        write_track(tmp_path / name, 48.0018, 11.0)
    with pytest.raises(InputError, match="also named 'a'"):
        load_drives(tmp_path, small())


def test_drives_in_a_subfolder_are_not_passed_over_in_silence(tmp_path, caplog):
    write_track(tmp_path / "history" / "april" / "a.csv", 48.0018, 11.0)
    with pytest.raises(InputError, match="such as april, are not searched"):
        with_history(tmp_path)
    write_track(tmp_path / "history" / "b.csv", 48.0018, 11.0)
    assert len(with_history(tmp_path).earlier_drives) == 1
    assert "such as april, are not searched" in caplog.text


def test_a_drive_the_wrong_way_is_named(tmp_path, caplog):
    write_track(tmp_path / "history" / "out.csv", 48.0018, 11.0)
    write_track(tmp_path / "history" / "back.csv", 48.0018, 11.005, step_deg=-2e-4)
    assert learn_traffic(with_history(tmp_path)).drives_unused == 1
    assert "1 earlier drive(s), such as back, follow no route" in caplog.text


@pytest.mark.parametrize(
    ("header", "scale", "how"),
    [
        ("time,lat,lon", 1e7, {"tracks.angle_unit": "e7"}),
        ("time,Y,X", 1, {"tracks.lat_column": "Y", "tracks.lon_column": "X"}),
    ],
)
def test_what_settles_one_odd_track_does_not_spoil_the_others(tmp_path, caplog, header, scale, how):
    write_track(tmp_path / "history" / "plain.csv", 48.0018, 11.0)
    rows = [(1.7e9 + 2 * i, 48.0018 * scale, (11 + 2e-4 * i) * scale) for i in range(20)]
    np.savetxt(tmp_path / "odd.csv", rows, "%.6f", ",", header=header, comments="")
    mission = with_history(tmp_path, **how)
    odd = load_drive(tmp_path / "odd.csv", mission)
    assert odd.position_m == pytest.approx(mission.earlier_drives[0].position_m, abs=0.01)
    assert "plain.csv: read without --read" in caplog.text


def test_a_noisy_log_at_a_high_rate_gets_its_parcel(tmp_path, caplog):
    mission, time_s = small(), np.arange(0, 120, 0.2)
    noise_m = np.random.default_rng(0).normal(0, 0.7, (len(time_s), 2))
    places_deg = mission.frame.to_geodetic(mission.routes[0].point_at(8 * time_s) + noise_m)
    rows = np.transpose((1.7e9 + time_s, *places_deg))
    np.savetxt(tmp_path / "noisy.csv", rows, "%.8f", ",", header="time,lat,lon", comments="")
    assert simulate(mission, drive=tmp_path / "noisy.csv")["outcome"] == "delivered"
    assert "noisy.csv: smoothed" in caplog.text
