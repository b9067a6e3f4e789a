import math

import numpy as np
import pytest
from support.autopilot import HEADING_DEG, Mode
from support.autopilot_bench import Bench

from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.autonomy.values import Stage
from rendezvous_planner.links.px4.streams import POSITION
from rendezvous_planner.world.vectors import length, vector

either_clock = pytest.mark.parametrize("autopilot_clock", [False, True])


def assert_comes_home(bench):
    bench.run_until(lambda: not bench.craft.armed)
    assert length(bench.craft.position_m) < 2
    assert bench.state.overridden
    assert bench.state.stage is Stage.ON_GROUND


def test_commands_and_odometry_are_east_and_north_whatever_the_heading():
    bench = Bench(position_m=(10, -20)).cruise((3.0, -4.0))
    uas = bench.reports[-1].uas
    assert bench.craft.velocity_mps == pytest.approx((3, -4), abs=0.05)
    assert uas.velocity_mps == pytest.approx((3, -4), abs=0.05)
    assert uas.position_m == pytest.approx(bench.craft.position_m, abs=0.3)
    heading_rad = math.radians(HEADING_DEG)
    nose = (math.sin(heading_rad), math.cos(heading_rad), 0)
    assert uas.attitude.turn(1, 0, 0) == pytest.approx(nose, abs=1e-6)


def test_it_holds_a_height_above_home_against_drift():
    bench = Bench({"autopilot.height_m": 25}).cruise().run(40)
    assert bench.craft.height_m == pytest.approx(25, abs=0.3)
    assert bench.reports[-1].uas.height_m == pytest.approx(25, abs=0.3)


@either_clock
def test_the_stream_stays_at_20_hz_through_a_stalled_planner_which_then_flies_on(autopilot_clock):
    bench = Bench(autopilot_clock=autopilot_clock).cruise()
    bench.command_mps = None
    assert length(bench.run(4).craft.velocity_mps) < 0.5
    bench.command_mps = (0.0, 5.0)
    assert bench.run(6).craft.velocity_mps == pytest.approx((0, 5), abs=0.05)
    gaps_s = np.diff(bench.craft.setpoint_times_s)
    assert gaps_s.mean() == pytest.approx(0.05, abs=0.001)
    assert gaps_s.max() < 0.07
    assert not bench.state.overridden


def test_a_command_is_cut_to_the_missions_speed():
    assert length(Bench({"uas.max_speed_mps": 4}).cruise((30.0, 40.0)).craft.velocity_mps) < 4.01


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("command_mps", None),
        ("command_mps", (math.nan, 1.0)),
        ("phase", None),
        ("phase", Phase.IDLE),  # a supervisor that has lost its memory
    ],
)
def test_without_usable_orders_it_holds_and_then_returns(name, value):
    bench = Bench().cruise()
    setattr(bench, name, value)
    bench.run_until(lambda: bench.craft.mode is Mode.RETURN, limit_s=7.5)
    assert length(bench.craft.velocity_mps) < 0.2
    assert bench.craft.height_m > 9
    bench.phase, bench.command_mps = Phase.OUTBOUND, (6.0, 0.0)  # too late
    assert_comes_home(bench)


def test_a_command_that_is_repeated_with_its_old_stamp_expires():
    bench = Bench().cruise()
    bench.command_mps, stamp_s = None, bench.craft.time_s
    for _ in range(70):
        bench.bridge.orders.take_command(stamp_s, vector(6.0, 0.0))
        bench.run(0.1)
    assert bench.craft.mode is Mode.RETURN


def test_a_return_that_px4_does_not_carry_out_is_left_to_its_failsafe():
    bench = Bench(COM_OBL_RC_ACT=5).cruise()
    bench.craft.ignored_modes, bench.command_mps = {Mode.RETURN}, None
    assert bench.run(20).craft.mode is Mode.HOLD
    assert bench.state.overridden


@pytest.mark.parametrize("mode", [Mode.HOLD, Mode.POSITION, Mode.LAND, Mode.RETURN])
def test_a_mode_chosen_by_someone_else_is_never_taken_back(mode):
    bench = Bench().cruise()
    bench.craft.select(mode)
    switched_s = bench.craft.time_s
    for bench.phase in (Phase.OUTBOUND, Phase.LANDING, None):
        assert bench.run(2.5).craft.mode is mode
    assert bench.state.overridden
    assert bench.px4.commands[-1][0] < switched_s
    assert bench.craft.setpoint_times_s[-1] < switched_s + 1.1


@pytest.mark.parametrize("delay_s", np.arange(3.6, 6.4, 0.3))
def test_a_switch_to_hold_just_before_the_bridge_would_ask_for_return_stands(delay_s):
    bench = Bench().cruise()
    bench.command_mps = None
    bench.run(delay_s).craft.select(Mode.HOLD)
    assert bench.run(5).craft.mode is Mode.HOLD


def test_the_pilot_can_take_over_a_landing():
    bench = Bench().cruise((0.0, 0.0))
    bench.phase = Phase.LANDING
    bench.run_until(lambda: bench.craft.height_m < 4)
    bench.craft.select(Mode.HOLD)
    assert bench.run(6).craft.mode is Mode.HOLD
    assert (bench.state.stage, bench.state.overridden) == (Stage.CRUISING, True)


