"""Whole flights, judged from the simulator's trace and not from what the supervisor believed."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support.driving import drive
from support.missions import EAST, NORTH, columns, distance_at_end_m, fly_small, small

from rendezvous_planner.autonomy.states import Outcome, Phase, Reason
from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.sim.flight import Scenario, fly
from rendezvous_planner.sim.receiver import receive

STORM = Path(__file__).parents[2] / "benchmarks" / "storm.yaml"
ON_GROUND = {"uas__launch": "when_best"}


def assert_obeys_physics(mission, record):
    uas, limits = mission.settings.uas, mission.settings.handover
    time_s, uas_m, car_m, energy_j, loaded = columns(record)
    assert np.diff(time_s) == pytest.approx(0.1)
    velocity_mps = np.diff(uas_m, axis=0) / 0.1
    assert np.linalg.norm(velocity_mps, axis=1).max() <= uas.max_speed_mps + 1e-6
    accel_mps2 = np.linalg.norm(np.diff(velocity_mps[:-2], axis=0), axis=1) / 0.1
    assert accel_mps2.max() <= uas.max_accel_mps2 + 1e-6
    assert np.diff(energy_j).max() <= 0
    if not loaded[-1]:
        released = np.argmin(loaded)
        offset_m = (car_m - uas_m)[released - round(10 * limits.hold_s) : released + 1]
        assert np.linalg.norm(offset_m, axis=1).max() <= limits.radius_m
        assert (
            np.linalg.norm(np.diff(offset_m, axis=0), axis=1).max()
            <= 0.1 * limits.relative_speed_mps
        )


def assert_a_site_stays_in_reach(mission, record, until_s=np.inf, spare_j=0.0):
    """By the best of many speeds, straight to an abort site with the parcel, in still air."""
    uas = mission.settings.uas
    speeds_mps = np.linspace(1, uas.max_speed_mps, 100)
    j_per_m = (uas.power.loaded.hover_w / speeds_mps + uas.power.loaded.drag * speeds_mps).min()
    time_s, uas_m, _, energy_j, loaded = columns(record)
    sites_m = mission.abort_sites_m
    if until_s == np.inf:
        sites_m = np.vstack((sites_m, mission.landing_site_m))
    nearest_m = np.linalg.norm(uas_m[:, None] - sites_m, axis=2).min(axis=1)
    assert (energy_j - j_per_m * nearest_m)[loaded & (time_s <= until_s)].min() >= spare_j


@pytest.mark.parametrize("route", ["route_1", "route_2"])
def test_the_papers_mission_commits_and_delivers_on_each_route(route):
    mission = load_mission("paper", {"simulation.route": route})
    record = fly(Scenario.of(mission, None, 0))
    status = record.final_status
    assert (record.outcome, status.committed) == (Outcome.DELIVERED, True)
    assert status.decision_risk_j <= 0
    assert distance_at_end_m(record, mission.landing_site_m) < 2
    assert_obeys_physics(mission, record)
    assert_a_site_stays_in_reach(mission, record, until_s=status.decision_time_s)


@pytest.mark.parametrize(
    ("overrides", "abort_at_s", "reason"),
    [
        ({"uas.energy_j": 8000}, np.inf, Reason.CAR_TOO_FAR),
        ({"risk.kappa_j": -12_000}, np.inf, Reason.RISK_TOO_HIGH),
        ({}, 20.0, Reason.REQUESTED),
    ],
    ids=["small battery", "strict kappa", "service"],
)
def test_each_kind_of_abort_lands_at_the_abort_site(overrides, abort_at_s, reason):
    mission = load_mission("paper", {"sites.abort": [[900, 500]], **overrides})
    record = fly(replace(Scenario.of(mission, None, 0), abort_at_s=abort_at_s))
    assert (record.outcome, record.reason) == (Outcome.ABORTED, reason)
    assert distance_at_end_m(record, (900, 500)) < 2
    assert record.trace[-1].loaded
    assert_a_site_stays_in_reach(mission, record, until_s=1e9)


def test_one_seed_gives_one_result_and_another_gives_another():
    first, again, other = (columns(fly_small(small(), seed=seed))[1] for seed in (3, 3, 4))
    assert np.array_equal(first, again)
    assert not np.array_equal(first[:200], other[:200])


DRIVERS = {
    "drives on": (drive(*EAST), Outcome.DELIVERED, Reason.HANDED_OVER),
    "takes the other route": (drive(*NORTH), Outcome.DELIVERED, Reason.HANDED_OVER),
    "parks in reach": (
        drive(EAST[0], (-300, 200), 400, EAST[1]),
        Outcome.DELIVERED,
        Reason.HANDED_OVER,
    ),
    "leaves every route": (
        drive(EAST[0], (-350, 200), (-350, 1500)),
        Outcome.ABORTED,
        Reason.CAR_OFF_ROUTE,
    ),
    "turns round": (
        drive(EAST[0], (-330, 200), (-1500, 200), speed_mps=14),
        Outcome.ABORTED,
        Reason.CAR_TURNED_ROUND,
    ),
    "goes silent": (drive(EAST[0], (-380, 200), speed_mps=3), None, Reason.CAR_SILENT),
    "races": (drive(*EAST, speed_mps=24), None, None),
}


@pytest.mark.parametrize(("track", "outcome", "reason"), DRIVERS.values(), ids=DRIVERS)
def test_whatever_the_driver_does_the_aircraft_comes_home_with_its_reserve(track, outcome, reason):
    mission = small()
    record = fly_small(mission, track)
    assert record.outcome in ([outcome] if outcome else [Outcome.ABORTED, Outcome.MISSED])
    assert record.reason is reason or reason is None
    assert_obeys_physics(mission, record)
    assert_a_site_stays_in_reach(mission, record, spare_j=mission.settings.uas.reserve_j)


def test_a_driver_who_stops_for_minutes_out_of_reach_is_named_as_the_reason():
    fence = [[-150, -100], [700, -100], [700, 300], [-150, 300]]
    record = fly_small(small(fence=fence), drive(EAST[0], (-300, 200), 600, EAST[1]))
    assert (record.outcome, record.reason) == (Outcome.ABORTED, Reason.CAR_STOPPED)
    assert record.trace[-1].energy_j >= 10_000


def test_an_aircraft_that_never_leaves_blames_the_battery_and_not_the_car_that_drove_on():
    record = fly_small(small(**ON_GROUND, uas__energy_j=27_000), drive(*EAST))
    assert (record.outcome, record.reason) == (Outcome.ABORTED, Reason.CAR_TOO_FAR)
    assert record.summary()["launch_time_s"] is None


def test_an_outage_of_twenty_seconds_is_flown_through():
    mission, track = small(), drive(*EAST)
    fixes = [f for f in receive(track, mission, np.random.default_rng(0)) if not 12 < f.time_s < 32]
    assert fly_small(mission, track, fixes=fixes).outcome is Outcome.DELIVERED


@pytest.mark.parametrize(("allow", "outcome"), [(False, Outcome.MISSED), (True, Outcome.STRANDED)])
def test_only_allow_stranding_can_lose_the_aircraft(allow, outcome):
    """The car never holds still enough for a handover, and the empty aircraft would be cheap."""
    mission = small(
        risk={"kappa_j": 1e9, "allow_stranding": allow},
        handover__relative_speed_mps=0.01,
        uas__energy_j=45_000,
        uas__power__empty={"hover_w": 50, "drag": 0.03},
    )
    record = fly_small(mission, drive(*EAST, speed_mps=8))
    assert record.outcome is outcome
    if not allow:
        assert_a_site_stays_in_reach(mission, record)


def test_the_aircraft_lets_a_car_go_rather_than_cross_the_fence():
    fence = [[-300, -100], [100, -100], [100, 260], [-300, 260]]
    mission = small(fence=fence, risk__kappa_j=1e9, handover__relative_speed_mps=0.01)
    record = fly_small(mission, drive(*EAST, speed_mps=13))
    assert record.outcome is Outcome.MISSED
    assert 0 < mission.airspace.clearance_m(columns(record)[1]).min() < 10


def test_an_abort_goes_to_the_nearest_of_several_sites():
    mission = small(sites__abort=[[0, 0], [-200, 120], [500, 500]])
    record = fly_small(mission, drive(*NORTH), abort_at_s=15.0)
    assert distance_at_end_m(record, (-200, 120)) < 2


def test_take_off_landing_and_wind_are_all_paid_for():
    legs = {"duration_s": 5, "energy_j": 4000}
    mission = small(uas__takeoff=legs, uas__landing=legs, wind_mps=[0, 4])
    record = fly_small(mission, drive(*EAST))
    _, uas_m, _, energy_j, loaded = columns(record)
    phases = np.array([row.phase for row in record.trace])[:-1]
    used_j = -np.diff(energy_j)
    assert used_j[phases == Phase.TAKEOFF].sum() == pytest.approx(4000, abs=60)
    assert used_j[phases == Phase.LANDING].sum() == pytest.approx(4000)
    airspeed_mps = np.linalg.norm(np.diff(uas_m, axis=0) / 0.1 - (0, 4), axis=1)
    level = ~np.isin(phases, (Phase.WAITING, Phase.TAKEOFF, Phase.LANDING))
    power_w = np.where(loaded[:-1], 500, 400) + 0.3 * airspeed_mps**2
    assert used_j[level] == pytest.approx(0.1 * power_w[level])


def test_the_way_home_is_flown_at_the_cheapest_speed():
    record = fly_small(small(uas__power__empty={"hover_w": 100, "drag": 1.0}), drive(*NORTH))
    _, uas_m, _, _, loaded = columns(record)
    assert np.median(np.linalg.norm(np.diff(uas_m[~loaded], axis=0), axis=1)) == pytest.approx(
        1.0, rel=0.01
    )


def test_waiting_for_a_distant_car_costs_nothing_and_saves_a_quarter():
    now, waiting = (
        fly(Scenario.of(load_mission("city", {"uas.launch": launch}), None, 1))
        for launch in ("now", "when_best")
    )
    assert now.outcome is waiting.outcome is Outcome.DELIVERED
    assert waiting.summary()["launch_time_s"] > 60
    assert waiting.trace[600].energy_j == waiting.trace[0].energy_j
    assert waiting.summary()["energy_used_j"] < 0.75 * now.summary()["energy_used_j"]


def test_on_the_ground_a_car_that_has_not_yet_joined_a_route_is_waited_for():
    record = fly_small(small(**ON_GROUND), drive((-400, -300), *EAST))
    assert record.outcome is Outcome.DELIVERED
    assert record.summary()["launch_time_s"] > 45


def test_the_aircraft_never_leaves_for_a_car_that_it_cannot_afford():
    record = fly_small(small(**ON_GROUND, uas__energy_j=27_000), drive(*NORTH))
    assert (record.outcome, record.summary()["energy_used_j"]) == (Outcome.ABORTED, 0)


def test_an_aircraft_that_starts_with_no_site_in_reach_is_reported_as_stranded():
    record = fly(Scenario.of(load_mission("paper", {"uas.energy_j": 2000}), None, 0))
    assert (record.outcome, record.reason) == (Outcome.STRANDED, Reason.OUT_OF_ENERGY)


def test_a_sample_of_the_storm_strands_none_and_still_delivers():
    mission = load_mission(STORM, {"uas.gauge_uncertainty": 0})  # its gauge is true
    records = [fly(scenario) for scenario in Scenario.many(mission, 16, seed=0)]
    outcomes = [record.outcome for record in records]
    assert Outcome.STRANDED not in outcomes
    assert outcomes.count(Outcome.DELIVERED) >= 8
    assert any(r.outcome is Outcome.MISSED and r.reason is Reason.LOW_BATTERY for r in records)
    assert min(mission.airspace.clearance_m(columns(each)[1]).min() for each in records) > 0
