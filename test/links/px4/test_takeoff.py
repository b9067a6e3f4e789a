import logging

import pytest
from pymavlink.dialects.v20 import common as mavlink
from support.autopilot import Mode
from support.autopilot_bench import Bench

from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.autonomy.values import Stage

ARM = mavlink.MAV_CMD_COMPONENT_ARM_DISARM


def test_it_climbs_straight_up_on_the_order_and_says_so():
    bench = Bench().order_takeoff()
    assert bench.state.not_ready == ""
    bench.command_mps = (5.0, 5.0)
    bench.run(20)
    stages = list(dict.fromkeys(report.state.stage for report in bench.reports))
    assert stages == [Stage.ON_GROUND, Stage.CLIMBING, Stage.CRUISING]
    assert bench.craft.height_m == pytest.approx(10, abs=0.3)
    assert bench.craft.position_m == pytest.approx((0, 0), abs=0.01)


@pytest.mark.parametrize("phase", [None, *(each for each in Phase if each is not Phase.TAKEOFF)])
def test_no_other_status_makes_it_send_a_command_or_a_setpoint(phase):
    bench = Bench().run(7)
    bench.phase, bench.command_mps = phase, (3.0, 0.0)
    bench.run(5)
    assert (bench.px4.commands, bench.craft.setpoint_times_s) == ([], [])


def test_an_old_order_to_take_off_is_not_obeyed():
    bench = Bench().run(7)
    bench.phase = None
    bench.bridge.orders.take_status(bench.craft.time_s - 3, Phase.TAKEOFF)
    assert bench.run(8).craft.armings == 0


def test_a_bridge_that_finds_the_order_standing_does_not_obey_it():
    bench = Bench()
    bench.phase = Phase.TAKEOFF
    assert bench.run(15).craft.armings == 0
    assert "started after the mission" in bench.state.not_ready


def test_it_flies_once_and_a_new_bridge_can_fly_again():
    bench = Bench().cruise((0.0, 0.0))
    bench.phase = Phase.LANDING
    bench.run_until(lambda: not bench.craft.armed)
    assert bench.craft.mode is Mode.OFFBOARD
    assert not bench.craft.can_arm
    bench.phase = Phase.IDLE
    assert bench.order_takeoff().run(10).craft.armings == 1
    assert "restart" in bench.state.not_ready
    bench.restart_bridge()
    bench.phase = Phase.IDLE
    assert bench.cruise().craft.armings == 2


def test_a_sensor_that_fails_between_flights_is_put_down_to_the_pre_arm_checks():
    bench = Bench().cruise((0.0, 0.0))
    bench.phase = Phase.LANDING
    bench.run_until(lambda: not bench.craft.armed)
    bench.craft.has_compass = False
    bench.restart_bridge()
    bench.phase = Phase.IDLE
    assert bench.order_takeoff().run(16).craft.armings == 1
    assert "pre-arm checks fail (Preflight Fail: Compass Sensor 0 missing" in bench.state.not_ready


def test_an_accepted_command_is_not_taken_for_a_change_of_mode():
    bench = Bench()
    bench.craft.ignored_modes = {Mode.OFFBOARD}
    bench.order_takeoff().run(15)
    assert bench.craft.armings == 0
    assert (bench.state.stage, bench.state.not_ready) == (
        Stage.ON_GROUND,
        "PX4 did not enter Offboard",
    )


@pytest.mark.parametrize(
    ("refusal", "tries"),
    [(mavlink.MAV_RESULT_TEMPORARILY_REJECTED, range(9, 12)), (mavlink.MAV_RESULT_DENIED, [1])],
)
def test_a_refusal_to_arm_that_lasts_is_reported_in_px4s_words_and_final(refusal, tries, caplog):
    bench = Bench()
    bench.craft.refuses_arming, bench.px4.refusal = True, refusal
    bench.order_takeoff().run_until(lambda: bench.state.not_ready)
    words = "Arming denied: Resolve system health failures first"  # in two chunks
    assert bench.state.not_ready == f"PX4 refused to arm ({words})"
    assert caplog.text.count(f"PX4: {words}") == 1
    bench.craft.refuses_arming = False
    assert bench.run(15).craft.armings == 0
    assert [command for _, command in bench.px4.commands].count(ARM) in tries


def test_a_temporary_refusal_is_tried_again():
    bench = Bench()
    bench.craft.refuses_arming = True
    bench.order_takeoff().run(7).craft.refuses_arming = False
    assert bench.px4.commands[-1][1] == ARM
    assert bench.run(5).craft.airborne


@pytest.mark.parametrize(("asker", "armings"), [((255, 190), 1), ((1, 190), 1), ((1, 191), 0)])
def test_only_its_own_refusal_counts(asker, armings):
    bench = Bench()
    bench.craft.refuses_arming = True
    bench.order_takeoff().run_until(lambda: ARM in dict(bench.px4.commands).values())
    bench.px4.answer(ARM, mavlink.MAV_RESULT_DENIED, *asker)
    bench.run(0.2).craft.refuses_arming = False
    assert bench.run(3).craft.armings == armings


@pytest.mark.parametrize("after_s", [0.5, 2.1, 3.1, 3.5, 4.1, 4.3, 4.6, 6.0])
def test_a_takeoff_called_off_at_any_moment_ends_disarmed_where_it_began(after_s):
    bench = Bench().order_takeoff().run(after_s)
    bench.phase = Phase.LANDED
    bench.run(12)
    assert not bench.craft.armed
    assert bench.state.stage is Stage.ON_GROUND
    assert bench.craft.position_m == pytest.approx((0, 0), abs=0.01)


