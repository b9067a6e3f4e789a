from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest
from support.driving import FORK, drive, feed, fixes_of, follow, model_of, moved, route, street

from rendezvous_planner.autonomy.driver.values import Condition

BOTH = ("straight", "left")


def open_routes(forecast):
    return tuple(each.route for each in forecast.routes)


def story(forecasts):
    """What was open, or else the condition, without repeats."""
    told = [
        open_routes(each) if each.car.condition is Condition.ON_ROUTE else each.car.condition
        for each in forecasts
    ]
    return [key for key, _ in groupby(told)]


def progress_m(forecasts):
    return np.array([f.routes[0].progress_m[6, 0] for f in forecasts if f.issued_s == f.time_s])


@pytest.mark.parametrize("taken", BOTH)
@pytest.mark.parametrize("rate_hz", [2, 5, 10])
def test_a_route_passed_up_closes_within_25_m(taken, rate_hz):
    forecasts = follow(street(simulation={"fix_rate_hz": rate_hz}), drive(*FORK[taken]))
    assert story(forecasts) == [BOTH, (taken,), Condition.ARRIVED]
    closed_s = next(each.time_s for each in forecasts if len(each.routes) == 1)
    assert 40 < closed_s <= 42.5


@pytest.mark.parametrize("taken", BOTH)
@pytest.mark.parametrize("offset_m", [(0, 25), (0, -25), (-15, 15), (15, -15), (-15, -15)])
def test_a_steady_offset_never_closes_the_route_taken(taken, offset_m):
    track = drive(*(np.add(point_m, offset_m) for point_m in FORK[taken]))
    assert story(follow(street(), track))[:2] == [BOTH, (taken,)]


def test_one_bad_fix_at_the_fork_closes_nothing():
    mission = street(simulation={"fix_rate_hz": 1})
    fixes = fixes_of(drive(*FORK["straight"]), mission)
    fixes[39] = moved(fixes[39], mission, (8, 27))
    assert story(feed(model_of(mission), fixes))[:2] == [BOTH, ("straight",)]


def test_a_route_that_only_crosses_again_stays_closed():
    routes = {**FORK, "left": [(0, 0), (400, 0), (400, 200), (700, 200), (700, -300)]}
    forecasts = follow(street(routes), drive(*FORK["straight"]))
    assert story(forecasts) == [BOTH, ("straight",), Condition.ARRIVED]


def test_a_route_that_rejoins_reopens():
    routes = {**FORK, "left": [(0, 0), (300, 0), (300, 200), (600, 200), (600, 0), (1000, 0)]}
    forecasts = follow(street(routes), drive(*FORK["straight"]))
    assert story(forecasts) == [BOTH, ("straight",), BOTH, Condition.ARRIVED]
    assert [each.progress_m[6, 0] for each in forecasts[400].routes] == pytest.approx(
        (800, 1200), abs=10
    )


@pytest.mark.parametrize(
    "points_m",
    [
        [(0, 0), (400, 0), (400, 150), (250, 150), (250, -200)],
        [(0, 0), (200, 0), (200, 200), (0, 200), (0, 0)],
        [(0, 0), (400, 0), (0, 0)],
        [(0, 0), (200, 0), (200, 100), (100, 100), (100, 0), (500, 0)],
        [(150 * np.sin(turn), 150 - 150 * np.cos(turn)) for turn in np.linspace(0, 5, 400)],
    ],
    ids=["crosses itself", "circuit", "there and back", "round the block", "fine curve"],
)
def test_progress_holds_on_a_route_that_meets_itself(points_m):
    forecasts = follow(street({"only": points_m}), drive(*points_m, 0.6))
    assert story(forecasts) == [("only",), Condition.ARRIVED]
    found_m = progress_m(forecasts[:-5])
    assert found_m == pytest.approx(10.0 * np.arange(len(found_m)), abs=8)


