import pickle

import numpy as np
import pytest
from support.driving import FORK, band_m, drive, follow, route, street

from rendezvous_planner.autonomy.driver.passages import passages_of
from rendezvous_planner.autonomy.driver.traffic import learn_traffic

STRAIGHT = route("straight", FORK["straight"])


@pytest.mark.parametrize(
    ("steps", "stretches_m"),
    [
        ([(-300, 5), (1300, 5)], [(0, 1000)]),
        ([(300, 0), (600, 0)], [(300, 600)]),
        ([(1000, 0), (0, 0)], []),
        ([(500, -300), (500, 300)], []),
        ([(0, 0), (300, 0), (300, 200), (600, 200), (600, 0), (1000, 0)], [(0, 240), (600, 1000)]),
        ([(0, 0), (1000, 0), (0, 0), (1000, 0)], [(0, 1000), (0, 1000)]),
        ([(0, 0), (500, 0), 800, (1000, 0)], [(0, 440), (500, 1000)]),
    ],
    ids=["beyond", "part", "other way", "across", "wanders", "twice", "parks"],
)
def test_only_what_was_driven_along_the_route_is_learned(steps, stretches_m):
    passages = passages_of(drive(*steps), STRAIGHT, 40.0)
    found_m = np.array([passage.progress_m[[0, -1]] for passage in passages])
    assert found_m == pytest.approx(np.array(stretches_m), abs=21)
    for passage in passages:
        assert np.ptp(passage.time_s) == pytest.approx(passage.length_m / 10, abs=1)


def test_a_shared_stretch_learns_from_the_other_routes_drives():
    traffic = learn_traffic(street(history=[drive(*FORK["left"], speed_mps=5)] * 20))
    road = traffic.libraries[0].road
    assert road.overall_mps[road.cell_at(200)] == pytest.approx(5, abs=0.3)


def test_the_historys_shares_are_the_priors_and_drives_that_tell_nothing_do_not_count():
    history = [drive(*FORK["left"])] * 8 + [drive(*FORK["straight"])] * 2
    traffic = learn_traffic(street(history=history + [drive((0, 0), (300, 0))] * 30))
    assert traffic.priors == pytest.approx((0.25, 0.75))


def test_partial_drives_join_into_one_forecast():
    halves = [drive((0, 0), (600, 0), speed_mps=6), drive((400, 0), (1000, 0), speed_mps=6)]
    mission = street({"straight": FORK["straight"]}, halves * 30)
    forecast = follow(mission, drive((0, 0), (300, 0), speed_mps=6))[-1]
    assert band_m(forecast, 100)[1] == pytest.approx(900, abs=20)


def test_what_is_learned_stops_growing_with_the_history():
    def size(count):
        history = [drive((0, 0), (300, 0), speed_mps=20)] * count
        return len(pickle.dumps(learn_traffic(street({"only": [(0, 0), (300, 0)]}, history))))

    assert size(400) == size(130)


@pytest.mark.parametrize("length_m", [0.01, 15.0, 60_000.0])
def test_a_route_of_any_length_has_a_forecast(length_m):
    mission = street({"only": [(0, 0), (length_m, 0)]})
    forecast = follow(mission, drive((-100, 0), (-50, 0)))[-1]
    assert min(length_m, 3000) <= band_m(forecast, 600)[1] <= length_m