@pytest.mark.parametrize("after_s", [1.2, 2.5, 3.5])
def test_a_mode_chosen_by_the_pilot_during_the_countdown_stops_it(after_s):
    bench = Bench().order_takeoff().run(after_s)
    bench.craft.select(Mode.POSITION)
    bench.run(15)
    assert (bench.craft.mode, bench.craft.height_m) == (Mode.POSITION, 0)
    assert "changed the mode" in bench.state.not_ready


def test_an_abort_in_the_climb_gains_height_before_it_moves_sideways():
    bench = Bench().order_takeoff()
    bench.run_until(lambda: bench.craft.height_m > 1)
    bench.phase, bench.command_mps = Phase.RETURN, (5.0, 0.0)
    bench.run_until(lambda: bench.craft.position_m[0] > 0.1)
    assert bench.craft.height_m > 9


@pytest.mark.parametrize(("ceiling_m", "cause"), [(0, "did not leave"), (3, "climbed only 3.0 m")])
def test_an_aircraft_too_heavy_to_climb_ends_disarmed(ceiling_m, cause):
    bench = Bench()
    bench.craft.ceiling_m = ceiling_m
    bench.order_takeoff().run(40)
    assert (bench.craft.armings, bench.craft.armed) == (1, False)
    assert bench.state.stage is Stage.ON_GROUND
    assert cause in bench.state.not_ready or (
        ceiling_m == 0 and "disarmed" in bench.state.not_ready
    )


@pytest.mark.parametrize(
    ("setup", "cause"),
    [
        ({"position_m": (400, 0)}, "400 m from uas.start"),
        ({"MPC_XY_VEL_MAX": 5.0}, "MPC_XY_VEL_MAX is 5 m/s, below uas.max_speed_mps (9.5)"),
        ({"COM_OBL_RC_ACT": 6}, "COM_OBL_RC_ACT is Terminate"),
        ({"COM_OBL_RC_ACT": 7}, "COM_OBL_RC_ACT is Disarm"),
        (
            {"position_m": (0, -30), "overrides": {"fence": [[-900, -9], [900, -9], [0, 2000]]}},
            "outside the fence",
        ),
    ],
)
def test_a_failed_preflight_check_is_named_and_forbids_arming(setup, cause):
    bench = Bench(**setup).order_takeoff()
    assert cause in bench.state.not_ready
    assert bench.run(8).px4.commands == []
    assert cause in bench.state.not_ready


def test_a_parameter_that_is_put_right_clears_the_check():
    bench = Bench(MPC_XY_VEL_MAX=5.0).run(7)
    bench.craft.parameters["MPC_XY_VEL_MAX"] = 9.5
    assert bench.run(3).state.not_ready == ""


def test_it_is_not_ready_with_a_home_that_is_somewhere_else():
    bench = Bench()
    bench.craft.home_m = bench.craft.home_m + 300
    assert "home, where PX4's Return goes, is 424 m" in bench.run(7).state.not_ready


def test_it_is_not_ready_when_someone_else_has_armed():
    bench = Bench().run(7)
    bench.craft.arm()
    assert bench.run(2).state.not_ready == "the aircraft is already armed"


def test_it_is_not_ready_in_a_mode_that_px4_will_not_arm_in():
    bench = Bench()
    bench.craft.select(Mode.RETURN)
    assert "select Hold" in bench.run(7).state.not_ready


@pytest.mark.parametrize(
    "airframe",
    [mavlink.MAV_TYPE_FIXED_WING, mavlink.MAV_TYPE_GROUND_ROVER, mavlink.MAV_TYPE_VTOL_TILTROTOR],
)
def test_it_arms_nothing_but_a_multicopter(airframe):
    bench = Bench()
    bench.px4.airframe = airframe
    assert bench.order_takeoff().run(5).px4.commands == []
    assert f"not a multicopter: its MAV_TYPE is {airframe}" in bench.state.not_ready


def test_it_is_not_ready_with_another_make_of_autopilot():
    bench = Bench()
    bench.px4.kind = mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA
    assert bench.run(7).state.not_ready == "the autopilot is not PX4"


def test_risky_parameters_and_a_home_off_the_sites_are_warned_of_once(caplog):
    with caplog.at_level(logging.WARNING):
        assert Bench(position_m=(-30, 0)).run(12).state.not_ready == ""
    for words in ("COM_OBL_RC_ACT is 0", "COM_RC_OVERRIDE is 1", "not one of the mission's sites"):
        assert caplog.text.count(words) == 1


def test_a_start_at_the_first_moment_does_not_outrun_the_warnings(caplog):
    bench = Bench()
    del bench.craft.parameters["COM_OBL_RC_ACT"]  # its first answers are lost
    bench.run(5).craft.parameters["COM_OBL_RC_ACT"] = 0
    bench.run_until(lambda: not bench.state.not_ready)
    bench.phase = Phase.TAKEOFF
    bench.run_until(lambda: bench.craft.armed)
    assert "COM_OBL_RC_ACT is 0" in caplog.text


def test_a_well_set_up_aircraft_draws_no_warning(caplog):
    with caplog.at_level(logging.WARNING):
        Bench(COM_OBL_RC_ACT=3, COM_RC_OVERRIDE=3, COM_FLTT_LOW_ACT=1).cruise()
    assert caplog.text == ""
