"""Fences and zones, in a mission and in the files that users have."""

import json
import logging

import numpy as np
import pytest
from support.missions import small
from support.zones import CUP

from rendezvous_planner import InputError
from rendezvous_planner.autonomy.review import crossings

OUTER = [[200, -200], [500, -200], [500, 100], [200, 100]]
HOLE = [[300, -100], [400, -100], [400, 0], [300, 0]]
WIDE = [[-500, -300], [800, -300], [800, 900], [-500, 900]]


def lon_lat(points_m, closed=True):
    lat_deg, lon_deg = small().frame.to_geodetic(np.array(points_m, dtype=float))
    positions = np.column_stack((lon_deg, lat_deg)).tolist()
    return positions + positions[:1] * closed


def lat_lon(points_m):
    return [each[::-1] for each in lon_lat(points_m, closed=False)]


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features, **more):
    return json.dumps({"type": "FeatureCollection", "features": features, **more})


def ring(points_m, tag="LinearRing", closed=True):
    text = "\n".join(f"{lon},{lat},0" for lon, lat in lon_lat(points_m, closed))
    return f"<{tag}><coordinates>{text}</coordinates></{tag}>"


def kml(inside):
    return f"<kml><Document><Placemark>{inside}<name>school</name></Placemark></Document></kml>"


def plan(fence, **more):
    return json.dumps({"fileType": "Plan", "geoFence": fence, **more})


def with_file(tmp_path, text, key="keep_out", **more):
    (tmp_path / "areas").write_text(text, encoding="utf-8")
    return small(**{key: str(tmp_path / "areas")}, **more)


def areas_m2(mission):
    return [pytest.approx(zone.shape.area, rel=0.002) for zone in mission.airspace.zones]


WITH_A_HOLE = {
    "geojson": collection(feature("Polygon", [lon_lat(OUTER), lon_lat(HOLE)], Name="school")),
    "multipolygon, and a label": collection(
        feature("Point", lon_lat([[0, 0]])[0], name="depot"),
        feature("MultiPolygon", [[lon_lat(OUTER), lon_lat(HOLE)]], name="school"),
    ),
    "kml, the hole first": kml(
        f"<MultiGeometry><Polygon><innerBoundaryIs>{ring(HOLE)}</innerBoundaryIs>"
        f"<outerBoundaryIs>{ring(OUTER)}</outerBoundaryIs></Polygon></MultiGeometry>"
    ),
}


@pytest.mark.parametrize("form", WITH_A_HOLE)
def test_a_zone_with_a_hole_is_read_with_its_name(tmp_path, form):
    mission = with_file(tmp_path, WITH_A_HOLE[form])
    assert areas_m2(mission) == [80_000]
    assert mission.airspace.zones[0].name == "school"
    assert mission.airspace.zones[0].shape.bounds == pytest.approx((200, -200, 500, 100), abs=0.2)


@pytest.mark.parametrize(
    "written",
    [
        OUTER,
        [OUTER],
        {"points": OUTER},
        [{"points": OUTER, "name": "school"}],
        [[{"lat": lat, "lon": lon} for lat, lon in lat_lon(OUTER)]],
        [{"lat": lat, "lon": lon} for lat, lon in lat_lon(OUTER)],
    ],
)
def test_a_mission_may_write_a_zone_in_any_of_its_forms(written):
    assert areas_m2(small(keep_out=written)) == [90_000]


def test_a_line_that_closes_is_an_area(tmp_path):
    for text in (kml(ring(OUTER, "LineString")), collection(feature("LineString", lon_lat(OUTER)))):
        assert areas_m2(with_file(tmp_path, text)) == [90_000]


def test_a_circle_errs_on_the_safe_side(tmp_path):
    angles = np.linspace(0, 2 * np.pi, 200)
    round_m = np.column_stack((np.cos(angles), np.sin(angles)))
    fenced = small(fence={"centre": [0, 0], "radius_m": 500})
    assert -3.1 < fenced.airspace.clearance_m(500 * round_m).min() < 0
    assert fenced.airspace.clearance_m(500.01 * round_m).max() < 0
    zoned = with_file(tmp_path, collection(feature("Point", lon_lat([[400, 0]])[0], radius=100)))
    assert zoned.airspace.clearance_m((400, 0) + 99.8 * round_m).max() < 0
    assert zoned.airspace.clearance_m((400, 0) + 105 * round_m).min() > 0


@pytest.mark.parametrize("key", ["fence", "keep_out"])
def test_a_plan_gives_its_fence_zones_and_rally_points_under_either_key(tmp_path, key, caplog):
    fence = {
        "polygons": [
            {"inclusion": True, "polygon": lat_lon(WIDE)},
            {"inclusion": False, "polygon": lat_lon(OUTER)},
        ],
        "circles": [{"inclusion": True, "circle": {"center": lat_lon([[0, 0]])[0], "radius": 600}}],
    }
    good, in_zone = lat_lon([[-200, 100], [250, 0]])
    rally = {"points": [[*good, 50], {"coordinate": [*in_zone, 50]}]}
    with caplog.at_level(logging.WARNING):
        mission = with_file(tmp_path, plan(fence, rallyPoints=rally), key)
    inside = mission.airspace.clearance_m(np.array([(0, 550), (0, 650), (0, -350), (250, 0.0)])) > 0
    assert inside.tolist() == [True, False, False, False]
    assert mission.abort_sites_m == pytest.approx(np.array([(60, -40), (-200, 100)]), abs=0.1)
    assert "rally point 2 is inside the zone 'polygon 2', and is not used" in caplog.text