def test_it_stops_over_the_site_and_lands_without_calling_that_an_override():
    bench = Bench().cruise((1.4, 0.0))
    bench.phase = Phase.LANDING
    assert bench.run(2).craft.mode is Mode.OFFBOARD
    assert bench.state.stage is Stage.DESCENDING
    bench.command_mps = (0.0, 0.0)
    bench.run_until(lambda: not bench.craft.armed)
    assert bench.run(3).modes == [Mode.HOLD, Mode.OFFBOARD, Mode.LAND, Mode.OFFBOARD]
    assert (bench.state.stage, bench.state.overridden) == (Stage.ON_GROUND, False)


def test_a_landing_goes_on_when_the_other_nodes_die():
    bench = Bench().cruise()
    bench.phase, bench.command_mps = Phase.LANDING, (0.0, 0.0)
    bench.run(0.5).phase = bench.command_mps = None
    bench.run_until(lambda: not bench.craft.armed)
    assert Mode.RETURN not in bench.modes


def test_the_test_autopilot_does_sink_and_reenter_offboard_when_a_stream_resumes():
    bench = Bench().cruise()
    bench.frozen = True
    assert bench.run(4).craft.climb_mps == pytest.approx(-0.7, abs=0.01)
    bench.craft.take_setpoint(0, 0, 0)
    assert bench.craft.mode is Mode.OFFBOARD


@either_clock
@pytest.mark.parametrize("gap_s", [1.3, 1.7, 5.0])
@pytest.mark.parametrize("fault", ["frozen", "cut"])
def test_a_stream_that_lapsed_is_not_resumed(fault, gap_s, autopilot_clock):
    bench = Bench(autopilot_clock=autopilot_clock, COM_OBL_RC_ACT=3).cruise()
    bench.frozen, bench.uplink, bench.downlink = fault == "frozen", fault != "cut", fault != "cut"
    bench.run(gap_s)
    bench.frozen, bench.uplink, bench.downlink = False, True, True
    bench.run_until(lambda: not bench.craft.airborne)
    assert bench.modes == [Mode.HOLD, Mode.OFFBOARD, Mode.RETURN]
    assert_comes_home(bench)


@either_clock
def test_a_short_stall_of_the_bridge_changes_nothing(autopilot_clock):
    bench = Bench(autopilot_clock=autopilot_clock).cruise()
    bench.frozen = True
    bench.run(0.6).frozen = False
    assert bench.run(5).modes == [Mode.HOLD, Mode.OFFBOARD]
    assert not bench.state.overridden


def test_a_bridge_restarted_in_the_air_only_watches():
    bench = Bench(COM_OBL_RC_ACT=3).cruise()
    bench.restart_bridge()
    restarted_s = bench.craft.time_s
    bench.run(3)
    assert {(each.state.stage, each.state.overridden) for each in bench.reports} == {
        (Stage.CRUISING, True)
    }
    assert_comes_home(bench)
    assert max(bench.px4.commands[-1][0], bench.craft.setpoint_times_s[-1]) <= restarted_s


def test_giving_up_in_flight_asks_for_return_before_letting_go():
    bench = Bench().cruise()
    bench.bridge.control.give_up("stopping")
    bench.run_until(lambda: not bench.bridge.control.in_control, limit_s=2.2)
    assert bench.modes == [Mode.HOLD, Mode.OFFBOARD, Mode.RETURN]


@pytest.mark.parametrize("jump_m", [-8.0, 8.0])
def test_a_reset_of_the_height_does_not_move_the_aircraft(jump_m, caplog):
    bench = Bench().cruise()
    bench.craft.reset_estimator(height_m=jump_m)
    assert bench.run(10).craft.height_m == pytest.approx(10, abs=0.3)
    assert f"height jumped by {jump_m:.1f} m" in caplog.text


@pytest.mark.parametrize("name", ["home_rise_m", "height_error_m"])
@pytest.mark.parametrize("jump_m", [-12.0, 3.0])
def test_with_positions_at_3_hz_no_jump_of_altitude_moves_the_aircraft(name, jump_m):
    bench = Bench()
    bench.px4.least_periods_s = {POSITION: 1 / 3}
    setattr(bench.cruise().craft, name, jump_m)
    assert bench.run(8).craft.height_m == pytest.approx(10, abs=0.3)


def test_a_home_that_creeps_does_not_move_the_aircraft():
    bench = Bench().cruise()
    for _ in range(20):
        bench.run(0.2).craft.home_rise_m -= 0.3
    assert bench.craft.height_m == pytest.approx(10, abs=0.3)


def test_odometry_follows_a_corrected_position_but_not_a_moved_origin():
    bench = Bench().cruise((0.0, 0.0))
    bench.craft.reset_estimator(position_m=(4, 0), origin_m=(500, -200))
    assert bench.run(2).reports[-1].uas.position_m == pytest.approx((4, 0), abs=0.05)
    assert not bench.state.overridden


def test_nothing_happens_while_simulated_time_is_zero():
    bench = Bench()
    for _ in range(300):
        bench.wire.down.append(bench.px4.step())
        bench.bridge.orders.take_status(0.0, Phase.IDLE)
        assert bench.bridge.poll(bench.craft.time_s, 0.0) is None
