from dataclasses import replace

import numpy as np
import pytest
from support.forecasts import at_rest, steady_forecast
from support.missions import small

from rendezvous_planner.autonomy.costs.meetings import Pricing
from rendezvous_planner.autonomy.driver.values import LEVELS
from rendezvous_planner.autonomy.sampler.sampler import Sampler
from rendezvous_planner.autonomy.sampler.target import TargetChoice
from rendezvous_planner.autonomy.values import Candidate
from rendezvous_planner.world.settings.planning import SamplerSettings


def searched(mission, forecast, rounds=8, sampler=None):
    sampler = sampler or Sampler(mission, np.random.default_rng(0))
    for _ in range(rounds):
        candidates = sampler.update(forecast.time_s, forecast, at_rest(), None)
    return candidates


def every_cycle(**overrides):
    return small(planner__replan_period_s=0, **overrides)


def candidate(route, energy_j, probability=0.5, reachable=True):
    return Candidate(route, probability, 60.0, np.zeros(2), 0.0, energy_j, 0.0, reachable, 1.0)


def test_the_search_finds_what_a_fine_grid_finds():
    mission = every_cycle()
    forecast, pricing = steady_forecast(mission), Pricing(mission)
    times_s = np.tile(np.arange(1.0, 100.0, 0.05), (2, 1))
    meetings = pricing.meetings(forecast, 10.0 * times_s, np.full_like(times_s, 10.0))
    outbound_j, late_s = pricing.outbound(at_rest(), meetings, times_s)
    energy_j = outbound_j + meetings.hold_j + meetings.home_j
    least_j = np.where(late_s + meetings.obstacle_s == 0, energy_j, np.inf).min(axis=1)
    found = searched(mission, forecast).routes
    assert [each.energy_j for each in found] == pytest.approx(least_j, rel=0.005)
    assert all(each.reachable and each.downside_m == 0 for each in found)


def test_the_variance_settles_on_lambda():
    mission = every_cycle(sampler__lambda_s2=3.0)
    variance_s2 = searched(mission, steady_forecast(mission)).routes[0].search_variance_s2
    assert 3.0 <= variance_s2 < 3.3


def test_a_wide_forecast_adds_its_downside_range_to_the_cost():
    mission = every_cycle()
    sure = searched(mission, steady_forecast(mission)).routes[0]
    unsure = searched(mission, steady_forecast(mission, 5 + 10 * LEVELS)).routes[0]
    assert unsure.downside_m > 30
    assert unsure.energy_j > sure.energy_j + 1000


def test_a_settled_search_follows_a_forecast_that_jumps():
    mission = every_cycle()
    sampler, crawling = Sampler(mission, np.random.default_rng(0)), steady_forecast(mission, 1.0)
    searched(mission, steady_forecast(mission, from_m=200), sampler=sampler)
    settled = searched(mission, crawling).routes[0]
    after_jump = searched(mission, crawling, rounds=2, sampler=sampler).routes[0]
    assert after_jump.energy_j == pytest.approx(settled.energy_j, rel=0.02)


def test_a_car_too_fast_to_match_is_not_reachable():
    mission = every_cycle()
    assert not any(
        each.reachable for each in searched(mission, steady_forecast(mission, 22.0)).routes
    )


def test_meetings_stay_inside_the_fence():
    mission = every_cycle(fence=[[50, 300], [-50, -100], [500, -100], [500, 300]])
    east, north = searched(mission, steady_forecast(mission)).routes
    assert east.reachable
    assert mission.airspace.clearance_m(east.position_m) > 0
    assert not north.reachable


def test_between_full_cycles_only_the_car_is_renewed():
    mission = small()
    sampler, forecast = Sampler(mission, np.random.default_rng(0)), steady_forecast(mission)
    first = sampler.update(0.0, forecast, at_rest(), None)
    later = replace(forecast, time_s=0.2, car=replace(forecast.car, time_s=0.2))
    second = sampler.update(0.2, later, at_rest(), None)
    assert (second.routes, second.car.time_s) == (first.routes, 0.2)


def test_routes_that_open_while_the_clock_stands_still_are_searched_at_once():
    mission = small()
    sampler, forecast = Sampler(mission, np.random.default_rng(0)), steady_forecast(mission)
    assert sampler.update(0.0, replace(forecast, routes=()), at_rest(), None).target is None
    assert sampler.update(0.0, forecast, at_rest(), None).target


@pytest.mark.parametrize(
    ("strategy", "candidates", "target"),
    [
        ("worst_first", [candidate("cheap", 40), candidate("dear", 60)], "dear"),
        ("best_first", [candidate("cheap", 40), candidate("dear", 60)], "cheap"),
        ("worst_first", [candidate("cheap", 40, 0.8), candidate("dear", 60, 0.2)], "cheap"),
        ("best_first", [candidate("cheap", 40, 0.2), candidate("dear", 60, 0.8)], "dear"),
        ("worst_first", [candidate("cheap", 40), candidate("beyond", 160)], "cheap"),
        ("worst_first", [candidate("cheap", 40), candidate("late", 60, reachable=False)], "cheap"),
        ("worst_first", [candidate("nearly", 110), candidate("beyond", 160)], "nearly"),
        ("worst_first", [], ""),
    ],
)
def test_the_target_follows_the_strategy_the_weights_and_the_battery(strategy, candidates, target):
    assert TargetChoice(SamplerSettings(strategy=strategy)).update(0, candidates, 100) == target


def test_the_target_does_not_flip_between_near_equal_routes():
    choice, rng = TargetChoice(SamplerSettings()), np.random.default_rng(0)
    targets = {
        choice.update(t, [candidate(name, rng.normal(50, 1.0)) for name in "ab"], 100)
        for t in range(300)
    }
    assert len(targets) == 1


def test_a_lasting_lead_takes_the_target_and_a_closed_route_loses_it_at_once():
    choice = TargetChoice(SamplerSettings(strategy="worst_first"))
    both = [candidate("a", 50), candidate("b", 60)]
    assert choice.update(0, both[:1], 100) == "a"
    assert [choice.update(t, both, 100) for t in (1, 2, 3)] == ["a", "a", "b"]
    assert choice.update(4, both[:1], 100) == "a"
