import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rendezvous_planner.world.power import PowerModel

EAST = 1 + 0j
winds = st.builds(complex, st.floats(-7, 7), st.floats(-7, 7))


def test_the_papers_printed_values_give_a_loaded_range_of_421_6_m():
    power = PowerModel(60, 1.5, 0j, 20)
    speed_mps = power.cheapest_speed_mps(power.tailwind_mps(EAST))
    assert 2 * power.leg_j(421.6 * EAST, 421.6 / speed_mps) == pytest.approx(16_000, rel=1e-3)


@given(winds, st.floats(0, 3))
def test_no_flyable_speed_is_cheaper_than_the_cheapest(wind_mps, drag):
    power = PowerModel(100, drag, wind_mps, 15)
    speeds_mps = np.linspace(0.5, 15, 300)
    flyable_mps = speeds_mps[power.excess_speed_mps(speeds_mps * EAST) <= 0]
    cheapest_mps = power.cheapest_speed_mps(power.tailwind_mps(EAST))
    assert power.excess_speed_mps(cheapest_mps * EAST) < 1e-9
    least_j = min(power.leg_j(EAST, 1 / each) for each in flyable_mps)
    assert power.leg_j(EAST, 1 / cheapest_mps) <= least_j + 1e-9


def test_a_headwind_slows_the_aircraft_and_a_tailwind_does_not_lift_the_ground_limit():
    power = PowerModel(100, 1, 5 * EAST, 15)
    tailwinds_mps = power.tailwind_mps(np.array((-EAST, EAST)))
    assert power.top_speed_mps(tailwinds_mps) == pytest.approx((10, 15))
    assert power.top_speed_mps(tailwinds_mps[0], wind_error_mps=2) == pytest.approx(8)
    assert power.power_w(0j) == 125
