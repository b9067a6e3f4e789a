"""PX4's reasons, the link's rates, the clock and the failsafes that can end a mission early."""

import pytest
from support.autopilot import Mode
from support.autopilot_bench import Bench

from rendezvous_planner.links.px4.streams import BATTERY, POSITION


def test_a_check_that_failed_before_the_link_was_up_is_named_until_it_passes():
    bench = Bench()
    bench.craft.has_compass = False
    cause = "(Preflight Fail: Compass Sensor 0 missing; the compass is unhealthy)"
    assert bench.run(30).state.not_ready == f"PX4's pre-arm checks fail {cause}"
    bench.craft.has_compass = True
    assert bench.run(1).state.not_ready == ""
    bench.craft.select(Mode.LAND)
    assert bench.run(2).state.not_ready == "PX4's pre-arm checks fail in Land: select Hold"


def test_it_never_passes_for_a_ground_station_whose_loss_has_a_failsafe():
    bench = Bench(NAV_DLL_ACT=2)
    bench.craft.has_compass = False
    assert bench.run(10).state.not_ready == "PX4's pre-arm checks fail (the compass is unhealthy)"
    assert bench.px4.station_heard_s < 0


def test_a_lost_gps_is_given_as_the_cause():
    bench = Bench().cruise()
    bench.craft.has_gps = False
    assert "(GPS is lost)" in bench.run(3).state.not_ready
    assert bench.reports[-1].troubles == ("PX4: GPS is lost",)


def test_a_lost_radio_is_given_as_the_cause_and_one_never_fitted_is_no_trouble():
    bench = Bench().cruise()
    assert bench.reports[-1].troubles == ()
    bench.craft.has_radio = True
    bench.run(1).craft.other_failsafe = Mode.RETURN
    bench.run(2).craft.has_radio = False  # PX4 reports its health later than it acts
    cause = "a failsafe changed the mode to Return (the pilot's radio is lost)"
    assert bench.run(1).state.not_ready == cause


def test_words_that_just_fill_a_message_are_not_held_back(caplog):
    bench = Bench().run(5)
    bench.px4.say("x" * 49)
    bench.run(0.3)
    assert f"PX4: {'x' * 49}\n" in caplog.text


@pytest.mark.parametrize(
    ("periods_s", "obstacle", "trouble"),
    [
        ({POSITION: 1 / 3}, "", "the position comes at less than 20 Hz"),
        ({POSITION: 0.6}, "the position comes at less than 2.2 Hz", "the position"),
        ({BATTERY: 4}, "the battery comes at less than 0.33 Hz", "the battery"),
    ],
)
def test_a_slow_link_is_reported_and_one_too_slow_forbids_the_start(periods_s, obstacle, trouble):
    bench = Bench()
    bench.px4.least_periods_s, bench.px4.other_batteries = periods_s, {1: 90}
    assert bench.run(13).state.not_ready.partition(":")[0] == obstacle
    assert bench.reports[-1].troubles[0].startswith(trouble)
    bench.px4.least_periods_s = {}
    assert (bench.run(5).state.not_ready, bench.reports[-1].troubles) == ("", ())


def test_one_reading_of_the_battery_is_not_enough_to_start_on():
    bench = Bench()
    bench.px4.least_periods_s = {BATTERY: 6}
    assert "not yet reported its battery twice" in bench.run(7).state.not_ready


@pytest.mark.parametrize(("error_s", "words"), [(1.7e9, "behind"), (-60, "ahead of")])
def test_a_clock_that_was_never_set_forbids_the_start_until_it_is(error_s, words):
    bench = Bench()
    bench.craft.clock_error_s = error_s
    assert f"clock is {words} the autopilot's satellite time" in bench.run(5).state.not_ready
    assert bench.reports[-1].figures["clock_lead_s"] == pytest.approx(-error_s, abs=5)
    bench.craft.clock_error_s = 0
    assert bench.run(2).state.not_ready == ""


@pytest.mark.parametrize(
    ("action", "critical", "warns"), [(3, 0.2, True), (0, 0.2, False), (3, 0.05, False)]
)
def test_a_battery_failsafe_above_the_floor_draws_a_warning(action, critical, warns, caplog):
    Bench(COM_LOW_BAT_ACT=action, BAT_CRIT_THR=critical).run(5)
    assert ("COM_LOW_BAT_ACT takes the aircraft" in caplog.text) == warns
    assert ("Raise uas.floor_j to 40000" in caplog.text) == warns
    assert caplog.text.count("COM_FLTT_LOW_ACT is Return") == 1