def test_a_car_first_seen_past_the_fork_is_on_one_route():
    forecasts = follow(street(), drive((400, 200), (400, 400)))
    assert story(forecasts) == [("left",)]
    assert progress_m(forecasts)[0] == pytest.approx(600, abs=3)


def test_a_car_first_seen_before_the_start_is_expected_there_later():
    forecasts = follow(street(), drive((-200, 30), (0, 0), (200, 0)))
    assert story(forecasts) == [BOTH]
    median_m = np.interp((10, 30), forecasts[0].horizons_s, forecasts[0].routes[0].quantile_m(0.5))
    assert median_m == pytest.approx((0, 100), abs=25)


def test_a_car_that_comes_from_afar_is_picked_up_before_the_start():
    forecasts = follow(street(), drive((-600, 0), (-100, 0)))
    assert story(forecasts)[0] is Condition.OFF_ROUTE
    assert story(forecasts)[-1] == BOTH


@pytest.mark.parametrize(
    ("steps", "condition"),
    [
        ([(100, 0), 150, (300, 0)], Condition.STOPPED),
        ([(100, 0), (100, -90), (200, -90), (200, 0), (300, 0)], Condition.OFF_ROUTE),
        ([(200, 0), (100, 0), (300, 0)], Condition.TURNED_ROUND),
    ],
)
def test_each_condition_is_seen_and_recovered_from(steps, condition):
    forecasts = follow(street(), drive((0, 0), *steps))
    assert story(forecasts) == [BOTH, condition, BOTH]
    has_routes = {bool(each.routes) for each in forecasts if each.car.condition is condition}
    assert has_routes == {condition is Condition.STOPPED}


def test_a_driver_who_goes_back_for_the_other_route_is_followed():
    forecasts = follow(street(), drive((0, 0), (500, 0), (400, 0), (400, 200)))
    assert story(forecasts) == [BOTH, ("straight",), Condition.TURNED_ROUND, ("left",)]


def test_a_car_that_drives_past_the_end_has_arrived_until_it_comes_round_again():
    track = drive((900, 0), (1200, 0), (1200, -200), (700, -200), (700, 0), (800, 0))
    assert story(follow(street(), track)) == [("straight",), Condition.ARRIVED, ("straight",)]


@pytest.mark.parametrize("with_velocity", [True, False])
def test_a_wait_at_a_light_is_no_stop_but_minutes_are(with_velocity):
    mission = street()
    fixes = fixes_of(drive((0, 0), (395, 0), 300), mission)
    if not with_velocity:
        fixes = [replace(fix, velocity_mps=None) for fix in fixes]
    forecasts = feed(model_of(mission), fixes)
    assert story(forecasts) == [BOTH, Condition.STOPPED]
    assert forecasts[5 * 115].car.condition is Condition.ON_ROUTE


def test_a_turn_made_during_a_silence_is_found():
    mission = street()
    fixes = [fix for fix in fixes_of(drive(*FORK["left"]), mission) if not 30 < fix.time_s < 55]
    assert story(feed(model_of(mission), fixes)) == [BOTH, ("left",), Condition.ARRIVED]


def test_route_weights_are_the_probabilities_before_the_fork():
    routes = (route("straight", FORK["straight"], 3.0), route("left", FORK["left"]))
    forecast = follow(replace(street(), routes=routes), drive((0, 0), (200, 0)))[-1]
    assert [each.probability for each in forecast.routes] == pytest.approx((0.75, 0.25))


def test_stopping_where_one_routes_drivers_stop_makes_it_likelier():
    stopping = [drive((0, 0), (150, 0), 10 + i, (400, 0), (400, 600)) for i in range(40)]
    mission = street(history=stopping + [drive(*FORK["straight"])] * 40)
    assert follow(mission, drive((0, 0), (150, 0), 15, (250, 0)))[-1].routes[1].probability > 0.7
    assert follow(mission, drive((0, 0), (250, 0)))[-1].routes[1].probability < 0.3
