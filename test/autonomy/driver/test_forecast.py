import pickle
from dataclasses import replace

import numpy as np
import pytest
from support.driving import (
    FORK,
    band_m,
    drive,
    feed,
    fixes_of,
    follow,
    model_of,
    paper,
    street,
    with_settings,
)

from rendezvous_planner.autonomy.driver.habits import Habits
from rendezvous_planner.autonomy.driver.values import LEVELS, Condition
from rendezvous_planner.sim.drivers import simulated_drive

LONG = {"long": [(0, 0), (4000, 0)]}


def test_before_any_fix_the_car_is_unseen():
    forecast = model_of(street()).forecast(12.0)
    assert (forecast.car.condition, forecast.routes) == (Condition.UNSEEN, ())
    assert not forecast.deviation.mean_mps.any()


@pytest.mark.parametrize("kind", ["calibrated", "paper"])
@pytest.mark.parametrize("timed", [False, True])
def test_every_forecast_of_a_wayward_driver_is_well_formed(kind, timed):
    wayward = {"erratic_chance": 0.5, "long_stop_chance": 0.4, "turn_round_chance": 0.3}
    wayward |= {"driver": "stop_and_go", "wrong_turn_chance": 0.3, "outage_chance": 0.5}
    mission = with_settings(
        paper() if timed else street(),
        driver={"forecast": kind},
        simulation={**wayward, "fix_rate_hz": 1},
    )
    forecasts = [f for seed in range(3) for f in follow(mission, simulated_drive(mission, seed))]
    forecasts = [forecast for forecast in forecasts if forecast.routes]
    assert len(forecasts) > 100
    for forecast in forecasts:
        assert sum(each.probability for each in forecast.routes) == pytest.approx(1)
        assert forecast.horizons_s[0] == 0
        assert 2 <= len(forecast.horizons_s) <= 100
        for each in forecast.routes:
            assert each.progress_m.shape == (len(LEVELS), len(forecast.horizons_s))
            assert np.diff(each.progress_m, axis=0).min() >= 0
            assert np.diff(each.progress_m, axis=1).min() >= 0
            assert each.progress_m.min() >= 0
            assert each.progress_m.max() <= mission.route(each.route).length_m


def test_the_horizons_end_with_the_slowest_future():
    forecast = follow(street(), drive((700, 0), (900, 0)))[-1]
    assert forecast.routes[0].progress_m[0, -2] < forecast.routes[0].progress_m[0, -1] == 1000


@pytest.mark.parametrize("start_s", [0.0, 1.8e9 + 0.1])
@pytest.mark.parametrize(("period_s", "issues"), [(1.0, 21), (0.4, 51), (0.0, 101)])
def test_the_heavy_part_is_redone_once_a_period(start_s, period_s, issues):
    mission = street(planner={"replan_period_s": period_s})
    fixes = fixes_of(drive((0, 0), (200, 0)), mission)
    forecasts = feed(model_of(mission), [replace(f, time_s=f.time_s + start_s) for f in fixes])
    assert len({id(forecast.routes) for forecast in forecasts}) == issues
    assert all(forecast.car.time_s == forecast.time_s for forecast in forecasts)


def test_the_timed_history_starts_at_the_first_fix():
    fixes = fixes_of(simulated_drive(paper(), 0), paper())[:201]
    near_zero = feed(model_of(paper()), fixes)[-1]
    epoch = feed(model_of(paper()), [replace(f, time_s=f.time_s + 1.8e9) for f in fixes])[-1]
    assert band_m(epoch, 30) == pytest.approx(band_m(near_zero, 30), abs=0.01)


def test_a_reset_model_repeats_itself():
    mission = street()
    model, fixes = model_of(mission), fixes_of(drive(*FORK["left"]), mission)[:300]
    first = feed(model, fixes)[-1]
    model.observe(fixes[0])
    model.reset()
    assert not model.dropped
    assert np.array_equal(feed(model, fixes)[-1].routes[0].progress_m, first.routes[0].progress_m)


def test_in_a_silence_the_forecast_runs_on_from_the_last_fix():
    mission = street()
    model = model_of(mission)
    heard = feed(model, fixes_of(drive((0, 0), (100, 0)), mission))[-1]
    silent = model.forecast(30.0)
    assert silent.car.time_s == 10.0
    assert band_m(silent, 0) == pytest.approx(band_m(heard, 20))
    assert np.ptp(band_m(silent, 0)) > 50


def test_a_car_that_has_stood_for_minutes_will_likely_go_on_standing():
    forecasts = follow(street(LONG), drive((0, 0), (200, 0), 200))
    assert band_m(forecasts[5 * 30], 60)[1] > 500
    assert band_m(forecasts[-1], 60)[1] == pytest.approx(200, abs=2)
    assert band_m(forecasts[-1], 120)[2] > 500


def test_a_light_in_the_history_holds_the_forecast_and_the_time_stood_counts():
    history = [drive((0, 0), (500, 0), 25 + i % 10, (4000, 0)) for i in range(30)]
    forecasts = follow(street(LONG, history), drive((0, 0), (500, 0), 30))
    assert band_m(forecasts[5 * 40], 30)[1] == pytest.approx(500, abs=15)
    assert band_m(forecasts[5 * 53], 15)[1] == pytest.approx(500, abs=5)
    assert band_m(forecasts[5 * 75], 15)[1] > 570


def test_the_gaussian_process_carries_a_drivers_habit_into_the_far_future(monkeypatch):
    def lead_m():
        slow, quick = (
            band_m(follow(street(LONG), drive((0, 0), (900, 0), speed_mps=speed))[-1], 200)[1]
            for speed in (6.0, 15.0)
        )
        return quick - slow

    with_process_m = lead_m()
    monkeypatch.setattr(Habits, "haste", 0.0)
    assert with_process_m > lead_m() + 200


@pytest.mark.parametrize("speed_mps", [3.0, 6.0, 20.0])
def test_a_driver_far_from_the_speed_limit_is_forecast_at_their_own_speed(speed_mps):
    forecast = follow(street(LONG), drive((0, 0), (900, 0), speed_mps=speed_mps))[-1]
    low_m, median_m, high_m = band_m(forecast, 60) - 900
    assert low_m < 60 * speed_mps < high_m
    assert median_m == pytest.approx(60 * speed_mps, rel=0.25)


def test_the_papers_driver_is_within_the_96_percent_band_which_is_tight_once_all_speeds_are_seen():
    route = paper().routes[0]
    track = simulated_drive(with_settings(paper(), simulation={"route": route.name}), 0)
    for forecast in follow(paper(), track)[:401:25]:
        index = [each.route for each in forecast.routes].index(route.name)
        low_m, high_m = (
            np.interp(30, forecast.horizons_s, forecast.routes[index].quantile_m(level))
            for level in (0.02, 0.98)
        )
        assert low_m < route.project(track.position_at(forecast.issued_s + 30))[0] < high_m
        assert forecast.time_s < 50 or high_m - low_m < 15


def test_a_timed_history_gives_way_to_a_car_that_stands():
    forecast = follow(paper(), drive((0, 800), (300, 800), 150, speed_mps=12))[-1]
    assert band_m(forecast, 40)[1] == pytest.approx(300, abs=2)


def test_memory_stays_flat():
    mission = street({"long": [(0, 0), (9000, 0)]}, simulation={"fix_rate_hz": 1})
    model, fixes = model_of(mission), fixes_of(drive((0, 0), (8000, 0)), mission)
    feed(model, fixes[:100])
    size = len(pickle.dumps(model))
    feed(model, fixes[100:])
    assert len(pickle.dumps(model)) <= size + 100
