import math

import numpy as np
import pytest
from support.forecasts import at_rest, steady_forecast
from support.missions import small

from rendezvous_planner.autonomy.driver.values import LEVELS
from rendezvous_planner.autonomy.supervisor.risk import RiskModel, worst_share_mean
from rendezvous_planner.autonomy.values import EnergyState


def assess(mission, speeds_mps=10.0, energy_j=100_000, scale=1.0, **where):
    forecast = steady_forecast(mission, speeds_mps, **where)
    return RiskModel(mission).assess(0.0, forecast, at_rest(), EnergyState(energy_j, scale), True)


@pytest.mark.parametrize(("gamma", "mean"), [(0.05, -10), (0.2, -4), (1.0, 3.4)])
def test_cvar_is_the_mean_of_the_worst_share(gamma, mean):
    values, shares = np.array((8.0, -10.0, 2.0)), np.array((0.43333, 0.1, 0.46667))
    assert worst_share_mean(values, shares, gamma) == pytest.approx(mean, abs=1e-3)


def test_the_margin_of_a_parked_car_is_what_arithmetic_gives():
    mission = small()
    east = assess(mission, 0.0, from_m=400, routes=mission.routes[:1]).routes[0]
    # 200 m each way at 15 m/s, 5 s more for starting and stopping, and 4 s over the car.
    cost_j = (200 / 15 + 5) * (567.5 + 467.5) + 4 * 500
    assert -east.risk_j == pytest.approx(90_000 - cost_j, abs=1500)
    assert east.best_margin_j == pytest.approx(-east.risk_j)


def test_the_risk_is_that_of_the_worst_open_route():
    risk = assess(small())
    east, north = risk.routes
    assert risk.risk_j == north.risk_j > east.risk_j


def test_a_joule_less_in_the_battery_is_a_joule_more_of_risk():
    assert assess(small(), energy_j=95_000).risk_j - assess(small()).risk_j == pytest.approx(5000)


def test_a_hungrier_aircraft_and_a_smaller_gamma_both_raise_the_risk():
    spread_mps = 4 + 7 * LEVELS
    usual_j = assess(small(risk__gamma=0.5), spread_mps).risk_j
    assert assess(small(risk__gamma=0.5), spread_mps, scale=1.1).risk_j > usual_j + 2000
    assert assess(small(risk__gamma=0.02), spread_mps).risk_j > usual_j + 500


@pytest.mark.parametrize("reserve_j", [0, 10_000])
def test_a_car_that_cannot_be_caught_is_a_bad_case_however_full_the_battery(reserve_j):
    sometimes_too_fast_mps = np.where(LEVELS > 0.85, 25.0, 10.0)
    east = assess(small(uas__reserve_j=reserve_j), sometimes_too_fast_mps).routes[0]
    assert east.risk_j > reserve_j
    assert east.chance == pytest.approx(0.85)


def test_a_meeting_with_no_way_back_for_the_parcel_counts_only_if_stranding_is_allowed():
    light = {"uas__power__empty": {"hover_w": 50, "drag": 0.03}, "uas__reserve_j": 0}
    safe = assess(small(**light), energy_j=24_000).routes[0]
    daring = assess(small(**light, risk__allow_stranding=True), energy_j=24_000).routes[0]
    assert safe.best_margin_j == -math.inf
    assert daring.risk_j < 0


def test_it_is_best_to_wait_while_the_car_is_far_and_to_leave_when_it_nears():
    mission = small()
    model, energy = RiskModel(mission), EnergyState(100_000)

    def leaves(from_m):
        forecast = steady_forecast(mission, 4.0, from_m=from_m, routes=mission.routes[:1])
        return not model.wait_worth_s(0.0, forecast, at_rest(), energy, least_saving_j=500)

    assert [leaves(from_m) for from_m in (0, 150, 380)] == [False, False, True]
