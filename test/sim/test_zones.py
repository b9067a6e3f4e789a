"""Flights among zones and covered roads."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support.driving import drive
from support.missions import EAST, columns, fly_small, small, small_data
from support.zones import CUP, among_zones, least_gap_m

from rendezvous_planner.autonomy.costs.homing import Homing
from rendezvous_planner.autonomy.planner.guidance import Guidance
from rendezvous_planner.autonomy.states import Hindrance, Outcome, Phase
from rendezvous_planner.autonomy.supervisor import handover
from rendezvous_planner.autonomy.supervisor.outcome import has_arrived
from rendezvous_planner.autonomy.values import EnergyState
from rendezvous_planner.formats.drives import load_drives
from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.sim.aircraft import Aircraft, Command
from rendezvous_planner.sim.flight import Scenario, fly
from rendezvous_planner.sim.truth import STEP_S

STORM = Path(__file__).parents[2] / "benchmarks" / "storm.yaml"
MARKER = {"sensor": "marker", "radius_m": 0.5, "relative_speed_mps": 0.5, "hold_s": 1}
ROOSEVELT_CUP = [
    *([-260, 60], [-230, 60], [-230, 270], [230, 270]),
    *([230, 60], [260, 60], [260, 300], [-260, 300]),
]


def tunnel(from_m, to_m, **more):
    east = {"name": "east", "speed_limit_mps": 11, "covered": [False, True, False]}
    east["points"] = [[-400, 200], [from_m, 200], [to_m, 200], [700, 200]]
    return small(routes=[east, small_data()["routes"][1]], uas__energy_j=150_000, **more)


def released_at_m(record):
    return next(row.car_m[0] for row in record.trace if row.release)


def test_a_cup_is_flown_round_there_and_back():
    mission = small(keep_out=[CUP])
    record = fly_small(mission, drive(*EAST))
    assert record.outcome is Outcome.DELIVERED
    assert least_gap_m(mission, columns(record)[1]) > 2
    assert least_gap_m(mission, columns(fly_small(small(), drive(*EAST)))[1]) == 0


def test_the_meeting_is_put_beyond_a_zone_on_the_road():
    mission = small(keep_out=[{"centre": [-130, 200], "radius_m": 150}], uas__energy_j=130_000)
    record = fly_small(mission, drive(*EAST))
    assert record.outcome is Outcome.DELIVERED
    assert released_at_m(record) > 20
    assert least_gap_m(mission, columns(record)[1]) > 0


def test_a_car_that_drives_into_a_zone_is_not_followed():
    zone = [[100, 150], [400, 150], [400, 260], [100, 260]]
    mission = small(keep_out=[zone], risk__kappa_j=1e9, handover__relative_speed_mps=0.01)
    record = fly_small(mission, drive(*EAST))
    assert record.outcome is Outcome.MISSED
    assert 0 < least_gap_m(mission, columns(record)[1]) < 15


@pytest.mark.parametrize("more", [{}, {"handover": MARKER}], ids=["satellite", "marker"])
def test_nothing_is_released_or_descended_to_where_the_road_is_covered(more):
    record = fly_small(tunnel(-230, 150, **more), drive(*EAST))
    assert record.outcome is Outcome.DELIVERED
    assert released_at_m(record) > 150
    over_it = [row.uas_up_m for row in record.trace if -230 < row.uas_m[0] < 140 < row.uas_m[1]]
    assert min(over_it) > 8


def test_a_car_that_is_met_before_a_tunnel_is_followed_over_it(monkeypatch):
    mission = tunnel(-60, 200, handover__hold_s=20, risk__kappa_j=1e9)
    slow_then_fast = drive(EAST[0], (-100, 200), 1, EAST[1], speed_mps=8)
    record = fly_small(mission, slow_then_fast)
    assert Hindrance.ROAD_COVERED in {cycle.status.hindrance for cycle in record.cycles}
    assert (record.outcome, released_at_m(record) > 200) == (Outcome.DELIVERED, True)
    monkeypatch.setattr(handover, "is_going_under_cover", lambda *_: False)
    assert fly_small(mission, slow_then_fast).outcome is Outcome.DROPPED


@pytest.mark.parametrize("wind", [{"wind_uncertainty_mps": 0}, {"wind_mps": [-4, 4]}], ids=str)
def test_a_way_home_among_zones_costs_no_more_than_was_set_aside(wind):
    rng, box_m = np.random.default_rng(1), ((-350, -350), (350, 350))
    for _ in range(12):
        mission = among_zones(lambda zones: small(keep_out=zones, **wind), rng, 8, *box_m)
        homing, guidance = Homing(mission, loaded=True), Guidance(mission, loaded=True)
        places_m, site_m = rng.uniform(*box_m, (50, 2)), mission.landing_site_m
        aircraft = Aircraft(mission, rng)
        aircraft.frame.position_m = complex(
            *places_m[mission.airspace.clearance_m(places_m) > 3][0]
        )
        path = [aircraft.state(0.0)]
        way = homing.best_way(path[0], EnergyState(aircraft.energy_j), site_m[None])
        while aircraft.energy_j and not has_arrived(mission, path[-1], site_m):
            setpoint_mps = guidance.within_limits(path[-1], guidance.go_to(path[-1], site_m))
            for _ in range(2):
                aircraft.step(STEP_S, Command(setpoint_mps), Phase.RETURN)
            path.append(aircraft.state(0.0))
        assert aircraft.energy_j >= way.safe_margin_j + homing.floor.energy_j - 1000
        assert least_gap_m(mission, [each.position_m for each in path]) > 0


def storm_among_zones(seed):
    def load(zones):
        return load_mission(STORM, {"keep_out": zones, "uas.energy_j": 110_000})

    return among_zones(load, np.random.default_rng(seed), 8, (-600, -200), (700, 700))


def test_a_sample_of_the_storm_among_random_zones_enters_none_and_strands_none():
    outcomes = []
    for each in Scenario.many(load_mission(STORM), 10, seed=0):
        mission = storm_among_zones(each.seed)
        record = fly(replace(each, mission=mission))
        assert least_gap_m(mission, columns(record)[1]) > 0
        outcomes.append(record.outcome)
    assert Outcome.STRANDED not in outcomes
    assert outcomes.count(Outcome.DELIVERED) >= 5


def test_recorded_drives_are_met_round_a_cup(data):
    mission = load_mission(data / "roosevelt" / "ample.yaml", {"keep_out": [ROOSEVELT_CUP]})
    drives = load_drives(data / "roosevelt" / "drives", mission)[::8]
    records = [fly(each) for each in Scenario.many(mission, drives, seed=0)]
    assert sum(record.outcome is Outcome.DELIVERED for record in records) >= 7
    assert min(least_gap_m(mission, columns(record)[1]) for record in records) > 0
