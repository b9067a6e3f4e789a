"""Several cars, any of which may take the parcel."""

import json
from itertools import groupby

import numpy as np
import pytest
from support.bags import summary_of, verdict
from support.driving import drive
from support.missions import EAST, NORTH, fly_small, small, small_text

from rendezvous_planner.autonomy.driver.values import Fix
from rendezvous_planner.autonomy.states import Outcome, Reason
from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.heard import Heard
from rendezvous_planner.sim.cars import Cars
from rendezvous_planner.sim.flight import Scenario, fly
from rendezvous_planner.studies.evaluation import Extras, Workers, evaluate

TWO = {"driver__others": ["van"], "wind_uncertainty_mps": 0}
LEAVES = drive(EAST[0], (-350, 200), (-350, 1500))
VANISHES = drive(EAST[0], (-330, 200))
RACES = drive(*EAST, speed_mps=26)


def targets(record):
    return [name for name, _ in groupby(each.status.driver_id for each in record.cycles)]


def assert_delivered_to(record, name, track, late_s=0.0):
    """Judged by that car's own track."""
    assert (record.outcome, record.summary()["driver"]) == (Outcome.DELIVERED, name)
    row = next(row for row in record.trace if row.release)
    assert np.linalg.norm(row.uas_m - track.position_at(row.time_s - late_s)) < 5


@pytest.mark.parametrize("first", [LEAVES, VANISHES, RACES], ids=["leaves", "vanishes", "races"])
def test_a_second_car_takes_what_the_first_cannot(first):
    assert fly_small(small(wind_uncertainty_mps=0), first).summary()["driver"] is None
    van = drive(*NORTH, speed_mps=8)
    record = fly_small(small(**TWO, simulation__car_gap_s=5), first, others=[van])
    assert_delivered_to(record, "van", van, late_s=5)


def test_an_evaluation_flies_for_every_car_as_a_single_flight_does():
    scenarios = Scenario.many(small(**TWO), [LEAVES, drive(*EAST)], seed=0)
    flights = evaluate(scenarios, Extras(False, 0), Workers(jobs=1)).flights
    assert [each["driver"] for each in flights] == ["van", "car"]
    assert flights[0]["energy_left_j"] == fly(scenarios[0]).summary()["energy_left_j"]


def test_the_target_stays_with_one_of_two_cars_that_are_alike():
    record = fly_small(small(**TWO, simulation__car_gap_s=1), drive(*EAST), others=[drive(*EAST)])
    assert (record.outcome, targets(record)) == (Outcome.DELIVERED, ["car"])


def test_an_aircraft_on_the_ground_waits_for_a_car_that_has_not_yet_appeared():
    mission = small(**TWO, uas__launch="when_best", simulation__car_gap_s=90)
    record = fly_small(mission, drive((650, 200), (1500, 200)), others=[drive(*EAST)])
    assert_delivered_to(record, "van", drive(*EAST), late_s=90)
    assert record.summary()["launch_time_s"] > 90


def test_it_gives_up_when_every_car_is_gone():
    record = fly_small(small(**TWO), LEAVES, others=[LEAVES])
    assert (record.outcome, record.reason) == (Outcome.ABORTED, Reason.CAR_OFF_ROUTE)


def test_the_others_count_as_second_chances():
    def chance(others):
        mission = small(**TWO, uas__energy_j=39_000, uas__gauge_uncertainty=0)
        flown = fly_small(mission, drive(*EAST), others=others, abort_at_s=5.0)
        return flown.cycles[4].status.chance

    alone = chance([])
    assert 0.2 < alone < 0.9
    assert chance([drive(*EAST)]) > alone + 0.05


def test_a_car_whose_receiver_is_too_poor_is_passed_over():
    mission, van = small(**TWO, simulation__car_gap_s=15), drive(*EAST)
    fixes = Cars(mission, [drive(*EAST), van], seed=0).fixes_until(200.0)
    poor = [f if f.car else Fix(**{**vars(f), "variance_m2": 15.0**2}) for f in fixes]
    late_van = drive(EAST[0], 15, EAST[1])
    heard = [Heard(each.time_s, each) for each in poor]
    record = fly_small(mission, drive(*EAST), others=[late_van], fixes=heard)
    assert_delivered_to(record, "van", late_van)
    assert record.final_status.passed_over == ("car",)


def test_a_car_that_cannot_be_released_over_is_left_for_another():
    unsure = {"driver__clock_doubt_s": 2, "handover__patience_s": 25, "simulation__car_gap_s": 36}
    mission, parks = small(**TWO, **unsure), drive((0, 200), (60, 200), 200, EAST[1])
    record = fly_small(mission, drive(*EAST, speed_mps=8), others=[parks])
    assert_delivered_to(record, "van", parks, late_s=36)
    assert (targets(record), record.final_status.passed_over) == (["car", "van"], ("car",))


def test_each_flight_of_an_evaluation_takes_different_drives_for_its_cars():
    drives = [drive(*EAST, speed_mps=speed_mps) for speed_mps in range(5, 11)]
    scenarios = Scenario.many(small(driver__others=["b", "c"]), drives, seed=0)
    picked = [[drives.index(each) for each in (s.drive, *s.others)] for s in scenarios]
    assert picked[:3] == [[0, 2, 4], [1, 3, 5], [2, 4, 0]]
    with pytest.raises(InputError, match="needs 3 drives, and there are 2"):
        Scenario.many(small(driver__others=["b", "c"]), drives[:2], seed=0)


def test_two_cars_of_one_name_are_refused():
    with pytest.raises(InputError, match="two cars are named 'car'"):
        small(driver__others=["car"])


def test_drives_name_their_cars_and_the_bag_replays_them_all(tmp_path):
    (tmp_path / "small.yaml").write_text(small_text())
    words = ["simulate", tmp_path / "small.yaml"]
    for name, track in (("017", LEAVES), ("blue van", drive(*NORTH, speed_mps=8))):
        rows = np.column_stack((track.time_s, *small().frame.to_geodetic(track.position_m)))
        np.savetxt(tmp_path / f"{name}.csv", rows, "%.8f", ",", header="time,lat,lon", comments="")
        words += ["--drive", tmp_path / f"{name}.csv"]
    flown = summary_of(*words, out=tmp_path / "flown")
    assert (flown["outcome"], flown["driver"]) == ("delivered", "blue van")
    report = (tmp_path / "flown" / "report.html").read_text()
    assert "handed over to blue van" in report
    assert json.dumps(["017"])[:-1] in report, "the other car is on the map"

    bag = tmp_path / "flown" / "bag"
    replayed = summary_of("replay", bag, out=tmp_path / "again")
    assert (verdict(replayed), replayed["driver"]) == (verdict(flown), "blue van")
    assert replayed["replay"]["decisions_agree"]
    hastier = summary_of("replay", bag, "--set", "handover.hold_s=1", out=tmp_path / "other")
    assert (hastier["replay"]["aircraft"], hastier["driver"]) == ("simulated", "blue van")
    with pytest.raises(InputError, match="also named '017'"):
        summary_of(*words, "--drive", tmp_path / "017.csv", out=tmp_path / "twice")
