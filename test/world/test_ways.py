"""The airspace, and the ways through it."""

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import shortest_path
from support.missions import small
from support.zones import CUP, among_zones, least_gap_m

from rendezvous_planner.world.airspace import rings_m
from rendezvous_planner.world.vectors import as_complexes

SQUARE = [[-100, -100], [100, -100], [100, 100], [-100, 100]]


def corners_of(way, start_m):
    legs_m = [way.first_m, *(() if way.onward_m is None else way.onward_m[way.row])]
    stops_m = start_m + np.cumsum([0, *legs_m])
    return np.column_stack((stops_m.real, stops_m.imag))


@pytest.mark.parametrize("corners", [SQUARE, SQUARE[::-1], [*SQUARE, SQUARE[0]]])
def test_a_fence_is_the_same_in_either_order_and_closed_or_not(corners):
    mission = small(fence=corners)
    points_m = np.array([(-90, 0), (0, 0), (130, 50.0)])
    assert mission.airspace.clearance_m(points_m) == pytest.approx((10, 100, -30))
    assert mission.airspace.hull.clearance_m(points_m[2]) == pytest.approx(-30)
    assert mission.ways.are_straight


def test_the_way_out_of_a_cup_is_round_its_rim():
    way = small(keep_out=[CUP]).ways.between(100j, 200j)
    # 12 m out from the corners at (130, 40), (150, 40) and (150, 140).
    assert way.length_m == pytest.approx(abs(118 - 72j) + 44 + 124 + abs(162 - 48j), abs=1)
    assert way.stops == pytest.approx((31.4 / 90) ** 1.3 + 1 + (73.5 / 90) ** 1.3, abs=0.01)


def test_a_fence_with_a_corner_bends_the_way_too():
    fence = [[-50, -80], [400, -80], [400, 300], [300, 300], [300, 50], [-50, 50]]
    corners_m = corners_of(small(fence=fence).ways.between(0j, 350 + 280j), 0j)
    assert corners_m == pytest.approx(np.array([(0, 0), (312, 38), (350, 280)]), abs=0.1)


def test_a_gap_narrower_than_two_margins_is_no_way():
    def length_m(gap_m):
        walls = [
            [[s * gap_m / 2, 90], [s * 300, 90], [s * 300, 99], [s * gap_m / 2, 99]]
            for s in (1, -1)
        ]
        return small(keep_out=walls).ways.between(0j, 200j).length_m

    assert length_m(30) == pytest.approx(200)
    assert length_m(15) > 600


@pytest.mark.parametrize("seed", range(4))
def test_every_way_is_clear_and_no_longer_than_the_best_of_all_corners(seed):
    rng = np.random.default_rng(seed)
    mission = among_zones(lambda zones: small(keep_out=zones), rng, 10, (-400, -300), (500, 500))
    roomy = mission.airspace.roomy
    places_m = rng.uniform((-400, -300), (500, 500), (60, 2))
    places_m = places_m[mission.airspace.clearance_m(places_m) > 0]
    nodes_m = np.vstack((places_m, *(ring_m[:-1] for ring_m in rings_m(roomy))))
    pairs = np.stack(np.broadcast_arrays(nodes_m[:, None], nodes_m[None]), axis=2)
    lines, wider = shapely.linestrings(pairs), roomy.buffer(0.01)
    shapely.prepare(wider)
    best_m = shortest_path(shapely.length(lines) * shapely.covers(wider, lines), directed=False)
    many = mission.ways.from_places(as_complexes(places_m), complex(*places_m[0]))
    for index, place_m in enumerate(as_complexes(places_m).tolist()):
        way = mission.ways.between(place_m, complex(*places_m[0]))
        assert least_gap_m(mission, corners_of(way, place_m)) > 0
        assert way.length_m <= best_m[index, 0] + 0.1
        assert many.length_m[index] == pytest.approx(way.length_m)


def test_ways_from_a_road_are_those_from_its_places():
    mission = small(keep_out=[CUP])
    progress_m = np.linspace(0, 700, 50)[None]
    places_m = as_complexes(mission.routes[0].point_at(progress_m))
    looked_up = mission.ways.from_road([mission.routes[0]], progress_m, places_m, 100j)
    exact = mission.ways.from_places(places_m[0], 100j)
    assert looked_up.length_m[0] == pytest.approx(exact.length_m, abs=10)
    assert (exact.length_m > abs(places_m[0] - 100j) + 30).all()
