"""Coming home in a wind, on a gauge and with a gripper that are not as the mission says."""

from dataclasses import replace
from pathlib import Path

import pytest
from support.driving import drive
from support.missions import EAST, NORTH, fly_small, small

from rendezvous_planner.autonomy.states import Outcome, Phase, Reason
from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.sim.flight import Scenario, fly
from rendezvous_planner.world.wind import Wind

GALE = Path(__file__).parents[2] / "benchmarks" / "gale.yaml"


def test_an_unstated_wind_is_known_after_twenty_seconds_in_nine_flights_of_ten():
    mission, errors_mps = small(simulation__true_wind_mps=[0, 6]), []
    for seed in range(10):
        record = fly_small(mission, drive(*EAST), seed, abort_at_s=21.0)
        first, later = (record.cycles[index].status.wind for index in (0, 20))
        assert first == Wind(0, 0, 8)
        errors_mps.append(abs(later.velocity_mps - 6j))
        assert errors_mps[-1] < later.doubt_mps < 3
    assert sorted(errors_mps)[8] < 1.5


@pytest.mark.parametrize("stated", [{"wind_uncertainty_mps": 0}, {"wind_mps": [0, 0]}], ids=str)
def test_still_air_with_no_doubt_is_kept(stated):
    record = fly_small(small(**stated, simulation__true_wind_mps=[0, 3]), abort_at_s=15.0)
    assert {cycle.status.wind for cycle in record.cycles} == {Wind()}


@pytest.mark.parametrize("wind_mps", [(0, 8), (6, 0), (0, 2)], ids=str)
def test_a_chase_that_never_ends_well_still_lands_on_the_floor(wind_mps):
    changes = {"simulation__true_wind_mps": wind_mps, "handover__relative_speed_mps": 0.01}
    record = fly_small(
        small(**changes, risk__kappa_j=1e9, uas__floor_j=20_000), drive(*EAST, speed_mps=8)
    )
    assert (record.outcome, record.reason) == (Outcome.MISSED, Reason.LOW_BATTERY)
    assert 19_500 < record.trace[-1].energy_j < 24_000


def test_a_jammed_gripper_and_a_high_gauge_strand_nothing_that_the_floor_pays_for():
    def flown(doubt):
        changes = {"simulation__jam_chance": 1, "simulation__gauge_error": 0.15}
        mission = small(
            **changes,
            uas__gauge_uncertainty=doubt,
            handover__confirm_timeout_s=200,
            risk__kappa_j=1e9,
        )
        return fly_small(mission, drive(*NORTH, speed_mps=6))

    assert flown(0.15).outcome is Outcome.MISSED
    assert flown(0).outcome is Outcome.STRANDED


@pytest.mark.parametrize(
    ("patience_s", "reason"), [(0, Reason.INPUT_LOST), (5, Reason.HANDED_OVER)]
)
def test_a_gap_in_odometry_is_hovered_through_only_with_patience(patience_s, reason):
    mission = small(simulation__odometry_gap_chance=1, supervisor__odometry_patience_s=patience_s)
    ages_s = []
    record = fly_small(
        mission, drive(*EAST, speed_mps=6), 2, lambda i, _: ages_s.append(i.time_s - i.uas.time_s)
    )
    assert max(ages_s) == pytest.approx(6, abs=0.21)
    assert (record.reason, record.trace[-1].phase) == (reason, Phase.LANDED)


def test_a_sample_of_the_gale_strands_none_and_still_delivers():
    small_battery = Scenario.many(load_mission(GALE), 12, seed=0)
    larger = [
        replace(each, mission=each.mission.changed("uas", energy_j=144_000))
        for each in small_battery
    ]
    outcomes = [fly(each).outcome for each in (*small_battery, *larger)]
    assert Outcome.STRANDED not in outcomes
    assert outcomes[12:].count(Outcome.DELIVERED) >= 7


@pytest.mark.parametrize("seed", [3872, 4193])
def test_a_gusty_headwind_and_a_gap_on_the_way_home_leave_something_over(seed):
    record = fly(Scenario.of(load_mission(GALE), None, seed))
    assert record.trace[-1].energy_j > 1500
