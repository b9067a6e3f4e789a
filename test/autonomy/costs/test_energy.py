import math

import numpy as np
import pytest
from support.missions import small

from rendezvous_planner.autonomy.costs.homing import Homing
from rendezvous_planner.autonomy.planner.guidance import Guidance
from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.autonomy.supervisor.battery import Battery
from rendezvous_planner.autonomy.supervisor.outcome import has_arrived
from rendezvous_planner.autonomy.values import BatteryReading, EnergyState, Stage, UasState
from rendezvous_planner.sim.aircraft import Aircraft, Command
from rendezvous_planner.sim.truth import STEP_S
from rendezvous_planner.world.vectors import as_complex
from rendezvous_planner.world.wind import Wind

CALM = {"wind_uncertainty_mps": 0}
UNSTATED = {"simulation__wind_error_mps": 8}
WINDY = {"wind_mps": [3, 4], "wind_uncertainty_mps": 2, "simulation__wind_error_mps": 2}
DRAGGY = {f"uas__power__{state}": {"hover_w": 60, "drag": 1.5} for state in ("loaded", "empty")}
SLUGGISH = {"uas__response_s": 1.2, "uas__max_accel_mps2": 2}


def hover(gauge, seconds=60, **overrides):
    """The estimate after hovering at a modelled 500 W, with the gauge read twice a second."""
    battery = Battery(small(**overrides))
    for time_s in np.arange(0, seconds + 0.1, 0.5):
        reading = BatteryReading(time_s, gauge(time_s))
        energy = battery.update(
            time_s, reading, UasState(time_s, *np.zeros((2, 2))), Stage.CRUISING, True, Wind()
        )
    return energy


@pytest.mark.parametrize(
    "changes", [CALM, UNSTATED, WINDY, CALM | DRAGGY, WINDY | DRAGGY, CALM | SLUGGISH]
)
def test_flying_home_never_costs_more_than_the_safety_rule_set_aside(changes):
    mission, rng = small(**changes), np.random.default_rng(0)
    homing, guidance = Homing(mission, loaded=True), Guidance(mission, loaded=True)
    site_m = mission.landing_site_m
    for _ in range(20):
        aircraft = Aircraft(mission, rng)
        aircraft.frame.position_m = as_complex(rng.normal(0, rng.choice((15, 200)), 2))
        aircraft.frame.velocity_mps = homing.power.flyable(as_complex(rng.normal(0, 10, 2)))
        uas = aircraft.state(0.0)
        way = homing.best_way(uas, EnergyState(aircraft.energy_j), site_m[None])
        while aircraft.energy_j and not has_arrived(mission, uas, site_m):
            setpoint_mps = guidance.within_limits(uas, guidance.go_to(uas, site_m))
            for _ in range(2):
                aircraft.step(STEP_S, Command(setpoint_mps), Phase.RETURN)
            uas = aircraft.state(0.0)
        assert aircraft.energy_j >= way.safe_margin_j + homing.floor.gauge_j
        if not mission.settings.wind_doubt_mps:
            # The estimate errs on the safe side, by less than two stops from full speed.
            two_stops_j = 2 * 15 / mission.settings.uas.max_accel_mps2 * 500
            assert 0 <= aircraft.energy_j - 10_000 - way.margin_j < two_stops_j


def test_the_nearest_site_loses_to_one_downwind():
    homing = Homing(small(wind_mps=[8, 0]), loaded=True)
    sites_m = np.array([(-300.0, 0.0), (400.0, 0.0)])
    way = homing.best_way(UasState(0, np.zeros(2), np.zeros(2)), EnergyState(90_000), sites_m)
    assert way.site_m.tolist() == [400, 0]


def test_until_the_battery_has_spoken_the_worst_power_is_assumed():
    assert hover(lambda t: 100_000, seconds=0).worst_power_scale == pytest.approx(1.15 * 1.02)


@pytest.mark.parametrize("scale", [0.9, 1.0, 1.15, 1.4])
def test_the_power_model_is_corrected_from_a_gauge_with_steps_of_one_percent(scale):
    energy = hover(lambda t: math.floor((100_000 - scale * 500 * t) / 1000) * 1000)
    assert energy.power_scale == pytest.approx(scale, abs=0.04)
    assert scale <= energy.worst_power_scale <= max(scale, 1) + 0.06


def test_the_correction_can_be_turned_off():
    energy = hover(lambda t: 100_000 - 1000 * t, uas__power__correct_in_flight=False)
    assert (energy.power_scale, energy.remaining_j) == (1.0, 40_000)


def test_a_gauge_that_goes_unknown_is_carried_on_from_modelled_use():
    energy = hover(lambda t: 100_000 - 500 * t if t <= 20 else math.nan)
    assert 68_000 < energy.remaining_j <= 70_000


@pytest.mark.parametrize("later_j", [90_000, 100_000], ids=["sticks", "jumps to full"])
def test_a_lying_gauge_cannot_hide_the_energy_used(later_j):
    energy = hover(lambda t: 100_000 - 500 * t if t <= 20 else later_j, seconds=100)
    assert energy.remaining_j <= 65_000
    assert energy.worst_power_scale >= 1.15


def test_an_unknown_battery_is_never_taken_for_full():
    assert math.isnan(hover(lambda t: math.nan).remaining_j)
