import math
from dataclasses import replace

import numpy as np
import pytest
from support.forecasts import at_rest, steady_forecast
from support.missions import small

from rendezvous_planner.autonomy.costs.futures import Futures
from rendezvous_planner.autonomy.costs.meetings import Pricing
from rendezvous_planner.autonomy.costs.rehearsal import Aim
from rendezvous_planner.autonomy.driver.values import LEVELS
from rendezvous_planner.autonomy.supervisor.risk import (
    Option,
    chance_before_deciding,
    least_chance,
    weigh,
    worst_share_mean,
)
from rendezvous_planner.autonomy.supervisor.timing import wait_worth_s
from rendezvous_planner.autonomy.values import EnergyState

by_either_rule = pytest.mark.parametrize("rule", ["outcome", "paper"])


def weighed(mission, forecast, energy_j=100_000, scale=1.0, aim=None, sure_speed_mps=math.inf):
    pricing = Pricing(mission, sure_speed_mps=sure_speed_mps)
    futures = Futures(pricing, 0.0, forecast, at_rest(), EnergyState(energy_j, scale))
    return weigh(Option(futures, futures.prices(), aim))


def assess(mission, speeds_mps=10.0, energy_j=100_000, scale=1.0, **where):
    return weighed(mission, steady_forecast(mission, speeds_mps, **where), energy_j, scale).risk


def paper(**more):
    return small(risk__rule="paper", **more)


@pytest.mark.parametrize(("gamma", "mean"), [(0.05, -10), (0.2, -4), (1.0, 3.4)])
def test_cvar_is_the_mean_of_the_worst_share(gamma, mean):
    values, shares = np.array((8.0, -10.0, 2.0)), np.array((0.43333, 0.1, 0.46667))
    assert worst_share_mean(values, shares, gamma) == pytest.approx(mean, abs=1e-3)


def test_the_margin_of_a_parked_car_is_what_arithmetic_gives():
    mission = paper()
    east = assess(mission, 0.0, from_m=400, routes=mission.routes[:1]).routes[0]
    # 200 m each way at 15 m/s, 5 s more for starting and stopping, and 4 s over the car.
    cost_j = (200 / 15 + 5) * (567.5 + 467.5) + 4 * 500
    assert -east.risk_j == pytest.approx(90_000 - cost_j, abs=1500)
    assert east.best_margin_j == pytest.approx(-east.risk_j)


def test_the_papers_risk_is_that_of_the_worst_open_route():
    risk = assess(paper())
    east, north = risk.routes
    assert risk.risk_j == north.risk_j > east.risk_j


@by_either_rule
def test_a_joule_less_in_the_battery_is_a_joule_more_of_risk(rule):
    mission = small(risk__rule=rule)
    assert assess(mission, energy_j=95_000).risk_j - assess(mission).risk_j == pytest.approx(5000)


@by_either_rule
def test_a_hungrier_aircraft_and_a_smaller_gamma_both_raise_the_risk(rule):
    spread_mps = 4 + 7 * LEVELS
    usual_j = assess(small(risk__rule=rule, risk__gamma=0.5), spread_mps).risk_j
    assert (
        assess(small(risk__rule=rule, risk__gamma=0.5), spread_mps, scale=1.1).risk_j
        > usual_j + 2000
    )
    assert assess(small(risk__rule=rule, risk__gamma=0.02), spread_mps).risk_j > usual_j + 500


@pytest.mark.parametrize("reserve_j", [0, 10_000])
def test_a_car_that_cannot_be_caught_is_a_bad_case_however_full_the_battery(reserve_j):
    sometimes_too_fast_mps = np.where(LEVELS > 0.85, 25.0, 10.0)
    east = assess(paper(uas__reserve_j=reserve_j), sometimes_too_fast_mps).routes[0]
    assert east.risk_j > reserve_j
    assert east.chance == pytest.approx(0.85)


