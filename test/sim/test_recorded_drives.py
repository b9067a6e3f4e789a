"""The headline figures, on the recorded drives in Chicago and San Jose."""

import numpy as np
import pytest

from rendezvous_planner.autonomy.states import Outcome, Reason
from rendezvous_planner.formats.drives import load_drive, load_drives
from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.sim.flight import Scenario, fly
from rendezvous_planner.studies.chances import chance_bands
from rendezvous_planner.studies.references import ending, lead_pursuit
from rendezvous_planner.studies.tally import Tally

# Nothing in doubt and nothing delayed, so that what is measured is the planning alone.
NO_FLOOR = {
    **{"wind_uncertainty_mps": 0, "uas.gauge_uncertainty": 0, "uas.floor_j": 0},
    **{
        "supervisor.input_timeout_s": 0.3,
        "autopilot.command_timeout_s": 0.3,
        "autopilot.hold_s": 0,
    },
}
MARKER = {"handover": {"sensor": "marker", "radius_m": 0.5, "relative_speed_mps": 0.5, "hold_s": 1}}


def scenarios(data, name, overrides=None):
    mission = load_mission(data / "roosevelt" / name, overrides)
    return Scenario.many(mission, load_drives(data / "roosevelt" / "drives", mission), seed=0)


def tally(each_scenario):
    flown = ((each.mission, fly(each)) for each in each_scenario)
    return Tally([ending(mission, r.outcome, r.trace[-1].energy_j) for mission, r in flown])


def test_a_tight_battery_delivers_more_than_lead_pursuit_and_keeps_the_reserve(data):
    tight = scenarios(data, "tight.yaml", NO_FLOOR)
    ours = tally(tight)
    pursuit = Tally([lead_pursuit(each, keep_reserve=True) for each in tight[::3]])
    assert ours.share(Outcome.DELIVERED) >= 0.75
    assert Tally(ours.endings[::3]).count(Outcome.DELIVERED) > pursuit.count(Outcome.DELIVERED)
    assert ours.count(Outcome.STRANDED) == 0
    assert ours.below_reserve <= 0.1 * len(tight)


def test_on_a_long_street_the_chances_come_true_and_the_reserve_is_kept(data):
    known = {"uas.gauge_uncertainty": 0}
    mission = load_mission(data / "hamburg" / "tight.yaml", known)
    drives = load_drives(data / "hamburg" / "drives", mission)[::5]
    flights = [fly(each).summary() for each in Scenario.many(mission, drives, seed=0)]
    bands = chance_bands(flights, mission.settings)["start"]
    given, delivered = (
        sum(each.flights * getattr(each, name) for each in bands) / len(flights)
        for name in ("given", "delivered")
    )
    assert delivered >= 0.7
    assert given == pytest.approx(delivered, abs=0.15)
    assert sum(each["energy_left_j"] < mission.settings.uas.reserve_j for each in flights) <= 1


def test_a_doubtful_commit_is_put_off_until_the_car_or_the_last_moment(data):
    tight = scenarios(data, "tight.yaml", {"wind_uncertainty_mps": 0, "uas.gauge_uncertainty": 0})
    doubtful = 0
    for record in map(fly, tight[::4]):
        first = next((each.status for each in record.cycles if each.status.committed), None)
        if first and first.decision_chance < 0.85:
            doubtful += 1
            row = next(row for row in record.trace if row.time_s >= first.decision_time_s)
            assert first.margin_j < 2500 or np.linalg.norm(row.uas_m - row.car_m) < 22
    assert doubtful


def test_an_ample_battery_delivers_and_waiting_costs_no_more(data):
    now, waiting = (
        tally(scenarios(data, "ample.yaml", {"uas.launch": launch})[::3])
        for launch in ("now", "when_best")
    )
    assert min(now.share(Outcome.DELIVERED), waiting.share(Outcome.DELIVERED)) >= 0.95
    assert now.count(Outcome.STRANDED) == waiting.count(Outcome.STRANDED) == 0
    # To the millijoule, as reported: the same flight begun on the ground rounds differently.
    assert round(waiting.energy_per_parcel_j, 3) <= round(now.energy_per_parcel_j, 3)


def downtown(data, phone, overrides=None):
    for folder in sorted((data / "downtown").iterdir()):
        mission = load_mission(folder / "mission.yaml", overrides)
        yield Scenario.of(mission, load_drive(folder / "truth.csv", mission), 0, folder / phone)


@pytest.mark.parametrize("overrides", [None, MARKER], ids=["satellite", "marker"])
def test_a_real_car_with_a_real_phone_gets_its_parcel(data, overrides):
    flown = tally(downtown(data, "phone.csv", overrides))
    assert flown.count(Outcome.DELIVERED) >= 20
    assert flown.count(Outcome.DROPPED) <= 1
    assert flown.below_reserve == 0


def test_a_poor_phone_is_refused_for_what_it_is(data):
    for scenario in list(downtown(data, "poor-phone.csv"))[::4]:
        assert fly(scenario).reason is Reason.RECEIVER_TOO_POOR


@pytest.mark.parametrize("name", ["ample.yaml", "tight.yaml"])
def test_none_is_stranded_by_an_unstated_wind_a_jam_and_a_high_gauge(data, name):
    unkind = {"receiver": "phone", "jam_chance": 1, "gauge_error": 0.05, "true_wind_mps": [0, 6]}
    assert tally(scenarios(data, name, {"simulation": unkind})[::8]).count(Outcome.STRANDED) == 0
