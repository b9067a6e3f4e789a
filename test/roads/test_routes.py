"""Routes on a small grid of streets, and on real extracts."""

import bz2
import gzip
import json
from itertools import pairwise

import numpy as np
import osmium
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.maps import nodes_of, osm, routes, tags_xml
from typer.testing import CliRunner

from rendezvous_planner.cli.main import build_app
from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.mission.route_file import read_routes
from rendezvous_planner.world.settings.base import LatLon

DIRECT, AROUND = [11, 12, 13], [11, 21, 22, 23, 13]


@pytest.mark.parametrize(
    ("tags", "forward", "backward"),
    [
        ({}, True, True),
        ({"oneway": "yes"}, True, False),
        ({"oneway": "-1"}, False, True),
        ({"junction": "roundabout"}, True, False),
        ({"highway": "motorway"}, True, False),
        ({"highway": "motorway", "oneway": "no"}, True, True),
        ({"highway": "footway"}, False, False),
        ({"access": "private"}, False, False),
        ({"access": "no", "motorcar": "yes"}, True, True),
        ({"motor_vehicle": "destination"}, False, False),
        ({"motor_vehicle:backward": "no"}, True, False),
    ],
)
def test_a_street_is_used_only_in_the_directions_its_tags_allow(tmp_path, tags, forward, backward):
    text = osm([(DIRECT, tags), (AROUND, {})])
    assert nodes_of(routes(tmp_path, text)[0]) == (DIRECT if forward else AROUND)
    assert nodes_of(routes(tmp_path, text, 13, 11)[0])[::-1] == (DIRECT if backward else AROUND)


def test_a_missing_node_or_a_bollard_breaks_a_street(tmp_path):
    for fault in ({"missing": [12]}, {"node_tags": {12: {"barrier": "bollard"}}}):
        found = routes(tmp_path, osm([(DIRECT, {}), (AROUND, {})], **fault))
        assert [nodes_of(route) for route in found] == [AROUND]


@pytest.mark.parametrize(("rule", "onto"), [("no_straight_on", 2), ("only_left_turn", 3)])
def test_a_turn_restriction_is_obeyed(tmp_path, rule, onto):
    relation = (
        '<relation id="1"><member type="way" ref="1" role="from"/>'
        f'<member type="node" ref="12" role="via"/><member type="way" ref="{onto}" role="to"/>'
        f"{tags_xml({'type': 'restriction', 'restriction': rule})}</relation>"
    )
    text = osm([([11, 12], {}), ([12, 13], {}), ([12, 22, 23, 13], {})], more=relation)
    assert nodes_of(routes(tmp_path, text)[0]) == [11, 12, 22, 23, 13]


def test_each_segment_has_its_tagged_limit_or_its_classs(tmp_path):
    limits = ["50", "25 mph", "DE:zone30", "signals", "0"]
    ways = [
        ([11 + i, 12 + i], {"maxspeed": v, "highway": "tertiary"}) for i, v in enumerate(limits)
    ]
    (route,) = routes(tmp_path, osm(ways), 11, 16)
    assert route["properties"]["speed_limit_mps"] == [13.89, 11.18, 8.33, 11.11, 11.11]
    assert route["properties"]["length_m"] == pytest.approx(5 * 222.02, abs=0.2)


def test_a_route_starts_and_ends_abreast_of_the_points(tmp_path):
    start, end = LatLon(lat=40.0021, lon=-74.9955), LatLon(lat=40.0019, lon=-74.9965)
    (route,) = routes(tmp_path, osm([(DIRECT, {})]), start, end)
    assert route["geometry"]["coordinates"] == [[-74.9955, 40.002], [-74.9965, 40.002]]


def test_an_alternative_is_offered_but_not_a_long_way_round(tmp_path):
    ways = [([11, 12, 22], {"name": "A"}), ([11, 21, 22], {"name": "B", "maxspeed": "25"})]
    found = routes(tmp_path, osm([*ways, ([11, 10, 40, 42, 22], {"name": "C"})]), 11, 22)
    assert [route["properties"]["name"] for route in found] == ["via A", "via B"]
    first, second = (route["properties"]["weight"] for route in found)
    assert first > second > 0
    assert first + second == pytest.approx(1, abs=1e-3)


STREETS = [
    (n, n + step)
    for n in range(11, 45)
    for step in (1, 10)
    if {n % 10, (n + step) % 10} <= {1, 2, 3, 4} and n + step < 45
]