def test_an_old_plan_and_a_circle_round_home_are_read(tmp_path):
    old = with_file(tmp_path, plan({"version": 1, "polygon": lat_lon(WIDE)}), "fence")
    assert old.airspace.fence.bounds == pytest.approx((-500, -300, 800, 900), abs=0.2)
    circle = {"inclusion": True, "circle": {"center": [1, 2], "radius": 300, "homeCentered": True}}
    at_home = with_file(tmp_path, plan({"circles": [circle]}), "fence")
    assert at_home.airspace.fence.bounds == pytest.approx((-300, -300, 300, 300), abs=3.1)


def test_of_a_whole_country_only_what_is_near_counts(tmp_path):
    bow_tie = [[20, 50], [21, 51], [21, 50], [20, 51], [20, 50]]
    pacific = [[179, 40], [-179, 40], [-179, 50], [179, 50], [179, 40]]
    # Its southern edge follows a parallel, 1 km north of the origin, for 300 km.
    vast = [[9, 48.009], [13, 48.009], [13, 49], [9, 49], [9, 48.009]]
    text = collection(*(feature("Polygon", [each]) for each in (bow_tie, pacific, vast)))
    airspace = with_file(tmp_path, text).airspace
    assert len(airspace.zones) == 1
    assert airspace.clearance_m(np.zeros(2)) == pytest.approx(1000.7, abs=0.5)


def test_a_file_with_nothing_near_gets_a_warning(tmp_path, caplog):
    with_file(tmp_path, collection(feature("Polygon", [[[20, 50], [21, 51], [21, 50]]])))
    assert "nothing in it is within 3 km" in caplog.text


BOW_TIE = [[200, 0], [300, 100], [300, 0], [200, 100]]
REFUSED_FILES = {
    "swapped": collection(feature("Polygon", [lat_lon(OUTER)])),
    "feature 1: crosses itself near .11.00": collection(feature("Polygon", [lon_lat(BOW_TIE)])),
    "feature 1: is a LineString that encloses no": collection(
        feature("LineString", lat_lon(OUTER))
    ),
    "LineString at line 1: encloses no area": kml(ring(OUTER, "LineString", closed=False)),
    "EPSG:25832": collection(feature("Polygon", [[[7e5, 5e6]]]), crs="urn:ogc:def:crs:EPSG::25832"),
    "pairs of numbers": collection(feature("Polygon", [[["a", None]]])),
    "radius should be a number": collection(feature("Point", [11, 48], radius="2 NM")),
    "no polygon and no circle": collection(),
    "is not GeoJSON, KML or a": json.dumps({"features": [{"identifier": "ED-269"}]}),
    "cut short": WITH_A_HOLE["kml, the hole first"][:-30],
    "links to another file": "<kml><NetworkLink/></kml>",
    "polygon 1: `inclusion` should": plan({"polygons": [{"inclusion": "no", "polygon": []}]}),
    "circle 1: should be a list of pairs": plan({"circles": [{"circle": {"radius": 9}}]}),
}


@pytest.mark.parametrize("cause", REFUSED_FILES)
def test_a_file_that_cannot_be_trusted_is_refused(tmp_path, cause):
    with pytest.raises(InputError, match=f"areas.*{cause}"):
        with_file(tmp_path, REFUSED_FILES[cause])


AROUND_A_SITE = {"centre": [300, 0], "radius_m": 99, "holes": [[[270, -30], [330, -30], [300, 40]]]}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"keep_out": [CUP, BOW_TIE]}, r"keep_out\[1\]: crosses itself near \[250, 50\]"),
        ({"fence": [[0, 0], [0, 0], [100, 0]]}, "three different corners"),
        ({"fence": [[0, 0], [50, 0], [100, 0]]}, "in one line"),
        ({"keep_out": [{"centre": [9, 9]}]}, "either `points`, or `centre` and `radius_m`"),
        ({"keep_out": [{"center": [9, 9], "radius_m": 5}]}, "did you mean 'centre'"),
        ({"keep_out": {"centre": [9, 9], "radius_m": 50, "name": "a"}}, "inside the zone 'a'"),
        ({"keep_out": {"centre": [0, 22], "radius_m": 20}}, "uas.start: .* nearer to a zone"),
        ({"keep_out": AROUND_A_SITE, "sites__landing": [300, 0]}, "sites.landing: is cut off"),
        ({"fence": "gone.plan"}, "'gone.plan' does not exist"),
    ],
)
def test_an_airspace_that_cannot_be_flown_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        small(**changes)


def test_check_says_where_px4s_return_would_cross_a_zone():
    mission = small(
        keep_out=[{"points": [[-20, 90], [20, 90], [20, 100], [-20, 100]], "name": "a"}]
    )
    assert list(crossings(mission)) == [
        "PX4's Return would cross the zone 'a' from places between 357 and 436 m along 'east'."
    ]
    assert list(crossings(small(fence=WIDE))) == []
