"""Where the car is now, and how sure the driver model says it is."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
from support.driving import drive, heard_of, model_of, street

from rendezvous_planner.autonomy.driver.values import Condition, Sighting
from rendezvous_planner.autonomy.prediction import path_of
from rendezvous_planner.autonomy.values import UasState
from rendezvous_planner.world.attitude import Attitude
from rendezvous_planner.world.camera import Camera

TRACK = drive((0, 0), (380, 0))
PHONE = {"receiver": "phone"}


def estimates(mission, heard):
    model = model_of(mission)
    for each in heard:
        model.observe(each.data, each.time_s)
        model.forecast(each.time_s)
        yield model.estimate(each.time_s)


def with_clock_ahead(heard, lead_s):
    return [replace(h, data=replace(h.data, time_s=h.data.time_s + lead_s)) for h in heard]


def test_a_stated_error_is_a_bias_that_no_averaging_removes():
    mission = street(simulation={"bias_m": 3.0, "position_noise_m": 0.0, "fix_rate_hz": 10})
    *_, last = estimates(mission, heard_of(TRACK, mission))
    assert last.position_std_m == last.receiver_std_m == pytest.approx(3.0)


@pytest.mark.parametrize(
    ("lead_s", "doubt_s", "warning"),
    [
        (0.1, 0.2, ""),
        (1.9, 2, ""),
        (-1.9, 2, ""),
        (1.5, 0.2, "ahead"),
        (8, 0.2, "ahead"),
        (-2.5, 0.2, "behind"),
    ],
)
def test_the_true_moment_lies_within_the_doubt_whatever_the_clock(lead_s, doubt_s, warning):
    mission = street(simulation=PHONE, driver={"clock_doubt_s": doubt_s})
    heard = heard_of(TRACK, mission)
    *_, last = estimates(mission, with_clock_ahead(heard, lead_s))
    true_s = max(each.data.time_s for each in heard)
    assert last.seen_s - last.earlier_s <= true_s <= last.seen_s + last.later_s
    assert last.earlier_s + last.later_s < max(2 * doubt_s, 1.6, -lead_s + 0.8)
    assert warning in last.advice
    assert bool(warning) == bool(last.advice)


def test_stamps_cut_to_whole_seconds_are_taken_to_be_early():
    mission = street(simulation={**PHONE, "whole_seconds": True, "bias_m": 0.0})
    for seed in range(4):
        *_, last = estimates(mission, heard_of(TRACK, mission, seed))
        late_s = last.road_m[0, 0] / 10 - last.seen_s
        assert -last.earlier_s - 0.05 <= late_s <= last.later_s + 0.05


def test_a_backlog_never_takes_the_car_back():
    mission = street(simulation={**PHONE, "outage_chance": 1.0, "outage_s": 10.0})
    heard = heard_of(TRACK, mission)
    assert (np.diff([each.data.time_s for each in heard]) < 0).any()
    assert np.diff([each.road_m[0, 0] for each in estimates(mission, heard)]).min() >= 0


def test_coarse_fixes_still_serve_the_forecast():
    mission = street(simulation={**PHONE, "bias_m": 15.0})
    model = model_of(mission)
    for each in heard_of(drive((0, 0), (700, 0)), mission):
        model.observe(each.data, each.time_s)
    forecast = model.forecast(each.time_s)
    assert forecast.car.condition is Condition.ON_ROUTE
    assert [route.route for route in forecast.routes] == ["straight"]


def test_the_path_ahead_turns_with_the_road():
    mission = street({"left": [(0, 0), (400, 0), (400, 600)]})
    *_, last = estimates(mission, heard_of(TRACK, mission))
    ((position_m, velocity_mps),) = path_of(last, [last.seen_s + 4])
    assert (position_m.real, position_m.imag) == pytest.approx((400, 20), abs=5)
    assert math.degrees(cmath.phase(velocity_mps)) == pytest.approx(90, abs=10)


def watched(marker_off_m=(0, 0), drift_mps=0.0):
    """The last estimate of a biased car, seen by a tilted and yawed camera that flies over it."""
    mission = street(simulation={"bias_m": 2.0}, handover={"sensor": "marker"})
    model, camera = model_of(mission), Camera(mission.settings.handover.camera)
    attitude, fixes = Attitude.of_thrust(3.0, 0.5, 2.0), iter(heard_of(TRACK, mission))
    for step in range(100):
        time_s, car_m = step / 10, TRACK.position_at(step / 10)
        if step % 2 == 0:
            model.observe(next(fixes).data)
        believed_m = car_m + np.array((1.0, drift_mps * time_s))
        uas = UasState(time_s, believed_m, np.array((10.0, 0)), 6.0, 0.0, attitude)
        model.follow_aircraft(uas)
        model.see(Sighting(time_s, camera.optical_m(np.array((*marker_off_m, -4.5)), attitude)))
    return model, model.estimate(time_s), uas


@pytest.mark.parametrize("drift_mps", [0.0, 0.4])
def test_a_marker_places_the_car_from_the_aircraft_whatever_either_receiver_says(drift_mps):
    _, car, uas = watched((0.3, -0.2), drift_mps)
    assert car.road_m[0] - uas.position_m == pytest.approx((0.3, -0.2), abs=0.03)
    assert car.velocity_mps == pytest.approx(uas.velocity_mps, abs=0.05)
    assert car.marker_height_m == pytest.approx(1.5, abs=0.01)


def test_a_marker_where_the_car_cannot_be_is_refused():
    model, car, _ = watched((0, 25))
    assert (car.has_marker, car.marker_refused) == (False, True)
    assert model.dropped_sightings == {"where the car cannot be": 100}


def test_a_marker_that_is_no_longer_seen_is_no_longer_believed():
    model, car, _ = watched()
    assert not model.estimate(car.time_s + 0.6).has_marker
