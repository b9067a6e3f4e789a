"""Routes as editors, routers and GIS programs save them."""

import json
from itertools import pairwise

import pytest
from support.missions import small

from rendezvous_planner.errors import InputError

NORTH = [[9.3, 46.2], [9.3, 46.203], [9.3, 46.2054]]
EAST = [[9.3, 46.2], [9.3, 46.203], [9.305, 46.203]]
PIECES = list(pairwise([9.3, 46.2 + 0.0009 * n] for n in range(7)))


def feature(coordinates, kind="LineString", **properties):
    geometry = {"type": kind, "coordinates": coordinates} if kind else None
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features, **more):
    return json.dumps({"type": "FeatureCollection", "features": features, **more})


def kml(*parts, more=""):
    texts = ("\n".join(f"{lon},{lat},0" for lon, lat in part) for part in parts)
    lines = "".join(f"<LineString><coordinates>{text}</coordinates></LineString>" for text in texts)
    return (
        "<kml><Document><name>map</name><Placemark><name>start</name>"
        "<Point><coordinates>9.3,46.2</coordinates></Point></Placemark><Placemark><name>north</name>"
        f"{more}<MultiGeometry>{lines}</MultiGeometry></Placemark></Document></kml>"
    )


def gpx_line(holder, points):
    inner = "".join(
        f'<{holder}pt lat="{lat}" lon="{lon}"><name>turn</name></{holder}pt>' for lon, lat in points
    )
    return f"<{holder}><name>north</name>{inner}</{holder}>"


def routes_of(folder, text):
    (folder / "routes").write_text(text)
    return small(origin={"lat": 46.203, "lon": 9.299}, routes=folder / "routes").routes


def outline(routes):
    return [(route.name, round(route.length_m, 1), route.weight) for route in routes]


@pytest.mark.parametrize(
    "text",
    [
        collection(feature(NORTH, name="north"), feature([[*EAST, EAST[0]]], "Polygon")),
        collection(feature(NORTH, name="north"), feature(None, None)),
        collection(feature([NORTH[:2], NORTH[1:]], "MultiLineString", name="north")),
        kml(NORTH),
        kml(NORTH[:2], NORTH[1:]).replace(",46", ", 46"),
        f"<gpx>{gpx_line('rte', NORTH)}</gpx>",
        f"<gpx>{gpx_line('rte', EAST)}{gpx_line('trk', NORTH)}</gpx>",
    ],
    ids=["a polygon", "no geometry", "two parts", "KML", "KML in parts", "GPX", "GPX with a track"],
)
def test_each_form_gives_the_one_route(tmp_path, caplog, text):
    assert outline(routes_of(tmp_path, text)) == [("north", 600.2, 1)]
    assert not caplog.messages


def test_a_routers_reply_gives_its_routes_and_not_its_costs(tmp_path):
    reply = {"routes": [{"geometry": feature(NORTH)["geometry"], "weight": 60}], "waypoints": []}
    assert outline(routes_of(tmp_path, json.dumps(reply))) == [("route_1", 600.2, 1)]


@pytest.mark.parametrize(
    "sign", [{"weight_name": "routability"}, {"duration": 60}, {"time": 60_000}]
)
def test_a_routers_cost_is_not_taken_for_a_likelihood(tmp_path, caplog, sign):
    text = collection(feature(NORTH, weight=60, **sign), feature(EAST, weight=180, **sign))
    assert [route.weight for route in routes_of(tmp_path, text)] == [1, 1]
    assert ["a router's cost" in message for message in caplog.messages] == [True]


def test_properties_are_read_in_any_case_and_from_kml(tmp_path):
    data = '<Data name="Weight"><value>9</value></Data><SimpleData name="Speed_limit_mps">8'
    for text in (
        collection(feature(NORTH, Name="north", Weight=9, Speed_limit_mps=8)),
        kml(NORTH, more=f"<ExtendedData>{data}</SimpleData></ExtendedData>"),
    ):
        (route,) = routes_of(tmp_path, text)
        assert (route.name, route.weight, route.speed_limits_mps.tolist()) == ("north", 9, [8, 8])


@pytest.mark.parametrize(
    ("tags", "is_covered"),
    [({"covered": "arcade"}, True), ({"tunnel": "yes"}, True), ({"tunnel": "no"}, False)],
)
def test_an_exported_way_keeps_its_roof(tmp_path, tags, is_covered):
    (route,) = routes_of(tmp_path, collection(feature(NORTH, **tags)))
    assert route.covered.tolist() == [is_covered] * 2


def test_a_route_that_is_passed_over_for_another_track_is_pointed_out(tmp_path, caplog):
    east = gpx_line("rte", EAST).replace("north", "east")
    assert len(routes_of(tmp_path, f"<gpx>{east}{gpx_line('trk', NORTH)}</gpx>")) == 1
    assert "<rte> are passed over" in caplog.text


@pytest.mark.parametrize("key", ["speed_limi", "maxspeed"])
def test_a_property_that_is_nearly_right_is_pointed_out(tmp_path, caplog, key):
    routes_of(tmp_path, collection(feature(NORTH, height=3, **{key: 8})))
    assert ["did you mean 'speed_limit_mps'" in each for each in caplog.messages] == [True]


def test_pieces_end_to_end_are_joined_or_pointed_out(tmp_path, caplog):
    edges = collection(*(feature(piece, u=n) for n, piece in enumerate(PIECES)))
    assert outline(routes_of(tmp_path, edges)) == [("route_1", 600.2, 1)]
    streets = collection(*(feature(piece, name=f"s{n}") for n, piece in enumerate(PIECES)))
    assert len(routes_of(tmp_path, streets)) == 6
    assert "'s1' starts where 's0' ends" in caplog.text


def test_routes_with_an_editors_default_name_are_numbered(tmp_path):
    text = collection(feature(NORTH, name="Path"), feature(EAST, name="Path"))
    assert outline(routes_of(tmp_path, text)) == [("Path", 600.2, 1), ("Path 2", 719.4, 1)]


UTM = feature([[523146.0, 5116313.0], [523144.0, 5116913.0]])
REFUSED = {
    "EPSG:32632; export it in WGS 84": collection(
        UTM, crs={"properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    ),
    "in metres.*WGS 84": collection(UTM),
    "part 2 .* does not start where": collection(feature([NORTH, EAST], "MultiLineString")),
    "its lines do not join": kml(NORTH, EAST),
    "encoded polyline": json.dumps({"routes": [{"geometry": "_p~iF~ps|U"}]}),
    "ask for GeoJSON or GPX": json.dumps({"paths": []}),
    "KMZ": "PK\3\4",
    "is <osm>": "<osm/>",
    "is cut short": kml(NORTH)[:-20],
    r"rte at line 1, points\[0\].lat": "<gpx><rte>"
    + '<rtept lat="x" lon="9"/>' * 2
    + "</rte></gpx>",
    # Were these points validated, the message would be of their latitude.
    "feature 1: has more than the limit of 100,000 points": collection(
        feature([[0, 99]] * 100_001)
    ),
    "limit of 100,000 speed_limit_mps": collection(feature(NORTH, speed_limit_mps=[99] * 100_001)),
    "100,000 points in a route, or 500,000 in all": '{"coordinates": [' + "[0,99]," * 500_000,
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_gives_no_route_is_refused_with_the_way_out(tmp_path, cause):
    with pytest.raises(InputError, match=cause):
        routes_of(tmp_path, REFUSED[cause])
