"""What PX4 does when the setpoints stop, and what the bridge may do about it."""

import logging

import pytest
from pymavlink.dialects.v20 import common as mavlink
from support.autopilot import Mode
from support.autopilot_bench import Bench

from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.world.vectors import length

RETURN = mavlink.MAV_CMD_NAV_RETURN_TO_LAUNCH


def has_asked_for_return(bench):
    return RETURN in [command for _, command in bench.px4.commands]


@pytest.mark.parametrize("setting", ["autopilot.use_clock", "autopilot.simulated_car"])
@pytest.mark.parametrize(("action", "may_start"), [(0, False), (3, True), (4, False), (5, True)])
def test_a_real_flight_needs_a_loss_action_that_keeps_it_off_the_street(setting, action, may_start):
    bench = Bench({setting: False}, COM_OBL_RC_ACT=action).run(5)
    assert ("in the street. Set it to 3" in bench.state.not_ready) != may_start
    assert (bench.state.not_ready == "") == may_start


@pytest.mark.parametrize("autopilot_clock", [False, True])
@pytest.mark.parametrize(
    ("action", "fallback", "cut_s"), [(0, Mode.POSITION, 5), (5, Mode.HOLD, 5), (5, Mode.HOLD, 20)]
)
def test_after_a_cut_it_asks_for_return_and_says_so_only_then(
    action, fallback, cut_s, autopilot_clock, caplog
):
    caplog.set_level(logging.INFO)
    bench = Bench(autopilot_clock=autopilot_clock, COM_OBL_RC_ACT=action).cruise().cut_link(cut_s)
    assert "command Return" not in caplog.text
    bench.run_until(lambda: not bench.craft.airborne)
    assert bench.modes == [Mode.HOLD, Mode.OFFBOARD, fallback, Mode.RETURN]
    assert length(bench.craft.position_m) < 2
    assert "sent the command Return" in caplog.text


def test_so_it_does_when_only_the_way_to_the_autopilot_was_cut():
    bench = Bench().cruise()
    bench.uplink = False
    bench.run(4).uplink = True
    assert bench.run(3).modes == [Mode.HOLD, Mode.OFFBOARD, Mode.POSITION, Mode.RETURN]


def test_over_the_site_it_asks_for_land_instead():
    bench = Bench().cruise((1.4, 0.0))
    bench.phase = Phase.LANDING
    assert bench.run(0.5).cut_link(3).run(3).modes[2:] == [Mode.POSITION, Mode.LAND]


def test_a_pilot_whose_sticks_are_live_is_left_alone():
    bench = Bench()
    bench.craft.has_radio = True
    assert bench.cruise().cut_link(3).run(6).craft.failsafe is Mode.POSITION
    assert not has_asked_for_return(bench)


@pytest.mark.parametrize(("action", "mode"), [(0, Mode.POSITION), (5, Mode.HOLD)])
def test_the_fallbacks_mode_stands_if_a_pilot_chose_it_during_the_cut(action, mode):
    bench = Bench(COM_OBL_RC_ACT=action).cruise().cut_link(2)
    bench.craft.select(mode)
    assert bench.cut_link(2).run(6).craft.mode is mode
    assert not has_asked_for_return(bench)


@pytest.mark.parametrize(
    ("action", "mode"), [(0, Mode.HOLD), (0, Mode.LAND), (4, Mode.LAND), (5, Mode.HOLD)]
)
@pytest.mark.parametrize("cut_s", [0, 3])
def test_another_failsafe_stands_even_in_the_fallbacks_mode(action, mode, cut_s):
    bench = Bench(COM_OBL_RC_ACT=action).cruise()
    bench.craft.other_failsafe = mode
    assert bench.cut_link(cut_s).run(5).state.overridden
    assert not has_asked_for_return(bench)