@settings(max_examples=25)
@given(st.lists(st.sampled_from(["no", "no", "yes", "-1"]), min_size=24, max_size=24))
def test_on_any_grid_routes_are_found_if_they_exist_and_are_legal(tmp_path_factory, oneway):
    tagged = list(zip(STREETS, oneway, strict=True))
    legal = {s for s, way in tagged if way != "-1"} | {s[::-1] for s, way in tagged if way != "yes"}
    reached = {11}
    for _ in STREETS:
        reached |= {to for start, to in legal if start in reached}
    arguments = tmp_path_factory.getbasetemp(), osm([(s, {"oneway": way}) for s, way in tagged])
    if 44 not in reached:
        with pytest.raises(InputError, match="no route"):
            routes(*arguments, 11, 44)
        return
    found = [nodes_of(route) for route in routes(*arguments, 11, 44)]
    assert len(set(map(tuple, found))) == len(found) > 0
    for nodes in found:
        assert (nodes[0], nodes[-1], len(set(nodes))) == (11, 44, len(nodes))
        assert set(pairwise(nodes)) <= legal


def test_every_form_of_a_map_gives_the_same_routes(tmp_path):
    text = osm([(DIRECT, {}), (AROUND, {})])
    (tmp_path / "a.osm").write_text(text)
    with osmium.SimpleWriter(str(tmp_path / "a.pbf")) as writer:
        for thing in osmium.FileProcessor(tmp_path / "a.osm"):
            writer.add(thing)
    unsaved_edits = text.replace('id="', 'id="-').replace('ref="', 'ref="-')
    for form in (
        (tmp_path / "a.pbf").read_bytes(),
        gzip.compress(text.encode()),
        bz2.compress(text.encode()),
        text.encode("utf-16"),
        unsaved_edits,
    ):
        assert routes(tmp_path, form) == routes(tmp_path, text)


ONE_STREET = osm([(DIRECT, {"oneway": "yes"})])


@pytest.mark.parametrize(
    ("contents", "start", "cause"),
    [
        (ONE_STREET, LatLon(lat=40.02, lon=-75), "2,0.. m from the nearest road"),
        (ONE_STREET, LatLon(lat=-74.9974, lon=40.002), "swapped"),
        (ONE_STREET, 12, "same place"),
        (ONE_STREET, 13, "no route"),
        (ONE_STREET[:-30], 11, "not a readable OpenStreetMap file"),
        (ONE_STREET.replace("<osm", '<!DOCTYPE osm [<!ENTITY a "b">]><osm'), 11, "entities"),
        (ONE_STREET.replace("</osm>", "<a>" * 100), 11, "nested"),
        (osm([(DIRECT, {"highway": "path"})]), 11, "no roads"),
        ("time,lat,lon", 11, "not an OpenStreetMap file"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_bad_input_is_refused_with_the_cause(tmp_path, contents, start, cause):
    with pytest.raises(InputError, match=cause):
        routes(tmp_path, contents, start, 12)


@pytest.mark.parametrize(
    ("name", "start", "end"),
    [
        ("baltimore.osm.pbf", "39.2920,-76.5900", "39.2815,-76.5700"),
        ("Helsinki.osm.pbf", "60.1699,24.9505", "60.1656,24.9478"),
        ("West-Oakland.osm.bz2", "37.8088,-122.3010", "37.8069,-122.3014"),
    ],
)
def test_real_maps_give_several_routes_that_a_mission_loads(data, tmp_path, name, start, end):
    arguments = ["routes", str(data / "maps" / name), "--from", start, "--to", end]
    output = CliRunner().invoke(build_app(), arguments, catch_exceptions=False).stdout
    (tmp_path / "routes.geojson").write_text(output)
    assert len(read_routes(tmp_path / "routes.geojson")) >= 2
    collection = json.loads(output)
    assert "OpenStreetMap contributors" in collection["attribution"]
    lengths_m = [feature["properties"]["length_m"] for feature in collection["features"]]
    assert max(lengths_m) < 1.6 * lengths_m[0]
    for feature in collection["features"]:
        points = np.array(feature["geometry"]["coordinates"])
        assert len(feature["properties"]["speed_limit_mps"]) == len(points) - 1
        np.testing.assert_allclose(points[0, ::-1], json.loads(f"[{start}]"), atol=1e-3, rtol=0)