def test_a_meeting_with_no_way_back_for_the_parcel_counts_only_if_stranding_is_allowed():
    light = {"uas__power__empty": {"hover_w": 50, "drag": 0.03}, "uas__reserve_j": 0}
    safe = assess(paper(**light), energy_j=24_000).routes[0]
    daring = assess(paper(**light, risk__allow_stranding=True), energy_j=24_000).routes[0]
    assert safe.best_margin_j == -math.inf
    assert daring.risk_j < 0


def test_the_chance_allows_for_flights_that_the_decision_will_give_up():
    def given(chance, **overrides):
        return chance_before_deciding(chance, small(**overrides).settings)

    rng = np.random.default_rng(0)
    for chance in (0.2, 0.5, 0.9):
        later = rng.beta(chance / 2, (1 - chance) / 2, 100_000)
        won = later * (later >= least_chance(0.05))
        assert given(chance) == pytest.approx(won.mean(), abs=0.005)
    assert given(0.5, risk__gamma=0.01) < given(0.5) < given(0.5, risk__gamma=0.2) < 0.5
    assert given(0.5, risk__kappa_j=1e9) == given(0.5, risk__rule="paper") == 0.5
    assert (given(0.0), given(1.0)) == (0, 1)


def test_a_route_weighs_as_much_as_it_is_likely():
    mission = small()
    both = steady_forecast(mission)
    racing = steady_forecast(mission, 25.0).routes[1]

    def with_a_lost_car(probability):
        routes = (
            replace(both.routes[0], probability=1 - probability),
            replace(racing, probability=probability),
        )
        return weighed(mission, replace(both, routes=routes))

    seldom, mostly = with_a_lost_car(0.1), with_a_lost_car(0.8)
    assert (seldom.chance, mostly.chance) == pytest.approx((0.9, 0.2), abs=0.01)
    assert seldom.risk.risk_j < 0 < mostly.risk.risk_j


@pytest.mark.parametrize("gamma", [0.01, 0.05, 0.2])
def test_the_risk_is_within_kappa_just_when_the_chance_is_what_gamma_asks(gamma):
    mission, verdicts = small(risk__gamma=gamma), set()
    forecast = steady_forecast(mission, 3 + 9 * LEVELS)
    for energy_j in range(30_000, 70_000, 2000):
        risk, chance, _ = weighed(mission, forecast, energy_j)
        assert (risk.risk_j <= 0) == (chance >= least_chance(gamma))
        verdicts.add(risk.risk_j <= 0)
    assert verdicts == {True, False}


def test_an_aircraft_that_does_not_know_the_route_cannot_be_ready_for_both():
    forks = [
        {"name": name, "points": [[0, 1500], [0, 900], [east_m, 500], [3 * east_m, 500]]}
        for name, east_m in (("left", -700), ("right", 700))
    ]
    calm = {"routes": forks, "wind_uncertainty_mps": 0, "uas__energy_j": 140_000}
    mission = small(**calm)
    forecast = steady_forecast(mission, 12.0)
    left, right = weighed(mission, forecast, 140_000, aim=Aim(-900 + 500j, 15)).risk.routes
    assert left.chance > 0.9 > 0.1 > right.chance
    assert weighed(paper(**calm), forecast, 140_000).chance == 1


def test_a_car_near_the_top_speed_or_too_fast_for_its_receiver_is_a_poor_chance():
    mission = small(wind_uncertainty_mps=0)

    def chance(speed_mps, **more):
        forecast = steady_forecast(mission, speed_mps, routes=mission.routes[:1])
        return weighed(mission, forecast, 55_000, **more).chance

    assert chance(10.0) > 0.99
    assert chance(15.5) < 0.8
    assert chance(10.0, sure_speed_mps=5.0) < 0.6


def test_it_is_best_to_wait_while_the_car_is_far_and_to_leave_when_it_nears():
    mission = small()

    def leaves(from_m):
        forecast = steady_forecast(mission, 4.0, from_m=from_m, routes=mission.routes[:1])
        futures = Futures(Pricing(mission), 0.0, forecast, at_rest(), EnergyState(100_000), 60.0)
        return not wait_worth_s([futures], least_saving_s=1.0)

    assert [leaves(from_m) for from_m in (0, 150, 380)] == [False, False, True]
