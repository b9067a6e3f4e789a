"""What the final approach needs of the bridge."""

import math

import pytest
from support.autopilot import HEADING_DEG, STEP_S
from support.autopilot_bench import Bench

from rendezvous_planner.autonomy.states import Phase

MARKER = {"handover.sensor": "marker"}


def test_the_acceleration_reaches_px4_cut_to_the_missions_limit():
    bench = Bench().cruise()
    bench.accel_mps2 = (30.0, -40.0)
    assert bench.run(0.1).craft.feed_forward_mps2 == pytest.approx((2.4, -3.2))


@pytest.mark.parametrize(
    ("command_mps", "accel_mps2", "sent_mps"),
    [
        ((6, 0), None, (6, 0)),
        ((6, 0), (2, -1), (5, 0.5)),
        ((6, 0), (40, 0), (4, 0)),  # by the acceleration as it is sent
        ((9, 0), (-4, 0), (9.5, 0)),  # and never above the mission's speed
    ],
)
def test_beside_an_acceleration_the_velocity_loses_its_lead(command_mps, accel_mps2, sent_mps):
    bench = Bench({"uas.response_s": 0.5}).cruise()
    bench.command_mps, bench.accel_mps2 = command_mps, accel_mps2
    assert bench.run(0.1).craft.setpoint_mps[:2] == pytest.approx(sent_mps)


@pytest.mark.parametrize(
    ("name", "value"), [("command_mps", None), ("accel_mps2", None), ("accel_mps2", (math.nan, 0))]
)
def test_an_acceleration_counts_only_beside_its_command(name, value):
    bench = Bench().cruise()
    bench.accel_mps2 = (1.0, 0.0)
    setattr(bench.run(0.1), name, value)
    assert bench.run(0.3).craft.feed_forward_mps2 == pytest.approx((0, 0))


def test_a_new_command_does_not_wait_for_the_streams_next_beat():
    bench = Bench().cruise()
    for count in range(1, 11):
        bench.accel_mps2 = (count / 10, 0.0)
        assert bench.run(1.5 * STEP_S).craft.feed_forward_mps2[0] == pytest.approx(count / 10)


@pytest.mark.parametrize("phase", [Phase.APPROACH, Phase.HANDOVER])
def test_over_a_marker_it_descends_as_commanded_and_climbs_when_commands_expire(phase):
    bench = Bench(MARKER).cruise()
    bench.phase, bench.up_mps = phase, -1.0
    assert bench.run(4).craft.height_m == pytest.approx(5.5, abs=0.5)
    bench.command_mps = None
    assert bench.run(2.5).craft.climb_mps > 1.5


@pytest.mark.parametrize(
    ("overrides", "phase"), [({}, Phase.HANDOVER), (MARKER, Phase.OUTBOUND), (MARKER, Phase.RETURN)]
)
def test_at_other_times_the_commanded_vertical_speed_is_ignored(overrides, phase):
    bench = Bench(overrides).cruise()
    bench.phase, bench.up_mps = phase, -1.0
    assert bench.run(4).craft.height_m == pytest.approx(10, abs=0.3)


def test_odometry_has_the_tilt_and_the_stated_error():
    bench = Bench()
    bench.craft.pitch_rad = 0.3
    uas = bench.run(7).reports[-1].uas
    heading_rad, level = math.radians(HEADING_DEG), math.cos(0.3)
    nose = (level * math.sin(heading_rad), level * math.cos(heading_rad), math.sin(0.3))
    assert uas.attitude.turn(1, 0, 0) == pytest.approx(nose, abs=1e-6)
    assert uas.position_std_m == pytest.approx(0.3)


def test_the_attitude_is_that_of_the_positions_instant():
    bench = Bench().run(7)
    bench.craft.roll_rate_radps, began_s = 1.0, bench.craft.time_s
    uas = bench.run(0.5).reports[-1].uas
    left_wing_up = uas.attitude.turn(0, 1, 0)[2]
    assert math.asin(left_wing_up) == pytest.approx(uas.time_s - began_s, abs=0.002)


def test_the_wind_is_reported_only_when_px4_estimates_it():
    bench = Bench().run(7)
    assert not any(report.wind for report in bench.reports)
    bench.craft.wind_mps = (3.0, -2.0)
    wind, _ = [report.wind for report in bench.run(1.1).reports if report.wind]
    assert (*wind.velocity_mps, wind.std_mps) == (3, -2, 0.5)


@pytest.mark.parametrize("release", [False, True])
def test_a_release_expires_when_the_supervisor_falls_silent(release):
    bench = Bench().cruise()
    bench.phase, bench.release = Phase.HANDOVER, release
    bench.run(1).phase = None
    assert not any(report.release_has_expired for report in bench.run(0.4).reports)
    assert bench.run(0.2).reports[-1].release_has_expired == release
