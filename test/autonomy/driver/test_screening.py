import math
from dataclasses import replace

import numpy as np
import pytest
from support.driving import drive, feed, fixes_of, model_of, moved, street

from rendezvous_planner.autonomy.driver.values import Condition

MISSION = street()
TRACK = drive((0, 0), (300, 0))
FIXES = fixes_of(TRACK, MISSION)


def last_forecast(fixes, mission=MISSION):
    """The clock keeps true time, whatever the stamps say."""
    model, clock_s = model_of(mission), 0.0
    for fix in fixes:
        if fix.time_s <= TRACK.duration_s:
            clock_s = max(clock_s, fix.time_s)
        model.observe(fix)
        forecast = model.forecast(clock_s)
    return model, forecast


def assert_found(forecast):
    assert forecast.car.condition is Condition.ON_ROUTE
    assert forecast.car.position_m == pytest.approx((300, 0), abs=2)


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (replace(FIXES[51], has_fix=False), "no fix"),
        (replace(FIXES[51], lat_deg=math.nan), "not a number"),
        (replace(FIXES[51], time_s=math.inf), "not a number"),
        (replace(FIXES[51], lat_deg=0.0, lon_deg=0.0), "at (0, 0)"),
        (replace(FIXES[51], lat_deg=123.0), "out of range"),
        (replace(FIXES[51], lat_deg=-FIXES[51].lat_deg), "far from the mission"),
        (moved(replace(FIXES[50], time_s=10.1), MISSION, (0, 60)), "impossible jump"),
        (FIXES[50], "repeated"),
        (FIXES[30], "late or out of order"),
        (replace(FIXES[51], time_s=1e9), "stamped in the future"),
    ],
)
def test_a_bad_fix_is_counted_and_changes_nothing(bad, reason):
    clean = last_forecast(FIXES)[1]
    model = model_of(MISSION)
    feed(model, FIXES[:51])
    model.observe(bad)
    forecast = feed(model, FIXES[51:])[-1]
    assert model.dropped == {reason: 1}
    assert np.array_equal(forecast.routes[0].progress_m, clean.routes[0].progress_m)
    assert np.array_equal(forecast.deviation.mean_mps, clean.deviation.mean_mps)


@pytest.mark.parametrize(
    "first", [moved(FIXES[0], MISSION, (0, 900)), replace(FIXES[0], time_s=1e9)]
)
def test_a_bad_first_fix_is_got_over_within_two_seconds(first):
    model, forecast = last_forecast([first, *FIXES[1:]])
    assert_found(forecast)
    assert 0 < model.dropped.total() < 10


def test_a_run_of_stamps_from_the_future_is_got_over():
    wrong = [replace(fix, time_s=fix.time_s + 1e6) for fix in FIXES[50:55]]
    assert_found(last_forecast([*FIXES[:50], *wrong, *FIXES[55:]])[1])


def test_a_long_burst_of_late_fixes_does_not_take_the_car_back():
    model, forecast = last_forecast([*FIXES, *FIXES[10:40]])
    assert_found(forecast)
    assert model.dropped == {"late or out of order": 30}


def test_no_fix_is_lost_after_a_silence():
    model = model_of(MISSION)
    feed(model, FIXES[:25])
    model.forecast(24.9)
    assert_found(feed(model, FIXES[125:])[-1])
    assert not model.dropped


def test_a_receiver_that_always_says_no_fix_is_named_and_can_be_accepted():
    fixes = [replace(fix, has_fix=False) for fix in FIXES]
    model, forecast = last_forecast(fixes)
    assert forecast.car.condition is Condition.UNSEEN
    assert "driver.accept_no_fix" in model.advice
    model, forecast = last_forecast(fixes, street(driver={"accept_no_fix": True}))
    assert_found(forecast)
    assert model.advice == ""


def test_a_frozen_position_without_a_fix_draws_no_advice():
    frozen = [replace(FIXES[0], time_s=fix.time_s, has_fix=False) for fix in FIXES]
    assert last_forecast(frozen)[0].advice == ""


@pytest.mark.parametrize("variance_m2", [0.0, -1.0, math.nan, math.inf])
def test_an_unknown_variance_means_the_configured_noise(variance_m2):
    unknown = last_forecast([replace(fix, variance_m2=variance_m2) for fix in FIXES])[1]
    stated = last_forecast([replace(fix, variance_m2=0.7**2) for fix in FIXES])[1]
    assert np.array_equal(unknown.car.position_m, stated.car.position_m)


@pytest.mark.parametrize("velocity_mps", [(math.nan, 0.0), (0.0, 0.0), (0.0, 10.0), (36.0, 0.0)])
def test_a_wrong_velocity_gives_way_to_the_positions(velocity_mps):
    model, forecast = last_forecast(
        [replace(f, velocity_mps=np.array(velocity_mps)) for f in FIXES]
    )
    assert_found(forecast)
    assert forecast.car.velocity_mps == pytest.approx((10, 0), abs=1.5)
    assert ("velocity" in model.advice) == math.isfinite(velocity_mps[0])
