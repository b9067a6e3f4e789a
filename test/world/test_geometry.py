import numpy as np
import pymap3d
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rendezvous_planner.world.frame import LocalFrame
from rendezvous_planner.world.route import Route
from rendezvous_planner.world.track import Track

SQUARE = np.array([(0, 0), (100, 0), (100, 100), (0, 100)], dtype=float)
LOOP = Route("loop", np.array([(0, 0), (100, 0), (100, 50), (50, 50), (50, -50.0)]), np.ones(4))


def test_a_thousandth_of_a_degree_at_45_north_has_its_textbook_lengths():
    offset_m = LocalFrame(45.0, 7.0).to_local(45.001, 7.001)
    assert offset_m == pytest.approx((78.847, 111.132), abs=0.01)


@given(st.floats(-80, 80), st.floats(-180, 180), st.floats(-2e4, 2e4), st.floats(-2e4, 2e4))
def test_metres_survive_the_trip_through_degrees(lat, lon, east_m, north_m):
    frame, position_m = LocalFrame(lat, lon), np.array((east_m, north_m))
    assert frame.to_local(*frame.to_geodetic(position_m)) == pytest.approx(position_m, abs=0.01)


@given(st.floats(-89, 89), st.floats(-180, 180), st.floats(-1, 1), st.floats(-1, 1))
def test_one_fix_and_many_are_placed_as_pymap3d_places_them(lat, lon, north_deg, east_deg):
    frame, point = LocalFrame(lat, lon), (lat + north_deg, lon + east_deg)
    east_m, north_m, _ = pymap3d.geodetic2enu(*point, 0.0, lat, lon, 0.0)
    assert frame.place_m(*point) == pytest.approx(complex(east_m, north_m), abs=1e-6)
    assert frame.to_local(*np.transpose([point]))[0] == pytest.approx((east_m, north_m), abs=1e-6)


def test_the_far_side_of_the_earth_is_far():
    assert LocalFrame(10.0, 20.0).range_m(-10.0, -160.0) == pytest.approx(2.0e7, rel=0.01)


def test_a_route_turns_its_corners_and_stops_at_its_ends():
    assert LOOP.length_m == 300
    assert LOOP.point_at([-5, 120, 999]).tolist() == [[0, 0], [100, 20], [50, -50]]
    assert LOOP.direction_at([99, 101]).tolist() == [[1, 0], [0, 1]]


def test_a_stretch_tells_the_two_passes_of_a_crossing_apart():
    crossing_m = np.array((50.0, 1.0))
    assert LOOP.project(crossing_m, 0, 120) == pytest.approx((50, 1))
    assert LOOP.project(crossing_m, 120, 300) == pytest.approx((249, 0))


def test_a_car_moves_in_straight_lines_between_fixes():
    track = Track("t", np.array([0, 10, 12.0]), np.array([(0, 0), (50, 0), (50, 30.0)]))
    assert track.position_at(11.0).tolist() == [50, 15]
    assert track.velocity_at([5, 11]).tolist() == [[5, 0], [0, 15]]
