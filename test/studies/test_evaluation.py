import numpy as np
import pytest
from support.driving import drive
from support.missions import EAST, NORTH, small, small_traffic
from support.zones import CUP

from rendezvous_planner.autonomy.costs.floor import Floor
from rendezvous_planner.autonomy.states import Outcome
from rendezvous_planner.sim.drivers import simulated_drive
from rendezvous_planner.sim.flight import Scenario, fly
from rendezvous_planner.sim.receiver import receive
from rendezvous_planner.studies.chances import ChanceBand, chance_bands
from rendezvous_planner.studies.clairvoyant import flyable, unbounded
from rendezvous_planner.studies.references import clairvoyant, lead_pursuit
from rendezvous_planner.studies.tally import Ending, Tally


def scenario(track, **overrides):
    return Scenario(small(**overrides), small_traffic(), track, 0)


@pytest.mark.parametrize(
    ("delivered", "flights", "interval"), [(8, 10, (0.4902, 0.9433)), (0, 2000, (0.0, 0.0019))]
)
def test_intervals_are_wilsons(delivered, flights, interval):
    outcomes = [Outcome.DELIVERED] * delivered + [Outcome.ABORTED] * (flights - delivered)
    tally = Tally([Ending(each, 1.0, False) for each in outcomes])
    assert tally.interval(Outcome.DELIVERED) == pytest.approx(interval, abs=1e-4)


def test_failed_flights_count_in_the_energy_for_each_parcel():
    endings = [Ending(Outcome.DELIVERED, 50.0, False), Ending(Outcome.MISSED, 70.0, True)]
    assert (Tally(endings).energy_per_parcel_j, Tally(endings).below_reserve) == (120, 1)


@pytest.mark.parametrize("route", [EAST, NORTH])
def test_nothing_beats_the_clairvoyant_bound(route):
    each = scenario(drive(*route))
    loose, tight = (bound(each.mission, each.drive) for bound in (unbounded, flyable))
    pursuit = lead_pursuit(each, keep_reserve=True)
    assert clairvoyant(each.mission, tight).outcome is pursuit.outcome is Outcome.DELIVERED
    used_j = (pursuit.energy_used_j, fly(each).summary()["energy_used_j"])
    assert all(0.6 * each_j < loose.energy_j < each_j for each_j in used_j)
    assert loose.energy_j < tight.energy_j < 1.05 * min(used_j), "an estimate, and a close one"


def test_the_flyable_bound_of_a_car_that_stands_is_a_dash_there_and_back():
    power = {"hover_w": 500, "drag": 0}
    each = scenario(
        drive((0, 305), 100), uas__power={"loaded": power, "empty": power}, uas__floor_j=30_000
    )
    needs = flyable(each.mission, each.drive)
    out_s = 300 / 15 + 15 / (2 * 3) + 13**2 / (2 * 3 * 15)
    home_s = 305 / 15 + 15 / (2 * 3) + 0.6 * 15 / (2 * 2.7)
    assert needs.energy_j == pytest.approx(500 * (out_s + 3 + home_s), abs=150)
    assert needs.battery_j == pytest.approx(needs.energy_j + 30_000, abs=1000)


def test_both_bounds_go_round_a_zone():
    free, walled = scenario(drive(*EAST)), scenario(drive(*EAST), keep_out=[CUP])
    for bound in (unbounded, flyable):
        assert (
            bound(walled.mission, walled.drive).energy_j
            > bound(free.mission, free.drive).energy_j + 500
        )


def test_lead_pursuit_turns_home_at_the_reserve_or_at_the_safety_rule():
    hopeless = scenario(
        drive(*EAST, speed_mps=5),
        handover__relative_speed_mps=0.01,
        uas__energy_j=5e4,
        uas__gauge_uncertainty=0,
        wind_uncertainty_mps=0,
    )
    keeping, spending = (lead_pursuit(hopeless, keep_reserve=each) for each in (True, False))
    assert keeping.outcome is spending.outcome is Outcome.MISSED
    assert 37_000 < keeping.energy_used_j <= 40_000
    assert (
        0 <= 50_000 - spending.energy_used_j - Floor.of(hopeless.mission.settings).energy_j < 3000
    )


def test_the_simulated_driver_stops_and_goes_and_takes_every_route():
    tracks = [simulated_drive(small(), seed) for seed in range(20)]
    speeds_mps = np.concatenate([np.linalg.norm(t.velocity_at(t.time_s), axis=1) for t in tracks])
    assert 0.05 < np.mean(speeds_mps == 0) < 0.4
    assert 10 < speeds_mps.max() < 15
    assert {tuple(each.position_m[-1]) for each in tracks} == {EAST[-1], NORTH[-1]}


def test_a_simulated_wrong_turn_ends_far_from_every_route():
    mission = small(simulation__wrong_turn_chance=1)
    end_m = simulated_drive(mission, 0).position_m[-1]
    assert min(route.project(end_m)[1] for route in mission.routes) > 100


def test_the_receiver_has_its_stated_rate_noise_and_outage():
    mission, track = small(simulation__outage_chance=1), drive(*EAST)
    fixes = [each.data for each in receive(track, mission, np.random.default_rng(1))]
    times_s = np.array([fix.time_s for fix in fixes])
    assert np.median(np.diff(times_s)) == pytest.approx(0.2)
    assert np.diff(times_s).max() == pytest.approx(20.2, abs=0.21)
    seen_m = mission.frame.to_local([f.lat_deg for f in fixes], [f.lon_deg for f in fixes])
    assert (seen_m - track.position_at(times_s)).std() == pytest.approx(0.7, rel=0.1)
    assert np.std([fix.velocity_mps - (10, 0) for fix in fixes]) == pytest.approx(0.2, rel=0.1)


def test_a_chance_comes_true_only_with_a_delivery_that_kappa_allows():
    names = ("start_chance", "decision", "decision_chance", "outcome", "energy_left_j")
    rows = [
        (0.9, "commit", 1.0, "delivered", 12_000),
        (0.8, "commit", 0.9, "delivered", 9_000),
        (0.3, "abort", 0.1, "aborted", 12_000),
        (None, None, None, "aborted", 99_000),
    ]
    flights = [dict(zip(names, row, strict=True)) for row in rows]
    assert chance_bands(flights, small().settings) == {
        "start": [ChanceBand(1, 0.3, 0.0), ChanceBand(2, 0.85, 0.5)],
        "commit": [ChanceBand(2, 0.95, 0.5)],
    }
    assert chance_bands(flights, small(risk__kappa_j=2000).settings)["commit"][0].delivered == 1
